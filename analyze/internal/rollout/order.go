package rollout

import (
	"fmt"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// orderBudget is how many unsafe mixtures the search may meet before it gives up.
const orderBudget = 1000

const orderTopic = "a safe order"

// order searches, depth first, for a sequence of single switches in which every
// mixture has intersecting quorums, and joins them into stages.
func (t *Transition) order() (stages []quorum.NodeSet, none bool) {
	// New nodes help most by starting early, and old ones by leaving late.
	var candidates, sequence []int
	orgs := t.after.Net.Organizations()
	for _, nodes := range []quorum.NodeSet{t.Added(), t.Changing.Minus(t.Added()).Minus(t.Removed()), t.Removed()} {
		byOrg := slices.SortedStableFunc(nodes.All(), func(u, v int) int { return orgs.Of(u) - orgs.Of(v) })
		candidates = append(candidates, byOrg...)
	}
	budget, seen := orderBudget, map[string]bool{}
	var search func(done quorum.NodeSet) bool
	search = func(done quorum.NodeSet) bool {
		for _, v := range candidates {
			if done.Has(v) {
				continue
			}
			next := done.Union(quorum.NewNodeSet(v))
			key := fmt.Sprint(next)
			if seen[key] {
				continue
			}
			if budget <= 0 || !t.after.RecordOutcome(orderTopic, t.after.Ctx.Err() == nil, nil) {
				budget = 0
				return false
			}
			seen[key] = true
			if !t.partsWays(next) && t.intersects(next) && search(next) {
				sequence = append(sequence, v)
				return true
			}
			budget--
		}
		return done.Equal(t.Changing)
	}
	if !search(quorum.NodeSet{}) {
		return nil, budget > 0 && t.after.Ctx.Err() == nil
	}
	slices.Reverse(sequence)
	return t.stages(sequence), false
}

func (t *Transition) intersects(done quorum.NodeSet) bool {
	return t.after.CheckNetwork(t.blended(span{done: done}, either), orderTopic).Verdict == analyze.Intersects
}

// partsWays finds the commonest split of a mixture without a search: a quorum of nodes that have
// their new sets, and apart from it one of nodes that have their old. Each is a quorum of the
// mixture too. They may lie outside its core, so that question is left to the search.
func (t *Transition) partsWays(done quorum.NodeSet) bool {
	opts := t.after.Opts
	if opts.CoreOnly {
		return false
	}
	up := t.after.Net.All().Minus(opts.Down)
	ahead := t.after.Net.GreatestQuorumDespite(up.Minus(t.Changing.Minus(done)), opts.Faulty)
	behind := t.before.Net.GreatestQuorumDespite(up.Minus(done).Minus(ahead), opts.Faulty)
	return !ahead.Empty() && !behind.Empty()
}

// stages joins a safe sequence into stages that are safe in any order. It keeps
// an organisation's nodes together where it can, since one operator has them all.
func (t *Transition) stages(sequence []int) (stages []quorum.NodeSet) {
	var done, stage quorum.NodeSet
	safe := func(done, open quorum.NodeSet) bool {
		r, _ := t.verdict(span{done, open}, orderTopic)
		return r.Verdict == analyze.Intersects
	}
	orgs := t.after.Net.Organizations()
	for len(sequence) > 0 {
		n := 1
		for n < len(sequence) && orgs.Of(sequence[n]) == orgs.Of(sequence[0]) {
			n++
		}
		if n > 1 && !safe(done.Union(stage), quorum.NewNodeSet(sequence[:n]...)) {
			n = 1
		}
		next := quorum.NewNodeSet(sequence[:n]...)
		if !stage.Empty() && !safe(done, stage.Union(next)) {
			stages, done, stage = append(stages, stage), done.Union(stage), quorum.NodeSet{}
		}
		stage, sequence = stage.Union(next), sequence[n:]
	}
	return append(stages, stage)
}
