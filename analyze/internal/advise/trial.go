// Package advise tests the edits that may mend findings, and words those that pass.
package advise

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/analyze/internal/rollout"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/load"
)

// The effort that one report may spend on advice, where the lint of an ordinary config costs 1.
const (
	adviceBudget = 600
	auditCost    = 10
	mostSteps    = 8 // candidates in one remedy
)

// lintCost grows with a config's length, so that a long one takes no longer to advise on.
func lintCost(cfg *corecfg.Config) int { return min(1+len(cfg.Text)/(8<<10), adviceBudget/mostSteps) }

// An Adviser tests edits.
type Adviser struct {
	Ctx   context.Context
	Known *edits.Directory
	// OwnFile is the document to edit for a finding that is about no one file, or "".
	OwnFile string
	// AuditDraft audits the network of an edited config. It returns nil unless it finishes.
	AuditDraft func(*quorum.Network, measure.Options) *Audit
	// Compare judges a change. It returns nil unless it finishes.
	Compare func(before, after *quorum.Network, opts measure.Options) *Comparison
	// Stopped says that a test was cut short, so the advice is not complete.
	Stopped bool

	first    *State // the files as they were read
	applying bool   // the remedies are applied, and not only shown
	keepKeys bool   // no remedy may add a key
	spent    int
}

func (a *Adviser) exhausted() bool {
	a.Stopped = a.Stopped || a.Ctx.Err() != nil
	return a.Stopped || a.spent > adviceBudget
}

// fileOf returns the config that a finding's candidates edit, or "" if there is none to edit.
func (a *Adviser) fileOf(s *State, f finding.Finding) string {
	file := cmp.Or(f.File, a.OwnFile)
	// Where the quorum set cannot be told, neither can what an edit does to it.
	if f.Candidates == nil || f.Severity == rule.Note || s.index(file) < 0 || corecfg.Of(s.document(file)).Unreadable() {
		return ""
	}
	return file
}

// A search looks for edits that mend one finding and do no harm.
type search struct {
	*Adviser
	base     *State
	target   finding.Finding
	file     string
	obstacle string // what stood in the way of the first candidate that applied
	outrun   bool   // the config may be newer than the snapshot, so a lesser edit could undo part of a change too
}

// mend returns the state after the first candidates that mend a finding and do no harm,
// with their words. If there are none, the words say what stood in the way.
func (a *Adviser) mend(base *State, target finding.Finding) (mended *State, words string) {
	s := &search{Adviser: a, base: base, target: target, file: a.fileOf(base, target)}
	mended, steps := s.try(base, target, nil)
	if mended == nil && s.outrun && !restsOnSnapshot(target) {
		return nil, "before a key is dropped, " + edits.Refetch
	} else if mended == nil {
		return nil, s.obstacle
	}
	var parts []string
	for _, c := range steps {
		parts = append(parts, c.Do)
	}
	return mended, strings.Join(parts, "; also ")
}

// try goes on from some steps with each candidate of a finding that is in the way.
func (s *search) try(from *State, f finding.Finding, done []finding.Candidate) (*State, []finding.Candidate) {
	if f.Candidates == nil || len(done) == mostSteps {
		return nil, nil
	}
	for _, c := range f.Candidates() {
		s.spent += lintCost(corecfg.Of(from.document(s.file)))
		if s.exhausted() || s.outrun {
			break
		}
		steps := append(slices.Clip(done), c)
		next, objection, blocker := s.step(from, c, f)
		if next != nil && objection == "" {
			return next, steps
		}
		if s.obstacle == "" && objection != "" {
			s.obstacle = steps[0].Goal + " " + objection
		}
		// An edit may need another to go with it.
		if blocker != nil {
			if next, steps := s.try(next, *blocker, steps); next != nil {
				return next, steps
			}
		}
	}
	return nil, nil
}

// step takes a candidate for the finding f. It returns any objection to the result, with the
// finding of lint that is to blame. The state is nil if the candidate does not apply.
func (s *search) step(from *State, c finding.Candidate, f finding.Finding) (next *State, objection string, blocker *finding.Finding) {
	if c.Edit == nil {
		return nil, "may split the network, which only an audit with a snapshot can tell", nil
	}
	next, err := from.edit(s.file, c, s.Known)
	switch {
	case err != nil:
		return nil, "could not be written, since " + err.Error(), nil
	case s.keepKeys && trustsNew(s.base, next, s.file), corecfg.Of(next.document(s.file)).Unreadable():
		return nil, "", nil
	case s.outruns(next):
		s.outrun = true
		return nil, "", nil
	case persists(f, from.lint, next.lint), persists(s.target, s.base.lint, next.lint):
		return nil, "", nil
	}
	if breach := s.breach(next); breach != "" {
		return nil, breach, nil
	}
	worse := added(s.base.lint, next.lint, s.target.Severity)
	if rest := next.find(keyOf(s.target)); rest != nil && s.target.Faults > 0 {
		worse = append(worse, *rest) // it is only less bad
	}
	finding.Sort(worse)
	switch {
	case len(worse) > 0 && worse[0].Severity == rule.Error:
		return next, "would keep stellar-core from starting", &worse[0]
	case len(worse) > 0:
		return next, "would bring the warning " + worse[0].Rule.Name, &worse[0]
	case s.base.Net == nil:
		return next, "", nil
	case next.resolve(s.base, s.file) != nil:
		return nil, "", nil
	}
	objection = s.objection(s.base, next, s.target)
	if objection == "" && persists(s.target, s.base.audit.Findings, next.audit.Findings) {
		objection = "would not be enough"
	}
	if objection == "" {
		objection = s.rollout(next, s.file)
	}
	return next, objection, nil
}

// objection audits a state whose network is set, and says what it would do that is
// worse than in base, or "". A remedy for an error may bring warnings, and no other may.
// So every remedy leaves fewer errors, or as many and fewer warnings, and no remedy can
// undo another.
func (a *Adviser) objection(base, s *State, target finding.Finding) string {
	a.spent += auditCost
	if s.audit = a.AuditDraft(s.Net, s.Opts); s.audit == nil {
		a.Stopped = true
		return "could not be audited"
	}
	was, is := &base.audit.Standing, &s.audit.Standing
	switch worse := added(base.audit.Findings, s.audit.Findings, max(rule.Warning, target.Severity)); {
	case is.Verdict == analyze.Split && was.Verdict != analyze.Split:
		return "would split the network"
	case is.Verdict == analyze.Split && (target.Severity != rule.Error || target.File == ""):
		return "would leave the network split"
	case is.Verdict == analyze.NoQuorum && was.Verdict != analyze.NoQuorum:
		return "would leave no quorum"
	case len(worse) > 0:
		return fmt.Sprintf("would bring the %s %s", worse[0].Severity, worse[0].Rule.Name)
	}
	// A verdict on the core, or one that was bad already, can hide a new split.
	for _, ref := range measure.MarginRefs(s.Net.LabelOf(s.Opts.Node), true) {
		before, after := ref.Margins(was), ref.Margins(is)
		if before != nil && after != nil && measure.Below(ref.Of(after[0]), 1) && !measure.Below(ref.Of(before[0]), 1) {
			return "would take no failure at all to " + ref.Effect
		}
	}
	if was.Verdict == analyze.Intersects && !a.rollsOutSafely(base, s) {
		return "would not be safe while only some of the nodes have made the change"
	}
	return ""
}

// rollsOutSafely reports whether quorums intersect in every mixture of two states.
func (a *Adviser) rollsOutSafely(base, s *State) bool {
	before, after, err := aligned(base, s)
	if err != nil {
		return false
	}
	q, err := measure.NewInquiry(a.Ctx, after, renumbered(s.Opts, s.Net, after))
	if err != nil {
		return false
	}
	t, err := rollout.New(q.WithNetwork(before), q)
	return err == nil && (t.Changing.Len() < 2 || t.Verdict().Verdict == analyze.Intersects)
}

// aligned returns the networks of two states with the same node numbers.
func aligned(base, s *State) (before, after *quorum.Network, err error) {
	if before, after, err = load.Align(base.Net, s.Net); err != nil {
		return nil, nil, err
	}
	return withSetsOf(before, after), withSetsOf(after, before), nil
}

// withSetsOf fills in the sets that only another network has. An edit makes no node come or go,
// though it changes which of them are loaded.
func withSetsOf(net, other *quorum.Network) *quorum.Network {
	return measure.Edited(net, net.Select(func(n *quorum.Node) bool { return n.QuorumSet == nil }), func(v int, n *quorum.Node) {
		n.QuorumSet, n.Assumed = other.Node(v).QuorumSet, other.Node(v).Assumed
	})
}
