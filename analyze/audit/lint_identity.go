package audit

import (
	"cmp"
	"slices"

	"github.com/quorate/quorate/internal/stellar/corecfg"
)

var (
	ruleOwnChain = Rule{
		Name: "own-chain", Severity: Error,
		Doc: "A validator with the public network's passphrase is a quorum by itself. With `RUN_STANDALONE` it is a warning.",
	}
	ruleSharedSeed = Rule{Name: "shared-seed", Severity: Warning, Doc: "Two configs for one network have the same `NODE_SEED`."}
)

// identityCheck finds nodes that start, and are not what they claim to be.
var identityCheck = check{rules: []*Rule{&ruleOwnChain, &ruleSharedSeed}, config: (*linter).identity}

func (l *linter) identity() {
	l.ownChain()
	l.sharedSeed()
}

func (l *linter) ownChain() {
	if !l.cfg.IsValidator || l.cfg.Passphrase != corecfg.PublicNetwork || l.cfg.Unreadable() {
		return
	}
	set := ownSet(l.doc)
	if set.Size() == 0 || !set.SatisfiedBy(func(id string) bool { return id == l.doc.Self }) {
		return
	}
	rule := ruleOwnChain
	if l.cfg.Standalone {
		rule = rule.as(Warning)
	}
	l.add(rule, l.cfg.Lines["NETWORK_PASSPHRASE"],
		"this validator has the public network's passphrase but needs no vote besides its own, so it makes a chain of its own",
		"to join the public network, take a quorum set from 'quorate suggest'; for a private one, choose another passphrase")
}

// sharedSeed gives a warning only, since the files may be two versions of one node's config.
func (l *linter) sharedSeed() {
	if l.cfg.SeedKey == "" {
		return
	}
	for _, doc := range l.docs[:slices.Index(l.docs, l.doc)] {
		other := corecfg.Of(doc)
		if other == nil || other.SeedKey != l.cfg.SeedKey || doc.Name == l.doc.Name {
			continue
		}
		// A file without a passphrase may be for either network.
		if cmp.Or(other.Passphrase, l.cfg.Passphrase) == cmp.Or(l.cfg.Passphrase, other.Passphrase) {
			l.add(ruleSharedSeed, l.cfg.Lines["NODE_SEED"],
				"this config has the NODE_SEED of "+doc.Name+", so the two count as one node, and can vote against each other if both run",
				"give each node a seed of its own; to compare two versions of one config, use 'quorate diff'")
			return
		}
	}
}
