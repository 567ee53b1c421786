package diagnose

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// A Recovery is the fewest absent nodes whose return puts a node in a quorum again.
type Recovery struct {
	analyze.Result
	// Ways stand for the recoveries of which no node can be spared, the smallest first. If
	// there are too many to list, All is false.
	Ways []Way
	All  bool
}

// A Way is all the picks of Needed, and any Take of the picks of Choices.
type Way struct {
	Needed  []Pick
	Take    int
	Choices []Pick
}

// A Pick is any Count of some nodes of one organisation.
type Pick struct {
	Count int
	Of    quorum.NodeSet
}

// maxTests bounds the quorum tests that are spent on listing ways, and maxClasses the depth.
const (
	maxTests   = 20_000
	maxClasses = 500
)

// longGone returns the absent nodes that must catch up before they can vote. That takes the
// next checkpoint, which does not come in a halt.
func (w *view) longGone() quorum.NodeSet {
	_, gone := inStep(w.all)
	if len(w.Report.LastHeard) > 0 && w.Progress == Stuck {
		gone = gone.Union(w.Absent.Minus(w.heardSince(max(w.slot, remembered) - remembered)))
	}
	return gone.Intersect(w.Absent)
}

// smallestRecovery returns the fewest of some absent nodes that would do. Of equally few, it takes those that were heard last.
func (w *view) smallestRecovery(ctx context.Context, candidates quorum.NodeSet) (best analyze.Result, err error) {
	among := func(nodes quorum.NodeSet) (analyze.Result, error) {
		opts := analyze.Options{Down: w.Absent.Union(w.opposed).Minus(nodes), Node: w.net.Node(w.Self).ID}
		r, err := analyze.Recovery(ctx, w.net, nodes, opts)
		return r, w.answered(ctx, r, err)
	}
	if best, err = among(candidates); err != nil || !best.Found {
		return best, err
	}
	for _, ledger := range slices.Compact(slices.Sorted(maps.Values(w.Report.LastHeard))) {
		later := candidates.Intersect(w.heardSince(ledger))
		if best.Nodes.SubsetOf(later) {
			continue
		}
		r, err := among(later)
		if err != nil || !r.Found || r.Size > best.Size {
			return best, err
		}
		best = r
	}
	return best, nil
}

func (w *view) recover(ctx context.Context) error {
	gone := w.longGone().Minus(w.opposed)
	// Where the network goes on, or the fault is this node's, a peer can catch up or has no need to.
	if w.Diagnosis != Blocked || w.Cause == OwnNode {
		gone = quorum.NodeSet{}
	}
	unavailable := w.opposed.Union(gone)
	if !gone.Empty() && w.decides(unavailable) {
		w.note("These have been gone for long, and would have to catch up, which they cannot do in a halt: %s.", w.list(gone))
	} else if !gone.Empty() {
		w.note("Every recovery needs a node that has been gone for long. It must catch up first, which it cannot do in a halt, "+
			"so its operator may have to restore its state from a running node. These are: %s.", w.list(gone))
		unavailable = w.opposed
	}
	absent := w.Absent.Minus(unavailable)
	r, err := w.smallestRecovery(ctx, absent)
	if err != nil || !r.Found {
		return err
	}
	useful := w.net.GreatestQuorum(w.net.Trusted(quorum.NewNodeSet(w.Self)).Minus(unavailable))
	l := &lister{view: w, present: useful.Minus(absent), tips: map[[2]int]bool{}}
	for _, users := range w.net.BySet(useful) {
		if set := w.net.Node(users.First()).QuorumSet; set != nil {
			l.sets = append(l.sets, set.Normalize())
		}
	}
	l.classes = l.twins(useful.Intersect(absent))
	all := len(l.classes) <= maxClasses && l.extend(nil)
	if !all {
		// What was listed may lack the smallest, which always comes first.
		smallest := make([]int, len(l.classes))
		for i, class := range l.classes {
			smallest[i] = class.Intersect(r.Nodes).Len()
		}
		l.found = [][]int{smallest}
	}
	w.Recovery = &Recovery{r, l.folded(), all}
	return nil
}

// twins divides nodes into classes whose members can stand in for each other. They have one
// organisation and one quorum set, and every level that matters lists each equally often. So
// swapping two changes no quorum.
func (l *lister) twins(nodes quorum.NodeSet) (classes []quorum.NodeSet) {
	listed, levels := map[int][]int{}, 0
	var walk func(set *quorum.Set)
	walk = func(set *quorum.Set) {
		levels++
		for _, id := range set.Validators {
			v, _ := l.net.Index(id)
			listed[v] = append(listed[v], levels)
		}
		for i := range set.InnerSets {
			walk(&set.InnerSets[i])
		}
	}
	for _, set := range l.sets {
		walk(set)
	}
	orgs, index := l.net.Organizations(), map[string]int{}
	for i, users := range l.net.BySet(nodes) {
		for v := range users.All() {
			org := orgs.Of(v)
			if orgs.Group(org).Alone {
				org = -1
			}
			key := fmt.Sprint(i, org, listed[v])
			if _, ok := index[key]; !ok {
				index[key], classes = len(classes), append(classes, quorum.NodeSet{})
			}
			classes[index[key]].Add(v)
		}
	}
	slices.SortFunc(classes, func(a, b quorum.NodeSet) int { return cmp.Compare(l.given.Label(a.First()), l.given.Label(b.First())) })
	return classes
}

// A lister finds the minimal recoveries, as counts of each class of twins.
type lister struct {
	*view
	classes []quorum.NodeSet
	present quorum.NodeSet
	sets    []*quorum.Set   // of the nodes that can be in its quorum
	tips    map[[2]int]bool // see matters
	found   [][]int
	tests   int
}

// enough reports whether so many of each class make a quorum, with all of any further class.
func (l *lister) enough(counts []int) bool {
	l.tests++
	nodes := l.present.Clone()
	for i, class := range l.classes {
		n := 0
		for v := range class.All() {
			if n++; i >= len(counts) || n <= counts[i] {
				nodes.Add(v)
			}
		}
	}
	return l.net.Satisfied(l.Self, nodes) && l.net.GreatestQuorum(nodes).Has(l.Self)
}

// extend lists the minimal recoveries that start with some counts, and reports whether it
// could finish.
func (l *lister) extend(counts []int) bool {
	if l.tests > maxTests {
		return false
	} else if !l.enough(counts) {
		return true
	}
	if whole := slices.Concat(counts, make([]int, len(l.classes)-len(counts))); l.enough(whole) {
		for i := range counts {
			if whole[i]--; whole[i] >= 0 && l.enough(whole) {
				return true
			}
			whole[i]++
		}
		l.found = append(l.found, whole)
		return true
	}
	class := l.classes[len(counts)]
	for n := range class.Len() + 1 {
		if (n == 0 || l.matters(class, n)) && !l.extend(append(slices.Clip(counts), n)) {
			return false
		}
	}
	return true
}

// matters reports whether the n-th of a class can be the one that satisfies some level. It
// cannot where n are too few even with all else that the level lists, or n-1 are enough alone.
// If that holds at every level, a recovery with n of them is one with n-1 too.
func (l *lister) matters(class quorum.NodeSet, n int) bool {
	key := [2]int{class.First(), n}
	if known, ok := l.tips[key]; ok {
		return known
	}
	var tips func(set *quorum.Set) bool
	tips = func(set *quorum.Set) bool {
		mine := 0
		for _, id := range set.Validators {
			if v, _ := l.net.Index(id); class.Has(v) {
				mine++
			}
		}
		each := mine / class.Len()
		return each > 0 && set.Size()-mine+each*n >= set.Threshold && each*(n-1) < set.Threshold ||
			slices.ContainsFunc(set.InnerSets, func(inner quorum.Set) bool { return tips(&inner) })
	}
	l.tips[key] = slices.ContainsFunc(l.sets, tips)
	return l.tips[key]
}

func sum(counts []int) (n int) {
	for _, count := range counts {
		n += count
	}
	return n
}

// folded words all recoveries as one way if it can, or else those of each size, or else each.
func (l *lister) folded() (ways []Way) {
	slices.SortStableFunc(l.found, func(a, b []int) int { return sum(a) - sum(b) })
	if way, ok := l.fold(l.found); ok {
		return []Way{way}
	}
	for rest := l.found; len(rest) > 0; {
		n := 1
		for n < len(rest) && sum(rest[n]) == sum(rest[0]) {
			n++
		}
		if way, ok := l.fold(rest[:n]); ok {
			ways = append(ways, way)
		} else {
			for i := range n {
				way, _ = l.fold(rest[i : i+1])
				ways = append(ways, way)
			}
		}
		rest = rest[n:]
	}
	return ways
}

// fold succeeds if each class has one count wherever it is used, and the recoveries are
// every choice of equally many of the classes that are not always needed.
func (l *lister) fold(found [][]int) (way Way, ok bool) {
	taken := make([]int, len(found))
	for i, class := range l.classes {
		count, users := 0, 0
		for _, counts := range found {
			if counts[i] > 0 && count > 0 && counts[i] != count {
				return way, false
			}
			count, users = max(count, counts[i]), users+min(counts[i], 1)
		}
		if users == len(found) {
			way.Needed = append(way.Needed, Pick{count, class})
		} else if users > 0 {
			way.Choices = append(way.Choices, Pick{count, class})
			for j, counts := range found {
				taken[j] += min(counts[i], 1)
			}
		}
	}
	way.Take = taken[0]
	slices.SortStableFunc(way.Choices, func(a, b Pick) int { return a.Count - b.Count })
	choices := new(big.Int).Binomial(int64(len(way.Choices)), int64(way.Take))
	return way, slices.Min(taken) == slices.Max(taken) && choices.IsInt64() && choices.Int64() == int64(len(found))
}
