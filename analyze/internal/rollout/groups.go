package rollout

import (
	"maps"
	"slices"
	"strconv"

	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/base/partition"
	"github.com/quorate/quorate/quorum"
)

// In a mixture, a node that changes its group is in the old one or the new one,
// whichever quorum set it has. Two nodes that swap their ISPs can so be at the same.

// mostRoutes is how many routes may be open before their combinations are only bounded.
const mostRoutes = 6

// A route is a node's group before and after, numbered alike at both ends.
type route struct{ from, to int }

// Groupings returns the rows of the comparison at each end. A change that moves a node to another
// country or ISP, and leaves all quorum sets as they are, has rows for those too.
func (t *Transition) Groupings() (before, after []*quorum.Grouping, err error) {
	places := []string{"country", "isp"}
	moves := func(attribute string) bool {
		by, err := t.after.Net.GroupBy(attribute)
		return err == nil && t.oldGrouping(by) != nil
	}
	if !t.Changing.Empty() || !slices.ContainsFunc(places, moves) {
		places = nil
	}
	if after, err = t.after.Groupings(places...); err != nil {
		return nil, nil, err
	}
	before = make([]*quorum.Grouping, len(after))
	for i, by := range after {
		if before[i], err = t.before.Net.GroupBy(by.By()); err != nil {
			return nil, nil, err
		}
	}
	return before, after, nil
}

// Regroups reports whether the two ends differ in any of these groupings of the new one.
func (t *Transition) Regroups(groupings []*quorum.Grouping) bool {
	return slices.ContainsFunc(groupings, func(by *quorum.Grouping) bool { return t.oldGrouping(by) != nil })
}

// oldGrouping returns the same grouping of the old network, or nil if that is no different.
func (t *Transition) oldGrouping(by *quorum.Grouping) *quorum.Grouping {
	was, err := t.before.Net.GroupBy(by.By())
	for v := 0; err == nil && v < t.before.Net.Len(); v++ {
		if was.Group(was.Of(v)).ID != by.Group(by.Of(v)).ID {
			return was
		}
	}
	return nil
}

// routes sorts by their route the nodes whose failure can matter to another.
func (t *Transition) routes(by string) (map[route]quorum.NodeSet, error) {
	var matter quorum.NodeSet
	for _, end := range []*measure.Inquiry{t.before, t.after} {
		matter = matter.Union(end.Core).Union(end.Net.ListedBy(end.Net.All()))
	}
	// Each node stands here twice, so that the usual rules join the spellings of both ends.
	var twice []quorum.Node
	id := func(end string, v int) string { return end + strconv.Itoa(v) }
	for v := range matter.All() {
		was, is := *t.before.Net.Node(v), *t.after.Net.Node(v)
		was.ID, was.QuorumSet, is.ID, is.QuorumSet = id("old", v), nil, id("new", v), nil
		twice = append(twice, was, is)
	}
	net, err := quorum.New(twice)
	if err != nil {
		return nil, err
	}
	routes := map[route]quorum.NodeSet{}
	groups, err := net.GroupBy(by)
	if err != nil {
		return routes, nil //nolint:nilerr // none of these nodes has the field, so each is alone at both ends
	}
	for v := range matter.All() {
		was, _ := net.Index(id("old", v))
		is, _ := net.Index(id("new", v))
		r := route{groups.Of(was), groups.Of(is)}
		routes[r] = routes[r].Union(quorum.NewNodeSet(v))
	}
	return routes, nil
}

// placements returns groupings of which one, or else the new end's, is the worst of any mixture.
// Whichever groups fail, the nodes of one route do most harm in the same place, and a group that
// they have to themselves is never the worse one. If too many routes are left open, the result
// is the old end's grouping, and a bound in which each route's two groups are one.
func (t *Transition) placements(by *quorum.Grouping) (all []*quorum.Grouping, bound *quorum.Grouping, err error) {
	was := t.oldGrouping(by)
	if was == nil {
		return nil, nil, nil
	}
	routes, err := t.routes(by.By())
	if err != nil {
		return nil, nil, err
	}
	users := map[int]int{}
	for r := range routes {
		users[r.from]++
		users[r.to]++
	}
	var stay quorum.NodeSet
	var open []quorum.NodeSet
	for _, r := range slices.SortedFunc(maps.Keys(routes), func(a, b route) int { return routes[a].First() - routes[b].First() }) {
		switch {
		case r.from == r.to, users[r.from] == 1:
		case users[r.to] == 1:
			stay = stay.Union(routes[r])
		default:
			open = append(open, routes[r])
		}
	}
	all = []*quorum.Grouping{was}
	if len(open) > mostRoutes {
		bound, err = t.joinedRoutes(routes)
		return all, bound, err
	}
	choices := []quorum.NodeSet{stay}
	for _, nodes := range open {
		for _, choice := range choices {
			choices = append(choices, choice.Union(nodes))
		}
	}
	for _, unmoved := range choices {
		net := measure.Edited(t.after.Net, unmoved, func(v int, n *quorum.Node) { *n = *t.before.Net.Node(v) })
		if groups, err := net.GroupBy(by.By()); err == nil && !unmoved.Empty() {
			all = append(all, groups)
		}
	}
	return all, nil, nil
}

// joinedRoutes returns a grouping that has every group of every mixture within one of its own.
func (t *Transition) joinedRoutes(routes map[route]quorum.NodeSet) (*quorum.Grouping, error) {
	const field = "joined"
	classes := partition.New[int](t.after.Net.Len())
	for r, nodes := range routes {
		for v := range nodes.All() {
			classes.Add(v, r.from)
			classes.Add(v, r.to)
		}
	}
	return measure.Edited(t.after.Net, t.after.Net.All(), func(v int, n *quorum.Node) {
		n.Fields = map[string]string{field: strconv.Itoa(classes.Class(v))}
	}).GroupBy(field)
}

// measureMoves lowers a row of margins to the least under any placement of the nodes that change groups.
func (t *Transition) measureMoves(r *Rollout, row int) {
	const topic = "the groups of each mixture"
	all, bound, err := t.placements(r.Margins[row].By)
	if !t.after.RecordOutcome(topic, true, err) || all == nil {
		return
	}
	// Most placements lower nothing, so they are tried without replays.
	opts := t.after.Opts
	opts.NoReplay = true
	is, err := measure.NewInquiry(t.after.Ctx, t.after.Net, opts)
	if !t.after.RecordOutcome(topic, true, err) {
		return
	}
	trial, least := &Transition{before: is.WithNetwork(t.before.Net), after: is, Changing: t.Changing}, witnesses(r, row)
	under := func(t *Transition, by *quorum.Grouping) []*measure.Witness {
		other := &Rollout{}
		other.Intersection = r.Intersection
		t.measureSets(other, []*quorum.Grouping{by})
		return witnesses(other, 0)
	}
	for _, by := range all {
		var replayed []*measure.Witness
		for i, w := range under(trial, by) {
			if w.Found && (!least[i].Found || w.Size < least[i].Size) {
				if replayed == nil {
					replayed = under(t, by)
				}
				w = replayed[i]
			}
			w.By = by
			*least[i] = lesser(*least[i], *w)
		}
	}
	if bound != nil {
		for i, w := range under(trial, bound) {
			if (w.Found || !w.Optimal) && (!least[i].Found || w.AtLeast < least[i].AtLeast) {
				least[i].Optimal, least[i].AtLeast = false, w.AtLeast
			}
		}
	}
	_, err = is.Close()
	t.after.RecordOutcome(topic, !slices.ContainsFunc(least, func(w *measure.Witness) bool { return !w.Optimal }), err)
}

// witnesses lists the margins of one row, the own node's included.
func witnesses(r *Rollout, row int) (all []*measure.Witness) {
	for _, margins := range [][]measure.Margin{r.Margins, r.Own} {
		if margins != nil {
			m := &margins[row]
			all = append(all, &m.Blocking, &m.Splitting, &m.SplittingCore)
		}
	}
	return all
}
