package lint

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// wholeSet applies stellar-core's start-up rules on the quorum set as a whole.
func (f file) wholeSet() (found []finding.Finding) {
	cfg := f.cfg
	entries, set := cfg.Entries(f.doc.Selves()), cfg.QuorumSet(f.doc.Selves())
	top := level{name: "the generated quorum set", line: cmp.Or(cfg.Lines["VALIDATORS"], cfg.Lines["HOME_DOMAINS"]), lines: map[string]int{}}
	for _, v := range entries {
		top.lines[v.ID] = v.Line
	}
	if cfg.Manual != nil {
		top = tableLevel(cfg.Manual)
	}
	top.Set, top.whole = set, set
	if set.Size() == 0 {
		const fix = "add [[VALIDATORS]] entries, or list VALIDATORS under [QUORUM_SET]"
		return f.at(rule.NoValidators, top.line, "the quorum set has no keys", fix).List()
	}
	least, why := corecfg.Byzantine(set.Size()), "n - (n-1)/3"
	if cfg.Manual == nil {
		found = append(f.archives(top, entries), f.weights(entries)...)
		otherDomain := func(v corecfg.Validator) bool { return v.HomeDomain != entries[0].HomeDomain }
		if len(set.InnerSets) == 0 && !slices.ContainsFunc(entries, otherDomain) {
			least, why = corecfg.Majority(set.Size()), "n/2 + 1"
		}
	} else if len(entries) > 0 {
		found = f.override(set)
	}
	found = append(found, f.failureSafety(top, least)...)
	if set.Threshold < least {
		message := fmt.Sprintf("%s, and the top level must need at least %s = %d", top.needs(), why, least)
		found = append(found, f.withThresholds(f.waivable(rule.ThresholdLow, top.thresholdLine(), message, f.raiseFix(top)), top, least))
	}
	return append(found, f.anySet(top)...)
}

// override compares a manual set with the one that the validators give.
// stellar-core compares them as printed, and visits tables in no fixed order.
func (f file) override(manual *quorum.Set) []finding.Finding {
	const fix = "keep only one of the two; 'quorate diff' shows what either choice changes"
	generated, r, line := f.cfg.GeneratedSet(f.doc.Selves()), rule.ManualOverridesGenerated, f.cfg.Manual.Line
	differs := manual.Normalize().Hash() != generated.Hash()
	var found finding.Finding
	switch {
	case differs:
		message := fmt.Sprintf("[QUORUM_SET] (%s) differs from the set that [[VALIDATORS]] give (%s), and overrides it",
			share(manual), share(generated))
		found = f.waivable(r, line, message, fix).About("", share(manual)+" for "+share(generated))
	case anyTableOrder(manual) != anyTableOrder(generated):
		const message = "[QUORUM_SET] means the same as [[VALIDATORS]], but is not in the sorted form with which stellar-core compares it"
		found = f.waivable(r, line, message, fix)
	case hasSiblings(manual):
		const message = "[QUORUM_SET] matches [[VALIDATORS]] only if stellar-core happens to read its tables in sorted order"
		found = f.at(r, line, message, fix).As(rule.Warning)
	default:
		return nil
	}
	// With UNSAFE_QUORUM, a set that differs is meant to override.
	if f.cfg.Unsafe && differs {
		return found.List()
	}
	return found.Try(finding.Candidate{Do: "remove [QUORUM_SET]", Goal: "removing [QUORUM_SET]", Edit: (*cfgedit.Draft).RemoveManual}).List()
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
func (f file) archives(top level, entries []corecfg.Validator) []finding.Finding {
	has := map[string]bool{}
	for _, v := range entries {
		if v.HistoryURL != "" {
			has[v.ID] = true
		}
	}
	if top.BlockedBy(func(id string) bool { return has[id] }) {
		return nil
	}
	lacking := fmt.Sprintf("%d of %d", len(entries)-len(has), len(entries))
	found := f.waivable(rule.HistoryNotBlocking, top.line,
		"the "+lacking+" validators without HISTORY satisfy the quorum set alone, so a quorum may have no archive",
		"add HISTORY to more validators, or rate those without it lower")
	return found.About("", lacking).MendedBy(func() []finding.Candidate { return f.edit.AddArchives(f.cfg.Validators...) }).List()
}

func (f file) failureSafety(top level, least int) (found []finding.Finding) {
	if f.cfg.Templated["FAILURE_SAFETY"] {
		return nil
	}
	n, safety, line := top.Size(), int(f.cfg.FailureSafety), f.cfg.Lines["FAILURE_SAFETY"]
	is := fmt.Sprintf("FAILURE_SAFETY is %d", safety)
	if safety < 0 {
		safety, line = n-least, cmp.Or(line, top.line)
		is = fmt.Sprintf("FAILURE_SAFETY defaults to %d - %d = %d (top-level entries, less the least safe threshold)", n, least, safety)
	}
	blocking := corecfg.DirectBlocking(top.Set)
	fix := "FAILURE_SAFETY must be at least 1, and less than the number of nodes that block the set"
	switch {
	case blocking <= 1 && n <= 3:
		fix = fourthEntry
	case blocking <= 1:
		fix = "this needs more validators, so that no one node blocks the set"
	case f.edit.KeepsDefaultSafety():
		fix = "this chart cannot set FAILURE_SAFETY, so change the validators or their qualities until its default fits"
	}
	fit := func() []finding.Candidate { return f.edit.FitSafety(blocking) }
	if safety >= blocking {
		one := f.at(rule.FailureSafety, line, fmt.Sprintf("%s, but the loss of %s blocks the quorum set", is, prose.Count(blocking, "node")), fix)
		one.Faults = safety - blocking // so that an edit cannot make this worse unseen
		found = append(found, one.About("", fmt.Sprint(safety, blocking)).MendedBy(fit))
	}
	if safety == 0 {
		found = append(found, f.waivable(rule.FailureSafetyZero, line, is+", which allows no node to fail", fix).MendedBy(fit))
	}
	return found
}
