package analyze

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/quorate/quorate/quorum"
)

// ErrNotIntersecting is returned by a question that presumes quorum
// intersection, when the network is split or has no quorum.
var ErrNotIntersecting = errors.New("the network does not have quorum intersection")

// Critical returns stellar-core's intersection-critical groups: the nodes that
// could split the network by a bad configuration alone, without lying.
//
// The candidates are each listed key, and the keys of each innermost set below
// the top. A candidate's members are given the most fickle set that stellar-core
// considers: all of the group, and any one outsider that lists one of them.
func Critical(ctx context.Context, net *quorum.Network, opts Options) ([]quorum.NodeSet, error) {
	r, groups, err := CheckCritical(ctx, net, opts)
	if err == nil && r.Verdict == Undecided {
		err = ctx.Err()
	} else if err == nil && r.Verdict != Intersects {
		err = ErrNotIntersecting
	}
	return groups, err
}

// CheckCritical is [Check] and then, if quorums intersect, [Critical]. The verdict
// is Undecided if the context ends before both are done.
func CheckCritical(ctx context.Context, net *quorum.Network, opts Options) (r Intersection, groups []quorum.NodeSet, err error) {
	opts.CoreOnly = false // a change of sets changes the core
	if r, err = Check(ctx, net, opts); err != nil || r.Verdict != Intersects {
		return r, nil, err
	}
	if groups, err = criticalGroups(ctx, net, opts); err != nil && errors.Is(err, ctx.Err()) {
		return Intersection{Verdict: Undecided}, nil, nil
	}
	return r, groups, err
}

func criticalGroups(ctx context.Context, net *quorum.Network, opts Options) ([]quorum.NodeSet, error) {
	candidates, listers := criticalCandidates(net)
	spared, err := harmlessGroups(ctx, net, opts)
	if err != nil {
		return nil, err
	}
	var groups []quorum.NodeSet
	for _, members := range candidates {
		group := quorum.NewNodeSet(members...)
		if spared != nil && len(spared.Touched(group)) == 1 {
			continue
		}
		outsiders := dependents(group, listers)
		ok, err := harmless(ctx, net, group, outsiders, opts)
		if err == nil && !ok {
			// stellar-core's SAT checker counts "no quorum" as a failed check too.
			ok, err = intersects(ctx, withFickle(net, group, outsiders), opts)
		}
		if err != nil {
			return nil, err
		}
		if !ok {
			groups = append(groups, group)
		}
	}
	return groups, nil
}

func intersects(ctx context.Context, net *quorum.Network, opts Options) (bool, error) {
	r, err := Check(ctx, net, opts)
	return r.Verdict == Intersects, cmp.Or(err, ctx.Err())
}

// harmless reports whether the group can neither halt nor fork the network even
// by lying. A bad configuration does no more than lying can, and this question
// is easier: a fickle set draws all the group's followers into the core.
//
// That needs the group's side of a split to have an honest node besides it. The
// outsider that it relies on is one, unless that outsider is faulty.
func harmless(ctx context.Context, net *quorum.Network, group, outsiders quorum.NodeSet, opts Options) (bool, error) {
	if opts.Node != "" || !outsiders.Intersect(opts.Faulty).Empty() ||
		net.GreatestQuorumDespite(net.All().Minus(group).Minus(opts.Down), opts.Faulty).Empty() {
		return false, nil
	}
	opts.Faulty = opts.Faulty.Union(group.Minus(opts.Down))
	return intersects(ctx, net, opts)
}

// harmlessGroups returns organisations, or else nodes, if none of them can halt or fork the
// network alone, and otherwise nil. Any part of such a group is harmless too, since a group
// that forks may keep some members honest, and one that halts does so best with all down.
func harmlessGroups(ctx context.Context, net *quorum.Network, opts Options) (*quorum.Grouping, error) {
	if opts.Node != "" || !opts.Faulty.Empty() {
		return nil, nil
	}
	nodes, _ := net.GroupBy("node")
	groupings := []*quorum.Grouping{net.Organizations(), nodes}
	for _, opts.Groups = range slices.CompactFunc(groupings, func(a, b *quorum.Grouping) bool { return a.Len() == b.Len() }) {
		if matters, err := oneGroupMatters(ctx, net, opts); err != nil || !matters {
			return opts.Groups, err
		}
	}
	return nil, nil
}

func oneGroupMatters(ctx context.Context, net *quorum.Network, opts Options) (bool, error) {
	opts.Progress = nil
	for _, kind := range []Kind{BlockingSets, SplittingSets} {
		q, err := newQuestion(net, kind, opts)
		if err != nil {
			return true, err
		}
		c := q.contest(q.problem())
		c.limit = 1
		if bounds, exact, err := q.run(ctx, c); !exact || bounds.Best != nil {
			return true, err
		}
	}
	return false, nil
}

// dependents returns the nodes outside a group that list one of its members.
func dependents(group quorum.NodeSet, listers [][]int) (nodes quorum.NodeSet) {
	for v := range group.All() {
		for _, lister := range listers[v] {
			nodes.Add(lister)
		}
	}
	return nodes.Minus(group)
}

func withFickle(net *quorum.Network, group, outsiders quorum.NodeSet) *quorum.Network {
	fickle := &quorum.Set{Threshold: 2, InnerSets: []quorum.Set{
		{Threshold: group.Len(), Validators: net.IDs(group)},
		{Threshold: 1, Validators: net.IDs(outsiders)},
	}}
	// The same nodes, with one more valid set.
	changed, _ := net.Edit(group, func(_ int, n *quorum.Node) { n.QuorumSet, n.Assumed, n.Role = fickle, quorum.Offline, quorum.Validator })
	return changed
}

// criticalCandidates returns the candidates, sorted, and who lists each node.
func criticalCandidates(net *quorum.Network) (candidates, listers [][]int) {
	listers = make([][]int, net.Len())
	index := func(id string) int { v, _ := net.Index(id); return v }
	var leaves func(s *quorum.Set)
	leaves = func(s *quorum.Set) {
		for i := range s.InnerSets {
			inner := &s.InnerSets[i]
			if leaves(inner); len(inner.InnerSets) == 0 && len(inner.Validators) > 0 {
				var members []int
				for _, id := range inner.Validators {
					members = append(members, index(id))
				}
				slices.Sort(members)
				candidates = append(candidates, slices.Compact(members))
			}
		}
	}
	for v := range net.Len() {
		if node := net.Node(v); node.Votes() {
			leaves(node.QuorumSet)
			for id := range node.QuorumSet.Members() {
				listers[index(id)] = append(listers[index(id)], v)
			}
		}
	}
	for v, by := range listers {
		if len(by) > 0 {
			candidates = append(candidates, []int{v})
		}
	}
	slices.SortFunc(candidates, slices.Compare)
	return slices.CompactFunc(candidates, slices.Equal), listers
}
