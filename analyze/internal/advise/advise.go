package advise

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// advice is what takes the place of a finding's plain fix.
type advice struct {
	remedy *finding.Remedy
	fix    string
}

// Advise gives the findings of a state their remedies. Each remedy passes on the files as
// they are, and also after the remedies before it. One that does not is offered together
// with those, so that no two contradict each other.
func (a *Adviser) Advise(first *State) {
	a.first = first
	given, all := map[key]advice{}, first
	var earlier []string // the rules that are mended in all
	for _, f := range first.agenda() {
		file := a.fileOf(first, f)
		if _, done := given[keyOf(f)]; done || file == "" || a.exhausted() {
			continue
		}
		alone, words := a.mend(first, f)
		next, later := alone, words
		if now := all.find(keyOf(f)); now == nil {
			next, later = all, ""
		} else if all != first {
			next, later = a.mend(all, *now)
		}
		shown := alone
		apart := alone != nil && later == words && !overlapping(all.Draft(file).Edits(), alone.Draft(file).Edits())
		if next == nil || !apart && all.editsOther(file) {
			if alone == nil && words != "" {
				given[keyOf(f)] = advice{fix: fmt.Sprintf("%s (%s)", f.Fix, words)}
			} else if next == nil && later != "" {
				given[keyOf(f)] = advice{fix: fmt.Sprintf("%s (after the other fixes, %s)", f.Fix, later)}
			}
			continue
		}
		if !apart {
			shown, words = next, "make the fixes for "+strings.Join(earlier, " and ")
		}
		if !apart && later != "" {
			words += "; also " + later
		}
		remedy, fix := a.remedy(file, first, shown, words)
		given[keyOf(f)] = advice{remedy, fix}
		left := tally(shown.Findings())
		for _, other := range first.Findings() {
			_, done := given[keyOf(other)]
			mendable := other.Severity != rule.Note && (other.Candidates != nil || other.Level != nil)
			if !done && mendable && left[keyOf(other)] == 0 {
				given[keyOf(other)] = advice{remedy, "the fix for " + f.Rule.Name + " mends this too"}
			}
		}
		all = next
		if !slices.Contains(earlier, f.Rule.Name) {
			earlier = append(earlier, f.Rule.Name)
		}
	}
	give(first.lint, given)
	if first.audit != nil {
		give(first.audit.Findings, given)
		for i, f := range first.audit.Findings {
			first.audit.Findings[i] = a.dated(f)
		}
		a.adviseLevels(first, all)
	}
}

func give(findings []finding.Finding, given map[key]advice) {
	for i, f := range findings {
		findings[i].Remedy, findings[i].Fix = given[keyOf(f)].remedy, cmp.Or(given[keyOf(f)].fix, f.Fix)
	}
}

// overlapping reports whether two lists of edits touch one line.
func overlapping(some, others []cfgedit.Edit) bool {
	return slices.ContainsFunc(some, func(a cfgedit.Edit) bool {
		return slices.ContainsFunc(others, func(b cfgedit.Edit) bool {
			return a.Line == b.Line || a.Line < b.Line+b.Remove && b.Line < a.Line+a.Remove
		})
	})
}

// Limits say what [Adviser.Apply] may do.
type Limits struct {
	File     string
	TrustNew bool
	Mends    func(*rule.Rule) bool
	Takes    func(*cfgedit.Draft) bool // whether the file can be given a draft's edits
}

// Apply makes tested edits in one config until none is left. It returns the last state, and the
// findings that were mended, with the lines of the first text.
func (a *Adviser) Apply(s *State, limits Limits) (_ *State, applied []finding.Finding) {
	a.first, a.applying, a.keepKeys = s, true, !limits.TrustNew
	for progress := true; progress; {
		progress = false
		for _, listed := range s.agenda() {
			if a.Stopped {
				return s, applied
			}
			f := s.find(keyOf(listed))
			if f == nil || a.fileOf(s, *f) != limits.File || !limits.Mends(f.Rule) {
				continue
			}
			a.spent = 0
			next, words := a.mend(s, *f)
			if next == nil || !limits.Takes(next.Draft(limits.File)) {
				continue
			}
			f.Remedy, f.Fix = a.remedy(limits.File, s, next, words)
			f.Remedy.Edits = nil
			f.Line, f.Message.Line = s.Draft(limits.File).Origin(f.Line), cmp.Or(s.Draft(limits.File).Origin(f.Message.Line), f.Message.Line)
			applied = append(applied, a.dated(*f))
			s, progress = next, true
		}
	}
	return s, applied
}

// adviseLevels tests the thresholds that lint has in mind for the sets of a snapshot,
// each by itself and after all the advice before it.
func (a *Adviser) adviseLevels(first, all *State) {
	bracket := bracketOf(first)
	for i, f := range first.lint {
		if f.Level == nil || a.exhausted() {
			continue
		}
		if first.audit.Verdict == analyze.Split {
			first.lint[i].Fix = "mend the split first"
			continue
		}
		users := first.Net.IDs(usersOf(first.Net, f.Level.Set))
		alone, objection := a.tryLevel(first, f, users, bracket)
		next := alone
		if objection == "" && all != first {
			if next, objection = a.tryLevel(all, f, users, bracket); objection != "" {
				objection += ", after the other fixes"
			}
		}
		goal := fmt.Sprintf("%d of %d", f.Level.Threshold, measure.LevelAt(f.Level.Set, f.Level.Path).Size())
		if objection != "" {
			first.lint[i].Fix = fmt.Sprintf("this needs other entries (%s %s)", goal, objection)
			continue
		}
		effect, _ := effectInNetwork(first, alone)
		first.lint[i].Fix, all = "make it "+goal+effect+warnOfDiff(alone), next
	}
}

func usersOf(net *quorum.Network, set *quorum.Set) quorum.NodeSet {
	hash := set.Hash()
	return net.Select(func(n *quorum.Node) bool { return measure.IsKnown(n) && n.QuorumSet.Hash() == hash })
}

// bracketOf lowers at once every threshold that lint would, or returns nil if that is not several.
func bracketOf(s *State) *measure.Bracket {
	loose, lowered := s.Net, 0
	for _, f := range s.lint {
		c := f.Level
		if c == nil || c.Threshold >= measure.LevelAt(c.Set, c.Path).Threshold {
			continue
		}
		lowered++
		loose = measure.Edited(loose, usersOf(s.Net, c.Set), func(_ int, n *quorum.Node) {
			if measure.AsksNoMore(n.QuorumSet, c.Set) {
				n.QuorumSet = edits.WithThreshold(n.QuorumSet, c.Path, c.Threshold)
			}
		})
	}
	if lowered < 2 {
		return nil
	}
	return &measure.Bracket{Strict: s.Net, Loose: loose}
}

// tryLevel gives the users of a set the threshold that a finding has in mind.
func (a *Adviser) tryLevel(base *State, f finding.Finding, users []string, bracket *measure.Bracket) (s *State, objection string) {
	c, nodes := f.Level, base.Net.Indexes(slices.Values(users))
	if nodes.Empty() || nodes.Len() < len(users) ||
		len(base.drafts) > 0 && !measure.SameNormalForm(base.Net.Node(nodes.First()).QuorumSet, c.Set) {
		return nil, "is for a set that a later file replaces"
	}
	set := edits.WithThreshold(base.Net.Node(nodes.First()).QuorumSet, c.Path, c.Threshold)
	if !corecfg.Accepts(set) && (corecfg.Accepts(c.Set) || len(c.Path) == 0) {
		return nil, "would keep stellar-core from starting"
	}
	s = &State{Docs: base.Docs, drafts: base.drafts, Opts: base.Opts}
	s.Opts.Bracket = bracket
	s.Net = measure.Edited(base.Net, nodes, func(_ int, n *quorum.Node) { n.QuorumSet, n.AdvertisedHash = set, "" })
	if objection = a.objection(base, s, f); objection != "" {
		return s, objection
	}
	return s, a.rollout(s, "")
}
