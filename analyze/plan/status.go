package plan

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/load"
)

// A Status is how far a plan has got, and whether the rest of it is still safe.
type Status struct {
	audit.Diligence
	// Network is the snapshot, with any keys of the plan that it lacks. The node sets have its numbers.
	Network *quorum.Network
	// Finished is the last of the Steps that every node has reached, or 0. Those of Other do not count.
	Finished, Steps int
	// Done have the set of the next step, or of the last if all are finished. Waiting are yet to
	// take the next step, Ahead have taken a later one, and Other have no set of the plan.
	Done, Waiting, Ahead, Other quorum.NodeSet
	// Rest compares each step that is left with the state before it, starting from the snapshot.
	Rest []*audit.Diff
	// Obstacles are the reasons not to go on.
	Obstacles []string
}

// Outcome is a pass if the next step may go ahead, or the plan is finished.
func (s *Status) Outcome() audit.Outcome {
	switch {
	case s.Obstacles != nil:
		return audit.Fail
	case !s.Settled():
		return audit.Undecided
	}
	return audit.Pass
}

// Status holds the plan against a snapshot. The plan's own floors and assumptions hold, and
// those of opts, which [audit.NewOptions] makes for the snapshot, hold besides.
func (r *Record) Status(ctx context.Context, snapshot *load.Situation, opts audit.Options) (*Status, error) {
	f := &r.file
	switch {
	case f.NetworkID != "" && snapshot.NetworkID != "" && f.NetworkID != snapshot.NetworkID:
		return nil, errors.New("the plan is for another network than the snapshot")
	case !snapshot.Date.IsZero() && snapshot.Date.Before(f.Date):
		return nil, errors.New("the snapshot is older than the one that the plan was made from; fetch a new one")
	}
	net, err := f.withAllKeys(snapshot.Network)
	if err != nil {
		return nil, err
	}
	s := &Status{Network: net, Steps: len(f.Steps)}
	s.sort(f.positions(net))
	s.objectToNodes(f)
	from := f.apply(net, s.Finished, func(n *quorum.Node) bool { return !measure.IsKnown(n) })
	opts = f.options(net, snapshot.Network, opts)
	for step := min(s.Finished+1, s.Steps); step <= s.Steps; step++ {
		to := f.apply(net, step, func(*quorum.Node) bool { return true })
		d, err := audit.Compare(ctx, from, to, opts)
		if err != nil {
			return nil, err
		}
		s.Rest, from = append(s.Rest, d), to
		add(&s.Diligence, d.Diligence)
		if why := f.fault(d); why != "" {
			s.Obstacles = append(s.Obstacles, fmt.Sprintf("step %d is no longer safe: %s", step, why))
		}
	}
	return s, nil
}

func add(sum *audit.Diligence, d audit.Diligence) {
	sum.Halts += d.Halts
	sum.Forks += d.Forks
	sum.Skipped += d.Skipped
	sum.Unconfirmed += d.Unconfirmed
	sum.Unfinished = append(sum.Unfinished, d.Unfinished...)
}

// withAllKeys adds the keys of the plan that a snapshot lacks, so that all states have the same node numbers.
func (f *recordFile) withAllKeys(net *quorum.Network) (*quorum.Network, error) {
	ids := slices.Collect(maps.Keys(f.Names))
	for _, state := range f.states() {
		for _, t := range state.Sets {
			ids = slices.AppendSeq(ids, t.Set.set().Members())
		}
	}
	slices.Sort(ids)
	nodes := net.Nodes()
	for _, id := range slices.Compact(ids) {
		if _, ok := net.Index(id); !ok {
			nodes = append(nodes, quorum.Node{ID: id, Name: f.Names[id]})
		}
	}
	return quorum.New(nodes)
}

func (f *recordFile) options(net, snapshot *quorum.Network, opts audit.Options) audit.Options {
	renumber := func(nodes quorum.NodeSet) quorum.NodeSet { return net.Indexes(slices.Values(snapshot.IDs(nodes))) }
	opts.Down, opts.Faulty = renumber(opts.Down), renumber(opts.Faulty)
	if f.Live {
		opts.Live, opts.Down = true, opts.Down.Union(net.Select(isReportedDown).Minus(opts.Faulty))
	}
	if _, ok := net.Index(f.Node); ok {
		opts.Node = f.Node
	}
	opts.CoreOnly = opts.CoreOnly || f.CoreOnly
	for _, floor := range f.Floors {
		if floor.By != "node" && floor.By != "org" {
			opts.By = floor.By
		}
	}
	return opts
}

// apply gives some of the plan's nodes the sets that they have after a step.
func (f *recordFile) apply(net *quorum.Network, step int, which func(*quorum.Node) bool) *quorum.Network {
	state, sets := f.states()[step], map[string]*quorum.Set{}
	for _, t := range state.Sets {
		set := t.Set.set()
		for _, id := range t.Nodes {
			sets[id] = set
		}
	}
	return measure.Edited(net, net.Indexes(maps.Keys(f.Names)), func(_ int, n *quorum.Node) {
		if !which(n) {
			return
		}
		n.QuorumSet, n.Assumed, n.AdvertisedHash = sets[n.ID], quorum.Offline, ""
		if slices.Contains(state.Watchers, n.ID) {
			n.Role = quorum.Watcher
		}
	})
}

// positions returns, for each of the plan's nodes, the steps whose set it has. That can be
// several, since a step need not change every node. The start counts as step 0.
func (f *recordFile) positions(net *quorum.Network) map[int][]int {
	at := map[int][]int{}
	for v := range net.Indexes(maps.Keys(f.Names)).All() {
		n, hash := net.Node(v), ""
		if measure.IsKnown(n) {
			hash = hashText(n.QuorumSet)
		}
		at[v] = nil
		for step, state := range f.states() {
			i := slices.IndexFunc(state.Sets, func(t storedTarget) bool { return slices.Contains(t.Nodes, n.ID) })
			isAbsent := i < 0 && (hash == "" || isReportedDown(n))
			// The plan did not know which set a newcomer would start with.
			startsAnyhow := step == 0 && slices.Contains(f.Newcomers, n.ID)
			if isAbsent || startsAnyhow || i >= 0 && state.Sets[i].Hash == hash {
				at[v] = append(at[v], step)
			}
		}
	}
	return at
}

// sort finds the last step that all have reached, and says where each node stands. A node that
// starts on the goal's set may be taken for one that is ahead, so of the readings that are possible,
// the latest with the fewest such nodes is chosen.
func (s *Status) sort(positions map[int][]int) {
	for finished := range s.Steps + 1 {
		next := min(finished+1, s.Steps)
		var done, waiting, ahead, other quorum.NodeSet
		for v, at := range positions {
			switch {
			case at == nil:
				other.Add(v)
			case slices.Contains(at, next):
				done.Add(v)
			case slices.Contains(at, finished):
				waiting.Add(v)
			case slices.Max(at) > next:
				ahead.Add(v)
			default:
				return // it has not reached this step, nor any later one
			}
		}
		if finished == 0 || ahead.Len() <= s.Ahead.Len() && other.Len() < len(positions) {
			s.Finished, s.Done, s.Waiting, s.Ahead, s.Other = finished, done, waiting, ahead, other
		}
	}
}

// objectToNodes notes the nodes that are not where the plan needs them.
func (s *Status) objectToNodes(f *recordFile) {
	object := func(nodes quorum.NodeSet, format string) {
		if !nodes.Empty() {
			s.Obstacles = append(s.Obstacles, fmt.Sprintf(format, prose.Brief(s.Network, nodes, 6)))
		}
	}
	object(s.Ahead, "some nodes are ahead of the others, and should go back to the next step's set: %s")
	object(s.Other, "some nodes have a set that is not in the plan, or none in the snapshot: %s")
	if s.Finished < s.Steps {
		idle := s.Network.Select(func(n *quorum.Node) bool {
			return isReportedDown(n) || !measure.IsKnown(n) && n.Status != quorum.Validating
		})
		first := s.Network.Indexes(slices.Values(f.Steps[s.Finished].First))
		object(first.Intersect(idle), "some nodes must be validating before the next step, and are not: %s")
	}
}

// fault says why a step no longer keeps what the plan promised, if it does not.
func (f *recordFile) fault(d *audit.Diff) string {
	for _, found := range d.Findings {
		if found.Severity == audit.Error && !rule.Among(found.Rule, rule.MarginShrinks, rule.MarginDips) {
			return found.Message
		}
	}
	for _, floor := range f.Floors {
		s := &d.Rollout.Standing
		if floor.Margin == blocking && s.Verdict == analyze.NoQuorum {
			s = &d.After // this step is the way out of a halt
		}
		w, by := floor.of(s)
		if by == nil || !w.Found || w.Size >= floor.Least {
			continue
		}
		harm := "fork"
		if floor.Margin == blocking {
			harm = "halt"
		}
		if floor.Own {
			harm += " of your node"
		}
		return fmt.Sprintf("%s could cause a %s, which the plan allowed to no fewer than %d", measure.Units(by, w.Size), harm, floor.Least)
	}
	return ""
}
