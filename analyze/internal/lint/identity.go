package lint

import (
	"cmp"
	"slices"

	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/corecfg"
)

// ownChain finds a node that starts, and is not on the network that it claims.
func (f file) ownChain() []finding.Finding {
	if !f.cfg.IsValidator || f.cfg.Passphrase != corecfg.PublicNetwork || f.cfg.Unreadable() {
		return nil
	}
	set := edits.OwnSet(f.doc)
	if set.Size() == 0 || !set.SatisfiedBy(func(id string) bool { return id == f.doc.Self }) {
		return nil
	}
	found := f.at(rule.OwnChain, f.cfg.Lines["NETWORK_PASSPHRASE"],
		"this validator has the public network's passphrase but needs no vote besides its own, so it makes a chain of its own",
		"to join the public network, take a quorum set from 'quorate suggest'; for a private one, choose another passphrase")
	if f.cfg.Standalone {
		found.Severity = rule.Warning
	}
	return found.List()
}

// sharedSeed gives a warning only, since the files may be two versions of one node's config.
func (f file) sharedSeed() []finding.Finding {
	for _, doc := range f.docs[:slices.Index(f.docs, f.doc)] {
		other := corecfg.Of(doc)
		if other == nil || other.SeedKey == "" || other.SeedKey != f.cfg.SeedKey || doc.Name == f.doc.Name {
			continue
		}
		// A file without a passphrase may be for either network.
		if cmp.Or(other.Passphrase, f.cfg.Passphrase) == cmp.Or(f.cfg.Passphrase, other.Passphrase) {
			return f.at(rule.SharedSeed, f.cfg.Lines["NODE_SEED"],
				"this config has the NODE_SEED of "+doc.Name+", so the two count as one node, and can vote against each other if both run",
				"give each node a seed of its own; to compare two versions of one config, use 'quorate diff'").List()
		}
	}
	return nil
}
