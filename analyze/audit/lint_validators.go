package audit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

var (
	ruleMissingHistory   = Rule{Name: "missing-history", Severity: Error, Doc: "A HIGH or CRITICAL validator has no `HISTORY`."}
	ruleArchiveNameClash = Rule{Name: "archive-name-clash", Severity: Error, Doc: "A validator with `HISTORY` has the name of a `[HISTORY.name]` table."}
	ruleSelfDomain       = Rule{Name: "self-domain", Severity: Error, Doc: "The node is a validator, and `NODE_HOME_DOMAIN` is unset or not in `[[HOME_DOMAINS]]`."}
	ruleSmallDomain      = Rule{Name: "small-domain", Severity: Error, Doc: "A HIGH or CRITICAL domain has fewer than 3 validators, the node itself included."}
	ruleMixedQuality     = Rule{Name: "mixed-quality", Severity: Error, Doc: "One domain has two qualities. It is a warning where stellar-core would not notice, and would count the domain twice."}
	ruleAllLowQuality    = Rule{Name: "all-low-quality", Severity: Error, Doc: "The node is a validator, and every quality is LOW."}
	ruleSelfListed       = Rule{Name: "self-listed", Severity: Error, Doc: "The node is a validator, and its own key is in `[[VALIDATORS]]`."}
)

var validatorsCheck = check{
	rules: []*Rule{
		&ruleMissingHistory, &ruleArchiveNameClash, &ruleSelfDomain, &ruleSmallDomain, &ruleMixedQuality,
		&ruleAllLowQuality, &ruleSelfListed,
	},
	config: (*linter).entries,
}

// highQuality adds a refusal that test builds can be told to skip.
func (l *linter) highQuality(rule Rule, line int, message, fix string) {
	if l.cfg.SkipChecks {
		l.add(rule.as(Warning), line, message+" (waived in test builds only)", fix)
	} else {
		l.add(rule, line, message, fix)
	}
}

func (l *linter) entries() {
	l.validators()
	l.ownDomain()
	l.domains(l.cfg.Entries(l.doc.Selves()))
}

func (l *linter) validators() {
	for _, v := range l.cfg.Validators {
		name := cmp.Or(v.Name, "this validator")
		if v.Quality >= quorum.High && v.HistoryURL == "" {
			l.highQuality(ruleMissingHistory, v.Line, fmt.Sprintf("%s is %s but has no HISTORY", name, v.Quality),
				"add the command that fetches its archive")
			l.mend(v.ID, func(known *directory) []option {
				return append(addingArchives(known, v), rating(v.HomeDomain, quorum.Medium))
			})
		}
		if line := l.cfg.Archives[v.Name]; line > 0 && v.HistoryURL != "" {
			l.add(ruleArchiveNameClash, line,
				fmt.Sprintf("[HISTORY.%s] has the name of the validator on line %d, whose HISTORY makes an archive of that name too", v.Name, l.cited(v.Line)),
				"remove or rename this table")
		}
	}
}

func (l *linter) ownDomain() {
	cfg := l.cfg
	_, listed := cfg.Domains[cfg.HomeDomain]
	switch {
	case listed || !cfg.AddsSelf() || cfg.Templated["NODE_HOME_DOMAIN"]:
		return
	case cfg.HomeDomain == "":
		l.add(ruleSelfDomain, cfg.Lines["NODE_IS_VALIDATOR"], "the node is a validator, but NODE_HOME_DOMAIN is not set",
			"set NODE_HOME_DOMAIN above the first table, and list it in [[HOME_DOMAINS]]")
	default:
		l.add(ruleSelfDomain, cfg.Lines["NODE_HOME_DOMAIN"], fmt.Sprintf("NODE_HOME_DOMAIN %q is not in [[HOME_DOMAINS]]", cfg.HomeDomain),
			"add an entry for it, spelt exactly the same")
	}
	l.mend("", l.ownDomainOptions)
}

// domains checks each group of one home domain and quality, in the order in
// which stellar-core sorts them.
func (l *linter) domains(entries []corecfg.Validator) {
	order := func(a, b corecfg.Validator) int { return corecfg.Order(&a.Node, &b.Node) }
	sorted := slices.DeleteFunc(slices.Clone(entries), func(v corecfg.Validator) bool { return v.Quality == quorum.Unrated || v.HomeDomain == "" })
	slices.SortStableFunc(sorted, order)
	higher := map[string]quorum.Quality{}
	for start, end := 0, 0; start < len(sorted); start = end {
		v := sorted[start]
		for end < len(sorted) && order(v, sorted[end]) == 0 {
			end++
		}
		if k := end - start; v.Quality >= quorum.High && k < corecfg.Redundancy {
			l.highQuality(ruleSmallDomain, cmp.Or(l.cfg.Domains[v.HomeDomain].Line, v.Line),
				fmt.Sprintf("%s is %s but has %s, and needs %d", v.HomeDomain, v.Quality, prose.Count(k, "validator"), corecfg.Redundancy),
				fmt.Sprintf("this needs %d more", corecfg.Redundancy-k))
			l.mend(v.HomeDomain, func(known *directory) []option {
				return append(l.completing(known, v.HomeDomain, v.Quality), rating(v.HomeDomain, quorum.Medium))
			})
		}
		if other, mixed := higher[v.HomeDomain]; mixed {
			// stellar-core notices only when the two groups are neighbours.
			severity, message := Error, fmt.Sprintf("%s has both %s and %s validators", v.HomeDomain, other, v.Quality)
			if sorted[start-1].HomeDomain != v.HomeDomain {
				severity, message = Warning, message+", so it counts as two organisations"
			}
			l.add(ruleMixedQuality.as(severity), v.Line, message, "give the domain one QUALITY in [[HOME_DOMAINS]]")
			l.mend(v.HomeDomain, only(rating(v.HomeDomain, v.Quality), rating(v.HomeDomain, other)))
		}
		higher[v.HomeDomain] = v.Quality
	}
}

// weights checks what a validator needs to weigh leaders by quality.
func (l *linter) weights(entries []corecfg.Validator) {
	if !l.cfg.IsValidator {
		return
	}
	if !slices.ContainsFunc(entries, func(v corecfg.Validator) bool { return v.Quality != quorum.Low }) {
		l.add(ruleAllLowQuality, entries[0].Line, "every validator is LOW, so none could be a leader", "rate at least one home domain MEDIUM or higher")
	}
	// Self is listed only if all the nodes that adopt the file are.
	for _, v := range l.cfg.Validators {
		if v.ID == l.doc.Self {
			l.add(ruleSelfListed, v.Line, cmp.Or(v.Name, "this validator")+" is the node itself, which stellar-core adds on its own", "the node's own key belongs in NODE_SEED alone")
			l.mend("", only(removing(v)))
		}
	}
}
