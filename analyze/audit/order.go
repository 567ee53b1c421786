package audit

import (
	"fmt"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// orderBudget is how many unsafe mixtures the search may meet before it gives up.
const orderBudget = 1000

// order searches, depth first, for a sequence of single switches in which every
// mixture has intersecting quorums, and joins them into as few stages as it can.
func (t *transition) order() (stages []quorum.NodeSet, none bool) {
	// New nodes help most by starting early, and old ones by leaving late.
	var candidates, sequence []int
	orgs := t.after.net.Organizations()
	for _, nodes := range []quorum.NodeSet{t.added(), t.changing.Minus(t.added()).Minus(t.removed()), t.removed()} {
		candidates = append(candidates, slices.SortedStableFunc(nodes.All(), func(u, v int) int { return orgs.Of(u) - orgs.Of(v) })...)
	}
	const topic = "a safe order"
	budget, seen := orderBudget, map[string]bool{}
	var search func(done quorum.NodeSet) bool
	search = func(done quorum.NodeSet) bool {
		for _, v := range candidates {
			next := done.Union(quorum.NewNodeSet(v))
			key := fmt.Sprint(slices.Collect(next.All()))
			if done.Has(v) || seen[key] {
				continue
			}
			if budget <= 0 || !t.after.enter(topic, t.after.ctx.Err() == nil, nil) {
				budget = 0
				return false
			}
			seen[key] = true
			if t.blend(next, quorum.NodeSet{}, either).check(topic).Verdict == analyze.Intersects && search(next) {
				sequence = append(sequence, v)
				return true
			}
			budget--
		}
		return done.Equal(t.changing)
	}
	if !search(quorum.NodeSet{}) {
		return nil, budget > 0 && t.after.ctx.Err() == nil
	}
	var done, stage quorum.NodeSet
	for _, v := range slices.Backward(sequence) {
		wider := stage.Union(quorum.NewNodeSet(v))
		if !stage.Empty() && t.verdict(done, wider, topic).Verdict != analyze.Intersects {
			stages, done, wider = append(stages, stage), done.Union(stage), quorum.NewNodeSet(v)
		}
		stage = wider
	}
	return append(stages, stage), false
}
