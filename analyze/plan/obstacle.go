package plan

import (
	"cmp"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
)

// obstacle says what is wrong with an end of the change, which no step between can mend.
func obstacle(d *audit.Diff, findings []audit.Finding, floor *audit.Floor) string {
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
	for _, f := range findings {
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

// mostRelaxations is how often the floors are lowered in search of ones that allow a plan.
const mostRelaxations = 4

// explain names the move at which a search got stuck. It then lowers the floors as far as that
// move needs, and searches again, so that the floors that it advises are known to give a plan.
func (p *Plan) explain(s *search) error {
	opts := p.opts
	opts.NoReplay = true
	for round := range mostRelaxations {
		to, d, err := s.gentlestMove(opts)
		if err != nil {
			return err
		}
		lowered, ok := p.floorsFor(&d.Rollout.Standing, opts)
		if round == 0 || !ok {
			p.Obstacle = s.describe(to, d) + " " + harm(&d.Rollout.Standing, opts, lowered, ok)
		}
		if !ok {
			return nil
		}
		opts, s.floor = lowered, p.Direct.Floor(lowered)
		found, err := s.allowsAtOnce()
		if !found && err == nil {
			var route []*state
			route, _, err = s.run()
			found = route != nil
		}
		if found {
			p.LowerFloors = &Floors{opts.MinBlocking, opts.MinSplitting}
		}
		if found || err != nil {
			return err
		}
	}
	return nil
}

func (s *search) allowsAtOnce() (bool, error) {
	s.tested, s.budget = map[[2]*state]bool{}, searchBudget
	return s.allows(s.start, s.end)
}

// gentlestMove returns the least harmful of the smallest moves from the furthest state that was reached.
func (s *search) gentlestMove(opts audit.Options) (to *state, best *audit.Diff, err error) {
	const mostCompared = 12
	from := s.furthest
	next := slices.DeleteFunc(append(s.states(s.ordered(false), true), s.end), func(st *state) bool {
		isSame := st.made.Equal(from.made) && (from != s.start || s.stragglers.Empty())
		return st != s.end && (isSame || !from.made.SubsetOf(st.made))
	})
	slices.SortStableFunc(next, func(a, b *state) int { return a.made.Len() - b.made.Len() })
	for i, st := range next {
		if i == mostCompared || st.made.Len() > next[0].made.Len() {
			break
		}
		d, err := s.compare(from, st, opts)
		if err != nil {
			return nil, nil, err
		}
		if best == nil || slices.Compare(merit(&d.Rollout.Standing, opts), merit(&best.Rollout.Standing, opts)) > 0 {
			to, best = st, d
		}
	}
	return to, best, nil
}

func merit(s *audit.Standing, opts audit.Options) []int {
	least := gated(opts, s)
	return []int{min(least.MinSplitting, least.MinBlocking, 1), least.MinSplitting, least.MinBlocking}
}

// gated returns the least of the margins that explicit floors would count in some standings.
func gated(opts audit.Options, standings ...*audit.Standing) Floors {
	least := Floors{quorum.MaxNodes, quorum.MaxNodes}
	for _, s := range standings {
		for i, m := range slices.Concat(s.Margins, s.Own) {
			if m.By.By() != cmp.Or(opts.By, "node") {
				continue
			}
			fork := m.Splitting
			if opts.CoreOnly || i >= len(s.Margins) {
				fork = m.SplittingCore
			}
			least = Floors{lower(least.MinBlocking, m.Blocking), lower(least.MinSplitting, fork)}
		}
	}
	return least
}

func lower(n int, w audit.Witness) int {
	if w.Optimal && !w.Found {
		return n
	}
	return min(n, w.AtLeast)
}

// floorsFor returns the options with as few floors lowered as will let a rollout pass.
func (p *Plan) floorsFor(rollout *audit.Standing, opts audit.Options) (_ audit.Options, ok bool) {
	least := gated(opts, rollout, &p.Direct.Before, &p.Direct.After)
	halt := min(least.MinBlocking, cmp.Or(opts.MinBlocking, least.MinBlocking))
	fork := min(least.MinSplitting, cmp.Or(opts.MinSplitting, least.MinSplitting))
	for _, floors := range []Floors{{opts.MinBlocking, fork}, {halt, opts.MinSplitting}, {halt, fork}} {
		trial := opts
		trial.MinBlocking, trial.MinSplitting = floors.MinBlocking, floors.MinSplitting
		if floors != (Floors{opts.MinBlocking, opts.MinSplitting}) && p.Direct.Floor(trial).Kept(rollout) {
			return trial, true
		}
	}
	return opts, false
}

// describe names the move from the furthest state to another.
func (s *search) describe(to *state, d *audit.Diff) string {
	net := s.end.net
	if to != s.end && to.made.Equal(s.furthest.made) {
		return "bringing " + prose.Brief(net, s.stragglers, 4) + " into line with the set that the others have now"
	}
	var nodes, trusted, dropped quorum.NodeSet
	for _, c := range d.Changes {
		nodes, trusted, dropped = nodes.Union(c.Nodes), trusted.Union(c.Trusted), dropped.Union(c.Dropped)
	}
	switch {
	case !trusted.Empty() && !dropped.Empty():
		return "trusting " + prose.Brief(net, trusted, 4) + " in place of " + prose.Brief(net, dropped, 4)
	case !trusted.Empty():
		return "trusting " + prose.Brief(net, trusted, 4)
	case !dropped.Empty():
		return "dropping " + prose.Brief(net, dropped, 4)
	}
	return "the change of " + prose.Brief(net, nodes, 4)
}

// harm says what a move does, given the options that would allow it, if there are any.
func harm(rollout *audit.Standing, opts, lowered audit.Options, allowed bool) string {
	least, by := gated(opts, rollout), rollout.Margins[0].By
	for _, m := range rollout.Margins {
		if m.By.By() == opts.By {
			by = m.By
		}
	}
	switch {
	case cmp.Or(rollout.Returned, rollout).Verdict == analyze.Split:
		return "can split the network"
	case !allowed:
		return "can leave running nodes without a quorum, or could not be made in any step that was tried"
	case lowered.MinSplitting != opts.MinSplitting:
		return "lowers a fork margin, and " + measure.Units(by, least.MinSplitting) + " could then cause a fork"
	}
	return "lowers a halt margin, and " + measure.Units(by, least.MinBlocking) + " could then cause a halt"
}
