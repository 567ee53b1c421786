package audit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

var (
	ruleNoValidators             = Rule{Name: "no-validators", Severity: Error, Doc: "The quorum set, or one of its tables, has no entries."}
	ruleManualOverridesGenerated = Rule{Name: "manual-overrides-generated", Severity: Error, Doc: "`[QUORUM_SET]` differs from the set that `[[VALIDATORS]]` give, if only in order. `UNSAFE_QUORUM` waives it."}
	ruleHistoryNotBlocking       = Rule{Name: "history-not-blocking", Severity: Error, Doc: "The validators without `HISTORY` satisfy a generated set alone. `UNSAFE_QUORUM` waives it."}
	ruleFailureSafety            = Rule{Name: "failure-safety", Severity: Error, Doc: "`FAILURE_SAFETY` is at least the number of nodes whose loss blocks the set."}
	ruleFailureSafetyZero        = Rule{Name: "failure-safety-zero", Severity: Error, Doc: "`FAILURE_SAFETY` is 0, which is its default for up to 3 entries at the top. `UNSAFE_QUORUM` waives it."}
	ruleThresholdLow             = Rule{Name: "threshold-low", Severity: Error, Doc: "The top level needs at most two thirds of its entries, or no majority of a single domain. `UNSAFE_QUORUM` waives it."}
)

var configCheck = check{
	rules: []*Rule{
		&ruleNoValidators, &ruleManualOverridesGenerated, &ruleHistoryNotBlocking, &ruleFailureSafety,
		&ruleFailureSafetyZero, &ruleThresholdLow,
	},
	config: (*linter).config,
}

// config applies stellar-core's start-up rules on the quorum set as a whole.
func (l *linter) config() {
	cfg, selves := l.cfg, l.doc.Selves()
	entries := cfg.Entries(selves)
	set := cfg.QuorumSet(selves)
	top := place{name: "the generated quorum set", line: cmp.Or(cfg.Lines["VALIDATORS"], cfg.Lines["HOME_DOMAINS"]), lines: map[string]int{}}
	for _, v := range entries {
		top.lines[v.ID] = v.Line
	}
	if cfg.Manual != nil {
		top = tablePlace(cfg.Manual)
	}
	if set.Size() == 0 {
		l.add(ruleNoValidators, top.line, "the quorum set has no keys", "add [[VALIDATORS]] entries, or list VALIDATORS under [QUORUM_SET]")
		return
	}
	least, why := corecfg.Byzantine(set.Size()), "n - (n-1)/3"
	if cfg.Manual != nil {
		l.override(set, entries)
	} else {
		l.archives(set, entries, top)
		l.weights(entries)
		if len(set.InnerSets) == 0 && !slices.ContainsFunc(entries, func(v corecfg.Validator) bool { return v.HomeDomain != entries[0].HomeDomain }) {
			least, why = corecfg.Majority(set.Size()), "n/2 + 1"
		}
	}
	l.failureSafety(set, least, top)
	if set.Threshold < least {
		l.waivable(ruleThresholdLow, top.thresholdLine(),
			fmt.Sprintf("%s, and the top level must need at least %s = %d", top.needs(set), why, least), l.raiseFix(set.Size(), 0))
		l.threshold(top, least)
	}
	l.set(set, top)
}

// override compares a manual set with the one that the validators give.
// stellar-core compares them as printed, and visits tables in no fixed order.
func (l *linter) override(manual *quorum.Set, entries []corecfg.Validator) {
	if len(entries) == 0 {
		return
	}
	generated := l.cfg.GeneratedSet(l.doc.Selves())
	message := fmt.Sprintf("[QUORUM_SET] (%d of %d) differs from the set that [[VALIDATORS]] give (%d of %d), and overrides it",
		manual.Threshold, manual.Size(), generated.Threshold, generated.Size())
	rule, fix := ruleManualOverridesGenerated, "keep only one of the two; 'quorate diff' shows what either choice changes"
	switch {
	case manual.Normalize().Hash() != generated.Hash():
		l.waivable(rule, l.cfg.Manual.Line, message, fix)
	case anyTableOrder(manual) != anyTableOrder(generated):
		l.waivable(rule, l.cfg.Manual.Line, "[QUORUM_SET] means the same as [[VALIDATORS]], but is not in the sorted form with which stellar-core compares it", fix)
	case hasSiblings(manual):
		l.add(rule.as(Warning), l.cfg.Manual.Line, "[QUORUM_SET] matches [[VALIDATORS]] only if stellar-core happens to read its tables in sorted order", fix)
	default:
		return
	}
	// With UNSAFE_QUORUM, a set that differs is meant to override.
	if !l.cfg.Unsafe || manual.Normalize().Hash() == generated.Hash() {
		l.mend("", only(option{"remove [QUORUM_SET]", "removing [QUORUM_SET]", (*cfgedit.Draft).RemoveManual}))
	}
}

func anyTableOrder(s *quorum.Set) string {
	inner := make([]string, len(s.InnerSets))
	for i := range inner {
		inner[i] = anyTableOrder(&s.InnerSets[i])
	}
	slices.Sort(inner)
	return fmt.Sprint(s.Threshold, s.Validators, inner)
}

func hasSiblings(s *quorum.Set) bool {
	return len(s.InnerSets) > 1 || len(s.InnerSets) == 1 && hasSiblings(&s.InnerSets[0])
}

// archives asks that every slice hold a validator with an archive.
func (l *linter) archives(set *quorum.Set, entries []corecfg.Validator, top place) {
	has := map[string]bool{}
	for _, v := range entries {
		if v.HistoryURL != "" {
			has[v.ID] = true
		}
	}
	if !set.BlockedBy(func(id string) bool { return has[id] }) {
		l.waivable(ruleHistoryNotBlocking, top.line,
			fmt.Sprintf("the %d of %d validators without HISTORY satisfy the quorum set alone, so a quorum may have no archive", len(entries)-len(has), len(entries)),
			"add HISTORY to more validators, or rate those without it lower")
		l.mend("", func(known *directory) []option { return addingArchives(known, l.cfg.Validators...) })
	}
}

func (l *linter) failureSafety(set *quorum.Set, least int, top place) {
	if l.cfg.Templated["FAILURE_SAFETY"] {
		return
	}
	n, safety, line := set.Size(), int(l.cfg.FailureSafety), l.cfg.Lines["FAILURE_SAFETY"]
	is := fmt.Sprintf("FAILURE_SAFETY is %d", safety)
	if safety < 0 {
		safety, line = n-least, cmp.Or(line, top.line)
		is = fmt.Sprintf("FAILURE_SAFETY defaults to %d - %d = %d (top-level entries, less the least safe threshold)", n, least, safety)
	}
	blocking := corecfg.DirectBlocking(set)
	fix := "FAILURE_SAFETY must be at least 1, and less than the number of nodes that block the set"
	switch {
	case blocking <= 1 && n <= 3:
		fix = fourthEntry
	case blocking <= 1:
		fix = "this needs more validators, so that no one node blocks the set"
	case l.keepsDefaultSafety():
		fix = "this chart cannot set FAILURE_SAFETY, so change the validators or their qualities until its default fits"
	}
	if safety >= blocking {
		l.add(ruleFailureSafety, line, fmt.Sprintf("%s, but the loss of %s blocks the quorum set", is, prose.Count(blocking, "node")), fix)
		// The weight keeps an edit from making this worse unseen.
		l.findings[len(l.findings)-1].ways = &ways{weight: safety - blocking, options: l.safetyOptions(blocking)}
	}
	if safety == 0 {
		l.waivable(ruleFailureSafetyZero, line, is+", which allows no node to fail", fix)
		l.mend("", l.safetyOptions(blocking))
	}
}
