// Package repair searches for the fewest thresholds to raise so that a split network is whole.
package repair

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// A Repair is a few threshold changes after which all quorums intersect and one
// is left. stellar-core accepts each new set.
type Repair struct {
	Changes  []measure.Change
	Network  *quorum.Network // with the changes made
	Stranded quorum.NodeSet  // the nodes that they leave without a quorum

	Blocking, Splitting measure.Witness // of Network, by node
}

// repairBudget is how many networks one attempt may analyse.
const repairBudget = 150

// A raise gives one level of one class's set a higher threshold.
type raise struct {
	class     int
	path      []int // through InnerSets
	threshold int
}

type repairer struct {
	*measure.Inquiry
	classes []quorum.NodeSet // nodes with one set, which change together
	keep    quorum.NodeSet   // nodes that must stay in a quorum
	unsafe  bool             // a set that needs UNSAFE_QUORUM already may go on needing it
	budget  int
}

// Find searches for the fewest levels to change. Any repair must break one
// side of the split at hand, so only raises that do so are tried, each followed
// by whatever split is left. Repairs that strand nobody come first.
func Find(q *measure.Inquiry, split analyze.Intersection) *Repair {
	if split.Verdict != analyze.Split {
		return nil
	}
	r := &repairer{Inquiry: q, classes: q.Net.BySet(q.Net.Select((*quorum.Node).Votes))}
	running := q.Running(false)
	for _, r.unsafe = range []bool{false, true} {
		for _, r.keep = range []quorum.NodeSet{running, {}} {
			for _, most := range []int{1, 2, 3, quorum.MaxNodes} {
				r.budget = repairBudget
				if raises := r.search(nil, q.Net, split.Quorums, most); raises != nil {
					return r.measured(r.spare(raises))
				}
			}
		}
	}
	return nil
}

func (r *repairer) measured(raises []raise) *Repair {
	mended := r.WithNetwork(r.apply(raises))
	return &Repair{
		Changes: measure.SetChanges(r.Net, mended.Net), Network: mended.Net, Stranded: r.Running(false).Minus(mended.Running(false)),
		Blocking: mended.Blocking(nil, false), Splitting: mended.Fork(nil, false, r.Opts.CoreOnly),
	}
}

func (r *repairer) search(done []raise, net *quorum.Network, sides [2]quorum.NodeSet, most int) []raise {
	for _, next := range r.breaking(net, sides) {
		raises := append(slices.DeleteFunc(slices.Clone(done), func(d raise) bool {
			return d.class == next.class && slices.Equal(d.path, next.path)
		}), next)
		if len(raises) > most {
			continue
		}
		r.budget--
		if r.budget < 0 || !r.RecordOutcome("the repair", r.Ctx.Err() == nil, nil) {
			return nil
		}
		changed, result := r.try(raises)
		if result.Verdict == analyze.Intersects {
			return raises
		}
		if result.Verdict == analyze.Split {
			if found := r.search(raises, changed, result.Quorums, most); found != nil {
				return found
			}
		}
	}
	return nil
}

// try analyses the network after some raises. One that strands a node that must
// be kept, or with which a node would not start, counts as having no quorum.
func (r *repairer) try(raises []raise) (*quorum.Network, analyze.Intersection) {
	q := r.WithNetwork(r.apply(raises))
	for _, raise := range raises {
		v := r.classes[raise.class].First()
		if !corecfg.Accepts(q.Net.Node(v).QuorumSet) && (!r.unsafe || corecfg.Accepts(r.Net.Node(v).QuorumSet)) {
			return q.Net, analyze.Intersection{Verdict: analyze.NoQuorum}
		}
	}
	if left := q.Running(false); left.Empty() || !r.keep.SubsetOf(left) {
		return q.Net, analyze.Intersection{Verdict: analyze.NoQuorum}
	}
	return q.Net, q.Check("the repair")
}

// spare drops the raises that later ones made needless.
func (r *repairer) spare(raises []raise) []raise {
	for i := 0; i < len(raises) && len(raises) > 1; i++ {
		fewer := slices.Delete(slices.Clone(raises), i, i+1)
		if _, result := r.try(fewer); result.Verdict == analyze.Intersects {
			raises, i = fewer, i-1
		}
	}
	return raises
}

// breaking lists the least raises after which a side no longer satisfies one of
// its members: first those that touch few nodes, and among them outer levels.
func (r *repairer) breaking(net *quorum.Network, sides [2]quorum.NodeSet) (raises []raise) {
	for _, side := range sides {
		support := side.Union(r.Opts.Faulty)
		for class, nodes := range r.classes {
			if nodes.Intersect(side).Empty() {
				continue
			}
			set := net.Node(nodes.First()).QuorumSet.Clone()
			var walk func(level *quorum.Set, path []int)
			walk = func(level *quorum.Set, path []int) {
				was := level.Threshold
				level.Threshold = net.MetEntries(level, support) + 1
				if level.Threshold <= level.Size() && net.MetEntries(set, support) < set.Threshold {
					raises = append(raises, raise{class, slices.Clone(path), level.Threshold})
				}
				level.Threshold = was
				for i := range level.InnerSets {
					walk(&level.InnerSets[i], append(path, i))
				}
			}
			walk(set, nil)
		}
	}
	slices.SortStableFunc(raises, func(a, b raise) int {
		return cmp.Or(r.classes[a.class].Len()-r.classes[b.class].Len(), len(a.path)-len(b.path), a.class-b.class)
	})
	return raises
}

func (r *repairer) apply(raises []raise) *quorum.Network {
	var touched quorum.NodeSet
	sets := map[int]*quorum.Set{} // by node
	for _, raise := range raises {
		nodes := r.classes[raise.class]
		if sets[nodes.First()] == nil {
			set := corecfg.Lifted(r.Net.Node(nodes.First()).QuorumSet)
			for v := range nodes.All() {
				sets[v] = set
			}
		}
		level := measure.LevelAt(sets[nodes.First()], raise.path)
		level.Threshold, touched = max(level.Threshold, raise.threshold), touched.Union(nodes)
	}
	return measure.Edited(r.Net, touched, func(v int, n *quorum.Node) { n.QuorumSet = sets[v] })
}

// Describe words a repair as advice.
func Describe(r *Repair, net *quorum.Network) string {
	var steps []string
	var options string
	for _, c := range r.Changes {
		options = max(options, startOptions(c.After))
		for _, t := range c.Thresholds {
			who := prose.Brief(net, c.Nodes, 3)
			steps = append(steps, fmt.Sprintf("have %s need %d of %d%s, not %d", who, t.After, t.AfterOf, measure.Where(t), t.Before))
		}
	}
	if most := 4; len(steps) > most+1 {
		steps = append(steps[:most], fmt.Sprintf("make %d more changes, which --json lists", len(steps)-most))
	}
	text := fmt.Sprintf("%s. Then all quorums intersect; a halt takes %s and a fork %s",
		strings.Join(steps, "; "), measure.Takes(r.Blocking), measure.Takes(r.Splitting))
	if !r.Stranded.Empty() {
		text += ", but no quorum is left for " + prose.Brief(net, r.Stranded, 3)
	}
	if options != "" {
		text += ". stellar-core then needs " + options
	}
	return text
}

// startOptions are what a config must say besides a set, whose levels are high enough.
// The more drastic sorts last.
func startOptions(s *quorum.Set) string {
	switch {
	case corecfg.DirectBlocking(s) <= 1:
		return "UNSAFE_QUORUM=true and FAILURE_SAFETY=0, since one node blocks the set"
	case !corecfg.DefaultSafetyFits(s):
		return "FAILURE_SAFETY=1"
	}
	return ""
}
