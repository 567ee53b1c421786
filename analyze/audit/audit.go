// Package audit reviews a quorum configuration and reports what it finds.
//
// [Lint] judges files by themselves, as stellar-core does at start-up. [Run] audits
// a network: its verdict, margins and findings, with each witness replayed.
// [Compare] says what a change does, and whether its rollout is safe. [Fix] applies
// the edits that findings carry.
package audit

import (
	"context"
	"time"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/advise"
	"github.com/quorate/quorate/analyze/internal/checks"
	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/lint"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/analyze/internal/memo"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// A Report is what [Run] found.
type Report struct {
	Standing
	Diligence
	Findings []Finding // the most severe first

	// TopTierOpen are nodes that may be in the top tier too, where [analyze.QuickTopTier] left it partly known.
	TopTier, TopTierOpen quorum.NodeSet

	CommonSet *quorum.Set      // the set that most of the top tier uses, or nil
	Critical  []quorum.NodeSet // see [analyze.Critical]
	Dead      quorum.NodeSet   // trusted by Node or the core, yet absent or not validating
	Outage    *Outage          // nil unless nodes that count are reported down
	Before    *Standing        // while Options.Planned are up; nil if there are none
	History   *History         // nil unless a snapshot names archives
	Fitness   *Fitness         // nil unless an organisation was named as the owner

	// Best is the standing with every node up, and Current that without the nodes that are
	// reported down or in Options.Down. Both are nil unless Options.NowAndBest is set.
	Best, Current *Standing

	Repair *Repair // nil unless there is a split, and thresholds can mend it
}

// Run audits a network. When its context ends it returns what it has, and lists
// the rest in Unfinished: a report with anything there is no pass.
func Run(ctx context.Context, net *quorum.Network, opts Options) (*Report, error) {
	return run(ctx, net, opts.internal())
}

func run(ctx context.Context, net *quorum.Network, opts measure.Options) (*Report, error) {
	ctx = memo.With(ctx)
	adviser := newAdviser(ctx, opts)
	s, err := checks.Network(ctx, net, opts, adviser.Known)
	if err != nil {
		return nil, err
	}
	state := advise.NewState(opts.Documents, s.Lint())
	state.InNetwork(net, opts, auditOf(s))
	if isFinished(s) {
		auditDrafts(adviser, s)
		adviser.Advise(state)
		s.RecordOutcome(adviceTopic, !adviser.Stopped, nil)
	}
	r := &Report{
		Standing: *publishStanding(&s.Standing), Findings: publish(opts.Documents, state.Findings()),
		TopTier: s.TopTier, TopTierOpen: s.TopTierOpen, CommonSet: s.CommonSet, Critical: s.Critical, Dead: s.Dead(),
		Outage: publishOutage(s.Outage), History: (*History)(s.History), Repair: publishRepair(s.Repair),
		Fitness: (*Fitness)(s.Fitness),
		Before:  publishStanding(s.Before), Best: publishStanding(s.Best), Current: publishStanding(s.Current),
	}
	// The margins are those of the quorum sets, but the verdict is that of Check.
	if report := net.ReportedSplit(); report != nil && r.Verdict != analyze.Split {
		r.Intersection, r.Replay = analyze.Intersection{Verdict: analyze.Split, Reported: report}, nil
	}
	tally, err := s.Close()
	if err != nil {
		return nil, err
	}
	r.Diligence = Diligence(tally)
	return r, nil
}

const adviceTopic = "the fixes"

func isFinished(s *checks.Survey) bool {
	d, err := s.Close()
	return err == nil && len(d.Unfinished) == 0
}

// auditDrafts has an adviser audit each draft as the first network was audited.
func auditDrafts(a *advise.Adviser, first *checks.Survey) {
	a.AuditDraft = func(net *quorum.Network, opts measure.Options) *advise.Audit {
		s, err := checks.Trial(a.Ctx, net, opts, a.Known, first)
		if err != nil || !isFinished(s) {
			return nil
		}
		return auditOf(s)
	}
}

// newAdviser returns an adviser for files alone. In a network it needs auditDrafts too.
func newAdviser(ctx context.Context, opts measure.Options) *advise.Adviser {
	a := &advise.Adviser{Ctx: ctx, Known: edits.NewDirectory(ctx, opts.Documents, opts.Now)}
	if own := checks.OwnDocument(opts.Documents, opts.Node); own != nil {
		a.OwnFile = own.Name
	}
	a.Compare = func(before, after *quorum.Network, opts measure.Options) *advise.Comparison {
		opts.NoReplay = true
		c, err := checks.Compare(ctx, before, after, opts)
		if err != nil {
			return nil
		}
		if tally, err := c.Close(); err != nil || !tally.Settled() {
			return nil
		}
		return &advise.Comparison{Findings: c.Findings, Before: c.Before.AtBest(), After: c.After.AtBest()}
	}
	return a
}

func auditOf(s *checks.Survey) *advise.Audit {
	return &advise.Audit{Standing: s.Standing, Findings: s.Findings, Outage: s.Outage}
}

// Lint returns what is wrong in the documents by themselves, in order of file
// and line. A stellar-core.cfg faces every rule, and is compared with each
// stellar.toml; read it with [format.Options.Lenient] to see all its faults.
// When some documents are one node's own, the others only lend names. Otherwise
// each distinct quorum set faces the rules that hold for any set. When all the
// documents are stellar.toml files, each faces SEP-1's rules for validators.
//
// A finding's Remedy was tested on the file alone. [Run] also tests it in the network.
func Lint(docs ...*format.Document) []Finding { return LintAt(time.Time{}, docs...) }

// LintAt is [Lint] with a present time, by which advice judges a snapshot's age. See [Options.Now].
func LintAt(now time.Time, docs ...*format.Document) []Finding {
	adviser := newAdviser(context.Background(), measure.Options{Documents: docs, Now: now})
	found := lint.All(docs, adviser.Known)
	adviser.Advise(advise.NewState(docs, found))
	return publish(docs, found)
}

// A Replay is the witness of a result, as it was staged. It has Split or Halt.
type Replay struct {
	*replay.Staging
	Split *replay.Split
	Halt  *replay.Halt
}

// Stage replays a splitting or blocking set that was found under opts, on the whole
// network. The runner is handed the witness's nodes, and nothing of the verdict.
func Stage(
	ctx context.Context, net *quorum.Network, kind analyze.Kind, opts analyze.Options, found analyze.Result, s replay.Scenario,
) (r Replay, err error) {
	if kind == analyze.SplittingSets {
		r.Split = &replay.Split{Faulty: found.Nodes, A: found.Sides[0], B: found.Sides[1], By: opts.Groups}
		r.Staging, err = replay.StageSplit(ctx, net, *r.Split, s)
		return r, err
	}
	r.Halt = &replay.Halt{Down: found.Nodes, CoreOnly: opts.CoreOnly, By: opts.Groups}
	if v, ok := net.Index(opts.Node); ok {
		r.Halt.Target.Add(v)
	}
	r.Staging, err = replay.StageHalt(ctx, net, *r.Halt, s)
	return r, err
}
