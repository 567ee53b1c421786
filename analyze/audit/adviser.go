package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum/format"
)

// The effort that one report may spend on advice, where the lint of an ordinary config costs 1.
const (
	adviceBudget = 600
	auditCost    = 10
	mostSteps    = 8 // options in one remedy
)

// lintCost grows with a config's length, so that a long one takes no longer to advise on.
func lintCost(cfg *corecfg.Config) int { return min(1+len(cfg.Text)/(8<<10), adviceBudget/mostSteps) }

// An adviser tests the ways of mending findings.
type adviser struct {
	ctx   context.Context
	opts  Options
	known *directory

	applying bool // the remedies are for [Fix] to apply
	keepKeys bool // no remedy may add a key
	budget   int
	stopped  bool // an audit was cut short
}

func newAdviser(ctx context.Context, docs []*format.Document, opts Options) *adviser {
	return &adviser{ctx: ctx, opts: opts, known: &directory{docs: docs, now: opts.Now}, budget: adviceBudget}
}

func newState(docs []*format.Document, lint []Finding) *state {
	return &state{docs: docs, drafts: map[string]*cfgedit.Draft{}, lint: lint}
}

// fileOf returns the config that a finding's options edit, or "" if there is none to edit.
func (a *adviser) fileOf(s *state, f Finding) string {
	if f.ways == nil || f.ways.options == nil || f.Severity == Note {
		return ""
	}
	file := f.File
	if own := ownDocument(s.docs, a.opts.Node); file == "" && own != nil {
		file = own.Name
	}
	// Where the quorum set cannot be told, neither can what an edit does to it.
	if s.index(file) < 0 || corecfg.Of(s.document(file)).Unreadable() {
		return ""
	}
	return file
}

// mend returns the state after the first options that mend a finding and do no harm,
// with their words. If there are none, the words say what stood in the way.
func (a *adviser) mend(base *state, target Finding) (mended *state, words string) {
	file, obstacle := a.fileOf(base, target), ""
	var try func(from *state, f Finding, steps []option) (*state, []option)
	try = func(from *state, f Finding, steps []option) (*state, []option) {
		if f.ways == nil || f.ways.options == nil || len(steps) == mostSteps {
			return nil, nil
		}
		for _, o := range f.ways.options(a.known) {
			a.budget -= lintCost(corecfg.Of(from.document(file)))
			a.stopped = a.stopped || a.ctx.Err() != nil
			if a.budget < 0 || a.stopped {
				break
			}
			steps := append(slices.Clip(steps), o)
			s, objection, blocker := a.step(base, from, file, o, target, f)
			if s != nil && objection == "" {
				return s, steps
			}
			if obstacle == "" && objection != "" {
				obstacle = steps[0].goal + " " + objection
			}
			// An edit may need another to go with it.
			if blocker != nil {
				if s, steps := try(s, *blocker, steps); s != nil {
					return s, steps
				}
			}
		}
		return nil, nil
	}
	mended, steps := try(base, target, nil)
	if mended == nil {
		return nil, obstacle
	}
	var parts []string
	for _, o := range steps {
		parts = append(parts, o.do)
	}
	return mended, strings.Join(parts, "; also ")
}

// step takes an option for the finding f on the way to mending target. It returns any
// objection to the result, with the finding of lint that is to blame. The state is nil
// if the option does not apply.
func (a *adviser) step(base, from *state, file string, o option, target, f Finding) (s *state, objection string, blocker *Finding) {
	if o.edit == nil {
		return nil, "may split the network, which only an audit with a snapshot can tell", nil
	}
	s, err := from.edit(file, o)
	switch {
	case err != nil:
		return nil, "could not be written, since " + err.Error(), nil
	case a.keepKeys && trustsNew(base.document(file), s.document(file)), corecfg.Of(s.document(file)).Unreadable():
		return nil, "", nil
	}
	persists := func(f Finding, before, after []Finding) bool {
		was := tally(before)[f.fault()]
		return was > 0 && tally(after)[f.fault()] >= was
	}
	if persists(f, from.lint, s.lint) || persists(target, base.lint, s.lint) {
		return nil, "", nil
	}
	worse := added(base.lint, s.lint, target.Severity)
	if rest := s.find(target.fault()); rest != nil && target.ways.weight > 0 {
		worse = append(worse, *rest) // it is only less bad
	}
	if len(worse) > 0 {
		sortFindings(worse)
		if worse[0].Severity == Error {
			return s, "would keep stellar-core from starting", &worse[0]
		}
		return s, "would bring the warning " + worse[0].Rule, &worse[0]
	}
	if base.net == nil {
		return s, "", nil
	}
	if err := s.place(base, file); err != nil {
		return nil, "", nil
	}
	if objection = a.objection(base, s, target); objection == "" && persists(target, base.report.Findings, s.report.Findings) {
		objection = "would not be enough"
	}
	return s, objection, nil
}

// advise gives the findings of a state their remedies. Each remedy passes on the files as
// they are, and also after the remedies before it. One that does not is offered together
// with those, so that no two contradict each other.
func (a *adviser) advise(first *state) {
	type advice struct {
		remedy *Remedy
		fix    string
	}
	given, all, earlier := map[fault]advice{}, first, []string(nil)
	for _, f := range first.agenda() {
		file := a.fileOf(first, f)
		if _, done := given[f.fault()]; done || file == "" || a.budget <= 0 || a.stopped {
			continue
		}
		alone, words := a.mend(first, f)
		next, later := alone, words
		if now := all.find(f.fault()); now == nil {
			next, later = all, ""
		} else if all != first {
			next, later = a.mend(all, *now)
		}
		shown, apart := alone, alone != nil && later == words && !overlapping(all.draft(file).Edits(), alone.draft(file).Edits())
		switch {
		case next == nil || !apart && all.editsOther(file):
			if alone == nil && words != "" {
				given[f.fault()] = advice{fix: fmt.Sprintf("%s (%s)", f.Fix, words)}
			} else if next == nil && later != "" {
				given[f.fault()] = advice{fix: fmt.Sprintf("%s (after the other fixes, %s)", f.Fix, later)}
			}
			continue
		case !apart:
			shown, words = next, strings.TrimSuffix("make the fixes for "+strings.Join(earlier, " and ")+"; also "+later, "; also ")
		}
		remedy, fix := a.remedy(file, first, shown, words)
		given[f.fault()] = advice{remedy, fix}
		for _, other := range first.findings() {
			if _, done := given[other.fault()]; !done && other.ways != nil && other.Severity != Note && shown.find(other.fault()) == nil {
				given[other.fault()] = advice{remedy, "the fix for " + f.Rule + " mends this too"}
			}
		}
		if all = next; !slices.Contains(earlier, f.Rule) {
			earlier = append(earlier, f.Rule)
		}
	}
	settle := func(findings []Finding) {
		for i, f := range findings {
			findings[i].Remedy, findings[i].Fix = given[f.fault()].remedy, cmp.Or(given[f.fault()].fix, f.Fix)
		}
	}
	if settle(first.lint); first.report != nil {
		settle(first.report.Findings)
		a.adviseLevels(first, all)
	}
}

// agenda is the findings in the order in which they are mended. FAILURE_SAFETY comes last,
// since it must fit the set that the other edits leave.
func (s *state) agenda() []Finding {
	var first, last []Finding
	for _, f := range s.findings() {
		if f.Rule == ruleFailureSafety.Name || f.Rule == ruleFailureSafetyZero.Name {
			last = append(last, f)
		} else {
			first = append(first, f)
		}
	}
	return append(first, last...)
}

// overlapping reports whether two lists of edits touch one line.
func overlapping(some, others []cfgedit.Edit) bool {
	return slices.ContainsFunc(some, func(a cfgedit.Edit) bool {
		return slices.ContainsFunc(others, func(b cfgedit.Edit) bool {
			return a.Line == b.Line || a.Line < b.Line+b.Remove && b.Line < a.Line+a.Remove
		})
	})
}

// find returns the first finding of a fault, or nil.
func (s *state) find(f fault) *Finding {
	findings := s.findings()
	if i := slices.IndexFunc(findings, func(other Finding) bool { return other.fault() == f }); i >= 0 {
		return &findings[i]
	}
	return nil
}

func (s *state) editsOther(file string) bool {
	for name, draft := range s.drafts {
		if name != file && draft.Edits() != nil {
			return true
		}
	}
	return false
}
