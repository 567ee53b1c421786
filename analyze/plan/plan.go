// Package plan divides a change of quorum sets into steps that are each safe in any order.
package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/stored"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// A Plan is what [Find] found. Its node sets have the numbers of the change's networks.
type Plan struct {
	audit.Diligence // of the steps, and of the search
	// Direct is the change made at once, without replays.
	Direct *audit.Diff
	// Newcomers are the nodes that the change comes to trust, but whose quorum sets are not
	// known. They are taken to be validating, and to use the sets of those who trust them.
	Newcomers quorum.NodeSet
	// Steps end with the new state itself. They are nil if no plan was found.
	Steps []Step
	// Exhaustive says that no plan of fewer steps, or no plan at all, is among those that
	// the search considers.
	Exhaustive bool
	// Obstacle says why the search was not begun, if it was not.
	Obstacle string
	// Findings are what to know beside the steps, such as a margin that ends lower, or when a halt ends.
	Findings []audit.Finding
}

// A Step is one state of the plan, to be reached by every node before the next begins.
type Step struct {
	// Diff compares it with the state before. Its margins may fall as far as the floor.
	*audit.Diff
	// First are the nodes that must be validating before anyone takes the step.
	First quorum.NodeSet
	// Last are the running nodes that must go on validating until everyone has taken it.
	Last quorum.NodeSet

	// Network is the state. Config is its text, where the change is one of a config.
	Network *quorum.Network
	Config  string
	// SeedLeftOut says that Config has a comment where the input has NODE_SEED.
	SeedLeftOut bool
	// Refusals are the errors for which stellar-core would not start with Config. Each
	// is one that the old or the new config has too.
	Refusals []audit.Finding
}

// Find searches for the fewest steps from one side of a change to the other, such that no
// mixture within a step is split or falls below the change's [audit.Floor]. Each step that
// it returns was compared in full, with replays unless the options say otherwise.
func Find(ctx context.Context, change *load.Change, opts audit.Options) (*Plan, error) {
	before, after, newcomers, err := withNewcomers(change.Before.Network, change.After.Network)
	if err != nil {
		return nil, err
	}
	quick := opts
	quick.NoReplay = true
	direct, err := audit.Compare(ctx, before, after, quick)
	if err != nil {
		return nil, err
	}
	p, floor := &Plan{Direct: direct, Newcomers: newcomers}, direct.Floor(opts)
	if p.Unfinished = direct.Unfinished; p.Unfinished != nil {
		return p, nil
	}
	p.note(direct, func(f audit.Finding) bool {
		return rule.Among(f.Rule, rule.MarginShrinks, rule.DeadValidator, rule.Stranded, rule.SelfUnnamed) || isRefusal(f)
	})
	if p.Obstacle = obstacle(direct, floor); p.Obstacle != "" {
		p.Exhaustive = true
		return p, nil
	}
	s := &search{ctx: ctx, floor: floor, space: newSpace(change, before, after), budget: searchBudget}
	route := []*state{s.start, s.end}
	if p.Exhaustive = floor.Kept(&direct.Rollout.Standing); !p.Exhaustive {
		route, p.Exhaustive, err = s.run()
	}
	for i := 1; i < len(route) && err == nil; i++ {
		var step Step
		step, err = s.confirm(route[i-1], route[i], opts)
		if p.Steps = append(p.Steps, step); err == nil {
			p.Halts, p.Forks, p.Skipped = p.Halts+step.Halts, p.Forks+step.Forks, p.Skipped+step.Skipped
			p.Unconfirmed, p.Unfinished = p.Unconfirmed+step.Unconfirmed, append(p.Unfinished, step.Unfinished...)
			p.note(step.Diff, func(f audit.Finding) bool {
				return rule.Among(f.Rule, rule.MarginDips, rule.WayOut) && f.Severity != audit.Error
			})
		}
	}
	if route == nil {
		p.note(direct, func(f audit.Finding) bool { return rule.Among(f.Rule, rule.RolloutNoQuorum) })
	}
	if ctx.Err() != nil {
		p.Steps, p.Exhaustive, p.Unfinished, err = nil, false, []string{"the plan"}, nil
	}
	return p, err
}

// note keeps some findings of a comparison.
func (p *Plan) note(d *audit.Diff, keep func(audit.Finding) bool) {
	for _, f := range d.Findings {
		if keep(f) {
			p.Findings = append(p.Findings, f)
		}
	}
}

func isRefusal(f audit.Finding) bool {
	return f.Severity == audit.Error && rule.Among(f.Rule, rule.ConfigRefused)
}

// Outcome is a pass if there is a plan, and all that it rests on is settled. It is a failure
// if stellar-core would refuse the new config, though the steps to it are still given.
func (p *Plan) Outcome() audit.Outcome {
	switch {
	case slices.ContainsFunc(p.Findings, isRefusal):
		return audit.Fail
	case !p.Settled():
		return audit.Undecided
	case p.Steps == nil:
		return audit.Fail
	}
	return audit.Pass
}

// withNewcomers has the unknown nodes that a change comes to trust run, as a plan asks of
// them. Taken for offline, they would hide the forks that they can take part in.
func withNewcomers(before, after *quorum.Network) (_, _ *quorum.Network, newcomers quorum.NodeSet, err error) {
	was, is := before.Nodes(), after.Nodes()
	// A plan starts from the latest report of who is down.
	for v := range was {
		is[v].Status = cmp.Or(is[v].Status, was[v].Status)
		was[v].Status = is[v].Status
	}
	unknown := func(n *quorum.Node) bool { return n.QuorumSet == nil && n.Role != quorum.Watcher }
	absent := before.Select(unknown).Intersect(after.Select(unknown))
	for _, class := range after.BySet(before.Select((*quorum.Node).Votes).Intersect(after.Select((*quorum.Node).Votes))) {
		u := quorum.NewNodeSet(class.First())
		for v := range after.ListedBy(u).Minus(before.ListedBy(u)).Intersect(absent).Minus(newcomers).All() {
			was[v].QuorumSet, is[v].QuorumSet = before.Node(u.First()).QuorumSet, after.Node(u.First()).QuorumSet
			was[v].Assumed, is[v].Assumed = quorum.Mirror, quorum.Mirror
			newcomers.Add(v)
		}
	}
	if before, err = quorum.New(was); err == nil {
		after, err = quorum.New(is)
	}
	return before, after, newcomers, err
}

// obstacle says what is wrong with an end of the change, which no step between can mend.
func obstacle(d *audit.Diff, floor *audit.Floor) string {
	for i, end := range []*audit.Standing{&d.Before, &d.After} {
		when := []string{"before", "after"}[i] + " the change"
		switch best := cmp.Or(end.Returned, end); {
		case end.Verdict == analyze.Split:
			return "the network is split " + when
		case best.Verdict == analyze.Split:
			return "the network is split " + when + " if the absent nodes return"
		case best.Verdict == analyze.NoQuorum:
			return "there is no quorum " + when
		}
	}
	final := append([]*rule.Rule{rule.OtherNetwork, rule.NoQuorum, rule.HaltedNow, rule.SelfNoQuorum, rule.SelfSplit}, rule.Reported...)
	for _, f := range d.Findings {
		if f.Severity == audit.Error && rule.Among(f.Rule, final...) {
			return f.Message
		}
	}
	switch {
	case !floor.Kept(&d.Before):
		return "a margin is below its floor before the change"
	case !floor.Kept(&d.After):
		return "a margin is below its floor after the change"
	case len(d.Changes) == 0 && d.Stopped.Union(d.Started).Empty() && !floor.Kept(&d.Rollout.Standing):
		return "a margin dips while nodes move, and a plan divides only changes of quorum sets; compare one move at a time"
	}
	return ""
}

// confirm compares two states in full, as the diff command does.
func (s *search) confirm(from, to *state, opts audit.Options) (step Step, err error) {
	step = Step{Network: to.net}
	if to.draft != nil {
		step.Config, step.SeedLeftOut = to.draft.WithoutSeed()
		step.Refusals = refusals(to.doc)
	}
	// The findings on a config are those of Refusals.
	opts.Documents = slices.DeleteFunc(slices.Clone(opts.Documents), stored.IsCoreConfig)
	if step.Diff, err = audit.Compare(s.ctx, from.net, to.net, opts); err != nil {
		return step, err
	}
	if s.ctx.Err() == nil && !s.floor.Kept(&step.Rollout.Standing) {
		return step, errors.New("a step that the search found safe failed its full comparison; this is a bug in quorate")
	}
	for _, c := range step.Changes {
		step.First, step.Last = step.First.Union(c.Trusted), step.Last.Union(c.Dropped)
	}
	absent := to.net.Select(func(n *quorum.Node) bool { return n.Status == quorum.NotValidating })
	step.Last = step.Last.Minus(absent).Minus(opts.Down)
	return step, nil
}

// Write writes a step as a config or, for a change of a network, as a native file.
func (s *Step) Write(w io.Writer) error {
	if s.Config != "" {
		_, err := io.WriteString(w, s.Config)
		return err
	}
	// What was only assumed, or is yet to come, is no part of the state.
	nodes := s.Network.Nodes()
	for v := range nodes {
		if nodes[v].Assumed != quorum.Offline {
			nodes[v].QuorumSet, nodes[v].Assumed = nil, quorum.Offline
		}
	}
	net, err := quorum.New(nodes)
	if err != nil {
		return fmt.Errorf("the step is no network: %w", err)
	}
	return format.Write(w, net, format.WriteOptions{Format: format.Native})
}
