package lint

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/internal/stellar/sep1"
	"github.com/quorate/quorate/quorum"
)

// highQuality is a refusal that test builds can be told to skip.
func (f file) highQuality(r *rule.Rule, line int, message, fix string) finding.Finding {
	if f.cfg.SkipChecks {
		return f.at(r, line, message+" (waived in test builds only)", fix).As(rule.Warning)
	}
	return f.at(r, line, message, fix)
}

func (f file) validators() (found []finding.Finding) {
	for _, v := range f.cfg.Validators {
		if v.Quality >= quorum.High && v.HistoryURL == "" {
			message := fmt.Sprintf("%s is %s but has no HISTORY", cmp.Or(v.Name, "this validator"), v.Quality)
			one := f.highQuality(rule.MissingHistory, v.Line, message, "add the command that fetches its archive")
			found = append(found, one.About(v.ID, v.Quality.String()).MendedBy(func() []finding.Candidate {
				return append(f.edit.AddArchives(v), edits.Rate(v.HomeDomain, quorum.Medium))
			}))
		}
		if line := f.cfg.Archives[v.Name]; line > 0 && v.HistoryURL != "" {
			one := f.at(rule.ArchiveNameClash, line, "[HISTORY."+v.Name+"] has the name of the validator on ", "remove or rename this table")
			found = append(found, one.Citing(v.Line, ", whose HISTORY makes an archive of that name too").About(v.Name, ""))
		}
	}
	return found
}

func (f file) ownDomain() []finding.Finding {
	cfg := f.cfg
	if _, listed := cfg.Domains[cfg.HomeDomain]; listed || !cfg.AddsSelf() || cfg.Templated["NODE_HOME_DOMAIN"] {
		return nil
	}
	found := f.at(rule.SelfDomain, cfg.Lines["NODE_HOME_DOMAIN"],
		fmt.Sprintf("NODE_HOME_DOMAIN %q is not in [[HOME_DOMAINS]]", cfg.HomeDomain), "add an entry for it, spelt exactly the same")
	if cfg.HomeDomain == "" {
		found = f.at(rule.SelfDomain, cfg.Lines["NODE_IS_VALIDATOR"], "the node is a validator, but NODE_HOME_DOMAIN is not set",
			"set NODE_HOME_DOMAIN above the first table, and list it in [[HOME_DOMAINS]]")
	}
	return found.About("", cfg.HomeDomain).MendedBy(f.edit.SetOwnDomain).List()
}

// domains checks each group of one home domain and quality, in the order in
// which stellar-core sorts them.
func (f file) domains() (found []finding.Finding) {
	order := func(a, b corecfg.Validator) int { return corecfg.Order(&a.Node, &b.Node) }
	sorted := f.cfg.Entries(f.doc.Selves())
	sorted = slices.DeleteFunc(sorted, func(v corecfg.Validator) bool { return v.Quality == quorum.Unrated || v.HomeDomain == "" })
	slices.SortStableFunc(sorted, order)
	higher := map[string]quorum.Quality{}
	for start, end := 0, 0; start < len(sorted); start = end {
		v := sorted[start]
		for end < len(sorted) && order(v, sorted[end]) == 0 {
			end++
		}
		if size := end - start; v.Quality >= quorum.High && size < corecfg.Redundancy {
			found = append(found, f.smallDomain(v, size))
		}
		if other, mixed := higher[v.HomeDomain]; mixed {
			// stellar-core notices only when the two groups are neighbours.
			severity, message := rule.Error, fmt.Sprintf("%s has both %s and %s validators", v.HomeDomain, other, v.Quality)
			if sorted[start-1].HomeDomain != v.HomeDomain {
				severity, message = rule.Warning, message+", so it counts as two organisations"
			}
			one := f.at(rule.MixedQuality, v.Line, message, "give the domain one QUALITY in [[HOME_DOMAINS]]").As(severity)
			one = one.About(v.HomeDomain, fmt.Sprint(other, v.Quality))
			found = append(found, one.Try(edits.Rate(v.HomeDomain, v.Quality), edits.Rate(v.HomeDomain, other)))
		}
		higher[v.HomeDomain] = v.Quality
	}
	return found
}

func (f file) smallDomain(v corecfg.Validator, size int) finding.Finding {
	found := f.highQuality(rule.SmallDomain, cmp.Or(f.cfg.Domains[v.HomeDomain].Line, v.Line),
		fmt.Sprintf("%s is %s but has %s, and needs %d", v.HomeDomain, v.Quality, prose.Count(size, "validator"), corecfg.Redundancy),
		fmt.Sprintf("this needs %d more", corecfg.Redundancy-size))
	return found.About(v.HomeDomain, fmt.Sprint(v.Quality, size)).MendedBy(func() []finding.Candidate {
		return append(f.edit.CompleteDomain(v.HomeDomain, v.Quality), edits.Rate(v.HomeDomain, quorum.Medium))
	})
}

// weights checks what a validator needs to weigh leaders by quality.
func (f file) weights(entries []corecfg.Validator) (found []finding.Finding) {
	if !f.cfg.IsValidator {
		return nil
	}
	if !slices.ContainsFunc(entries, func(v corecfg.Validator) bool { return v.Quality != quorum.Low }) {
		found = append(found, f.at(rule.AllLowQuality, entries[0].Line,
			"every validator is LOW, so none could be a leader", "rate at least one home domain MEDIUM or higher"))
	}
	// Self is listed only if all the nodes that adopt the file are.
	for _, v := range f.cfg.Validators {
		if v.ID == f.doc.Self {
			one := f.at(rule.SelfListed, v.Line, cmp.Or(v.Name, "this validator")+" is the node itself, which stellar-core adds on its own",
				"the node's own key belongs in NODE_SEED alone")
			found = append(found, one.Try(finding.Candidate{Do: "remove this entry", Goal: "removing it", Edit: edits.Removing(v.ID)}))
		}
	}
	return found
}

// sharing finds entries that were copied and not fully changed. stellar-core accepts them.
func (f file) sharing() (found []finding.Finding) {
	addresses, archives := map[string]corecfg.Validator{}, map[string]corecfg.Validator{}
	earlier := func(seen map[string]corecfg.Validator, place string, v corecfg.Validator) (corecfg.Validator, bool) {
		first, ok := seen[place]
		if !ok && place != "" {
			seen[place] = v
		}
		return first, ok && first.ID != v.ID
	}
	for _, v := range f.cfg.Validators {
		if first, shared := earlier(addresses, sep1.Peer(v.Address), v); shared {
			one := f.at(rule.SharedAddress, v.AddressLine, v.Label()+" has the ADDRESS of "+first.Label()+" on ",
				"give each validator the address that its owner publishes")
			found = append(found, one.Citing(first.AddressLine, ", so only one of them can be reached there"))
		}
		if first, shared := earlier(archives, spelling.Archive(v.Archive), v); shared {
			one := f.at(rule.SharedHistory, v.ArchiveLine, v.Label()+" has the HISTORY of "+first.Label()+" on ",
				"give each validator the archive that its owner publishes")
			found = append(found, one.Citing(first.ArchiveLine, ", so the two count as one archive"))
		}
	}
	return found
}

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
