// Package plan divides a change of quorum sets into steps that are each safe in any order.
package plan

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"slices"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/stored"
	"github.com/quorate/quorate/quorum"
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
	// Obstacle says why there is no plan: what is wrong with an end, or which move cannot be made.
	Obstacle string
	// LowerFloors, if set, are floors under which there is a plan after all.
	LowerFloors *Floors
	// Nodes take part in the plan: they change their set in some step, or adopt the new config.
	Nodes quorum.NodeSet
	// Findings are what to know beside the steps, such as a margin that ends lower, or when a halt ends.
	Findings []audit.Finding

	change *load.Change
	start  *quorum.Network
	opts   audit.Options
	own    string // the own node, even if it only stands in for several
}

// Floors are values for [audit.Options.MinBlocking] and MinSplitting. One that is 0 is not needed.
type Floors struct{ MinBlocking, MinSplitting int }

// A Step is one state of the plan, to be reached by every node before the next begins.
type Step struct {
	// Diff compares it with the state before. Its margins may fall as far as the floor.
	*audit.Diff
	// First are the nodes that must be validating before anyone takes the step. Those that are
	// reported down are not among them, since the step was checked without them.
	First quorum.NodeSet
	// Last are the running nodes that must go on validating until everyone has taken it.
	Last quorum.NodeSet

	// Network is the state. Config is its text, where the change is one of a config.
	Network *quorum.Network
	Config  string
	// Targets are the sets that the plan's nodes have once the step is finished, the commonest first.
	Targets []Target
	// SeedLeftOut says that Config has a comment where the input has NODE_SEED.
	SeedLeftOut bool
	// Refusals are the errors for which stellar-core would not start with Config. Each
	// is one that the old or the new config has too.
	Refusals []audit.Finding

	plan   *Plan
	number int
}

// A Target is a quorum set, and the nodes that are to have it.
type Target struct {
	Nodes quorum.NodeSet
	Set   *quorum.Set
	// Hash is the one that they will advertise, in base64. It is "" if a name stands in for a key.
	Hash string
}

// Find searches for the fewest steps from one side of a change to the other, such that no
// mixture within a step is split or falls below the change's [audit.Floor]. Each step that
// it returns was compared in full, with replays unless the options say otherwise. A node that
// only stands in for several has no margins here, though it must keep its quorum.
func Find(ctx context.Context, change *load.Change, opts audit.Options) (*Plan, error) {
	before, after, newcomers, err := withNewcomers(change)
	if err != nil {
		return nil, err
	}
	p := &Plan{Newcomers: newcomers, change: change, start: before, opts: opts, own: opts.Node}
	s := &search{ctx: ctx}
	isDirect, err := p.compareEnds(s, before, after)
	if err != nil || p.Unfinished != nil {
		return p, err
	}
	if p.Exhaustive = true; p.Obstacle != "" {
		return p, nil
	}
	down := after.Select(isReportedDown).Union(opts.Down)
	s.space = newSpace(change, before, after, down, true)
	route := []*state{s.start, s.end}
	if !isDirect {
		route, p.Exhaustive, err = s.run()
	}
	if route == nil && err == nil && s.config == nil && !s.stragglers.Empty() {
		s.space = newSpace(change, before, after, down, false)
		route, p.Exhaustive, err = s.run()
	}
	if route == nil && err == nil {
		p.note(p.Direct, func(f audit.Finding) bool { return rule.Among(f.Rule, rule.RolloutNoQuorum) })
		err = p.explain(s)
	}
	for i := 1; i < len(route) && err == nil; i++ {
		err = p.addStep(s, route[i-1], route[i])
	}
	if ctx.Err() != nil {
		p.Steps, p.Exhaustive, p.Unfinished, err = nil, false, []string{"the plan"}, nil
	}
	p.setTargets()
	return p, err
}

func isReportedDown(n *quorum.Node) bool { return n.Status == quorum.NotValidating }

// compareEnds finds the floors, and any obstacle at an end. It reports whether one step will do.
func (p *Plan) compareEnds(s *search, before, after *quorum.Network) (isDirect bool, err error) {
	own := p.opts
	own.NoReplay = true
	if own.NodeStandsIn {
		p.opts.Node = ""
	}
	quick := p.opts
	quick.NoReplay = true
	if p.Direct, err = audit.Compare(s.ctx, before, after, quick); err != nil {
		return false, err
	}
	p.Unfinished, s.floor = p.Direct.Unfinished, p.Direct.Floor(p.opts)
	p.note(p.Direct, func(f audit.Finding) bool {
		return rule.Among(f.Rule, rule.MarginShrinks, rule.DeadValidator, rule.Stranded, rule.SelfUnnamed)
	})
	withOwn := p.Direct
	isDirect = s.floor.Kept(&p.Direct.Rollout.Standing)
	if own.NodeStandsIn {
		if withOwn, err = audit.Compare(s.ctx, before, after, own); err != nil {
			return false, err
		}
		p.Unfinished = append(p.Unfinished, withOwn.Unfinished...)
		s.adopters, s.outages = adopters(p.change), []quorum.NodeSet{own.Down, own.Down.Union(after.Select(isReportedDown))}
		isDirect = isDirect && s.keepsAdopters(before, after)
	}
	p.note(withOwn, isRefusal)
	if p.Unfinished == nil {
		p.Obstacle = obstacle(p.Direct, withOwn.Findings, s.floor)
	}
	return isDirect, nil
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
func withNewcomers(change *load.Change) (before, after *quorum.Network, newcomers quorum.NodeSet, err error) {
	before, after = change.Before.Network, change.After.Network
	was, is := before.Nodes(), after.Nodes()
	// A plan starts from the latest report of who is down.
	for v := range was {
		is[v].Status = cmp.Or(is[v].Status, was[v].Status)
		was[v].Status = is[v].Status
	}
	unknown := func(n *quorum.Node) bool { return n.QuorumSet == nil && n.Role != quorum.Watcher }
	absent := before.Select(unknown).Intersect(after.Select(unknown).Union(adopters(change)))
	voters := before.Select((*quorum.Node).Votes).Intersect(after.Select((*quorum.Node).Votes))
	for _, class := range after.BySet(voters) {
		u := before.MostCommonSet(class).First()
		trusted := after.ListedBy(quorum.NewNodeSet(u)).Minus(before.ListedBy(quorum.NewNodeSet(u)))
		for v := range trusted.Intersect(absent).Minus(newcomers).All() {
			was[v].QuorumSet, was[v].Assumed = before.Node(u).QuorumSet, quorum.Mirror
			if is[v].QuorumSet == nil {
				is[v].QuorumSet, is[v].Assumed = after.Node(u).QuorumSet, quorum.Mirror
			}
			newcomers.Add(v)
		}
	}
	if before, err = quorum.New(was); err == nil {
		after, err = quorum.New(is)
	}
	return before, after, newcomers, err
}

// adopters returns the nodes whose own file the new side is.
func adopters(change *load.Change) quorum.NodeSet {
	docs := change.After.Documents
	return change.After.Selves(docs[len(docs)-1])
}

// compare compares two states in full, as the diff command does.
func (s *search) compare(from, to *state, opts audit.Options) (*audit.Diff, error) {
	// The findings on a config are those of Refusals.
	opts.Documents = slices.DeleteFunc(slices.Clone(opts.Documents), stored.IsCoreConfig)
	return audit.Compare(s.ctx, from.net, to.net, opts)
}

// addStep confirms a step that the search found, and adds it to the plan.
func (p *Plan) addStep(s *search, from, to *state) (err error) {
	step := Step{Network: to.net, plan: p, number: len(p.Steps) + 1}
	if to.draft != nil {
		step.Config, step.SeedLeftOut = to.draft.WithoutSeed()
		step.Refusals = refusals(to.doc)
	}
	if step.Diff, err = s.compare(from, to, p.opts); err != nil {
		return err
	}
	if s.ctx.Err() == nil && !s.floor.Kept(&step.Rollout.Standing) {
		return errors.New("a step that the search found safe failed its full comparison; this is a bug in quorate")
	}
	for _, c := range step.Changes {
		step.First, step.Last = step.First.Union(c.Trusted), step.Last.Union(c.Dropped)
		p.Nodes = p.Nodes.Union(c.Nodes)
	}
	step.First, step.Last = step.First.Minus(s.down), step.Last.Minus(s.down)
	p.Steps = append(p.Steps, step)
	add(&p.Diligence, step.Diligence)
	p.note(step.Diff, func(f audit.Finding) bool {
		return rule.Among(f.Rule, rule.MarginDips, rule.WayOut) && f.Severity != audit.Error
	})
	return nil
}

// setTargets says which set each of the plan's nodes has after each step.
func (p *Plan) setTargets() {
	if p.Steps == nil {
		return
	}
	p.Nodes = p.Nodes.Union(adopters(p.change))
	for i := range p.Steps {
		p.Steps[i].Targets = targets(p.Steps[i].Network, p.Nodes)
		p.Steps[i].restate()
	}
}

func targets(net *quorum.Network, nodes quorum.NodeSet) (all []Target) {
	for _, class := range net.BySet(nodes.Intersect(net.Select((*quorum.Node).HasSet))) {
		t := Target{Nodes: class, Set: net.Node(class.First()).QuorumSet.Normalize()}
		if !slices.ContainsFunc(slices.Collect(t.Set.Members()), func(id string) bool { return !keytext.IsKey(id) }) {
			t.Hash = hashText(t.Set)
		}
		all = append(all, t)
	}
	slices.SortStableFunc(all, func(a, b Target) int { return b.Nodes.Len() - a.Nodes.Len() })
	return all
}

func hashText(set *quorum.Set) string {
	hash := set.Normalize().Hash()
	return base64.StdEncoding.EncodeToString(hash[:])
}
