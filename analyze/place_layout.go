package analyze

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/quorate/quorate/analyze/internal/moves"
	"github.com/quorate/quorate/quorum"
)

// A layout asks for the core's margins with its nodes in any places. A list of places has one
// for each node: the number of a group or, beyond those, a place that is the node's own.
type layout struct {
	ctx    context.Context
	net    *quorum.Network // only what the core trusts, so it has node numbers of its own
	origin []int           // each node's number in the whole network
	groups *quorum.Grouping
	home   []int
	opts   Options

	symmetry
	shapes    map[Kind][]shape // of the dangerous sets that the engine has found
	questions int              // put to smallest
	answers   map[string]Result
}

func newLayout(ctx context.Context, net *quorum.Network, opts Options) *layout {
	l := &layout{ctx: ctx, net: net.Subnetwork(net.Trusted(net.Core())), groups: opts.Groups, opts: opts, answers: map[string]Result{}}
	for _, n := range l.net.Nodes() {
		v, _ := net.Index(n.ID)
		l.origin, l.home = append(l.origin, v), append(l.home, opts.Groups.Of(v))
	}
	l.opts.Down, l.opts.Faulty, l.opts.Progress = l.inner(opts.Down), l.inner(opts.Faulty), nil
	l.symmetry, l.shapes = l.findSymmetry(), map[Kind][]shape{}
	return l
}

func (l *layout) inner(nodes quorum.NodeSet) (inner quorum.NodeSet) {
	for v, origin := range l.origin {
		if nodes.Has(origin) {
			inner.Add(v)
		}
	}
	return inner
}

func (l *layout) outer(nodes quorum.NodeSet) (outer quorum.NodeSet) {
	for v := range nodes.All() {
		outer.Add(l.origin[v])
	}
	return outer
}

// apart returns the places with some nodes each in one of its own.
func (l *layout) apart(moved quorum.NodeSet) []int {
	places := slices.Clone(l.home)
	for v := range moved.All() {
		places[v] = l.groups.Len() + v
	}
	return places
}

// smallest asks the engine once for each kind and list of places, since nothing else varies.
func (l *layout) smallest(places []int, kind Kind) (r Result, err error) {
	l.questions++
	key := fmt.Sprint(kind, places)
	r, known := l.answers[key]
	if known {
		return r, nil
	}
	if r, err = l.askEngine(places, kind); err == nil {
		l.answers[key] = r
	}
	return r, err
}

func (l *layout) askEngine(places []int, kind Kind) (Result, error) {
	nodes := make([]quorum.Node, len(places))
	for v, place := range places {
		nodes[v] = quorum.Node{ID: l.net.Node(v).ID, Fields: map[string]string{"place": strconv.Itoa(place)}}
	}
	opts := l.opts
	opts.CoreOnly = kind == SplittingSets
	net, err := quorum.New(nodes)
	if err == nil && len(nodes) > 0 {
		opts.Groups, err = net.GroupBy("place")
	}
	if err != nil {
		return Result{}, err
	}
	r, err := Smallest(l.ctx, l.net, kind, opts)
	if err == nil && !r.Optimal {
		err = l.ctx.Err()
	}
	if !r.Found || err != nil {
		return Result{Size: Unbounded}, err
	}
	// A blocking set has whole groups. The fewer nodes it names, the more it rules out.
	up := l.net.All().Minus(l.opts.Down).Minus(l.opts.Faulty).Minus(r.Nodes)
	for _, v := range slices.Collect(r.Nodes.All()) {
		if more := up.Union(quorum.NewNodeSet(v)); kind == BlockingSets && l.net.GreatestQuorum(more).Empty() {
			up = more
			r.Nodes.Remove(v)
		}
	}
	form := l.shapeOf(r.Nodes)
	if !slices.ContainsFunc(l.shapes[kind], func(known shape) bool { return slices.EqualFunc(known, form, slices.Equal) }) {
		l.shapes[kind] = append(l.shapes[kind], form)
	}
	return r, nil
}

func (l *layout) margins(places []int) (CoreMargins, error) {
	halt, haltErr := l.smallest(places, BlockingSets)
	fork, forkErr := l.smallest(places, SplittingSets)
	return CoreMargins{halt.Size, fork.Size}, cmp.Or(haltErr, forkErr)
}

// A danger is nodes whose failure halts or forks, and that are in fewer places than the floor.
type danger struct {
	nodes    quorum.NodeSet
	floor    int
	recalled bool // without the engine
}

// danger returns nil if the margins reach the floors.
func (l *layout) danger(places []int, floors CoreMargins) (*danger, error) {
	kinds, least := []Kind{SplittingSets, BlockingSets}, []int{floors.Splitting, floors.Blocking}
	for i, kind := range kinds {
		if least[i] == 0 {
			continue
		}
		if nodes, ok := l.recall(l.shapes[kind], places, least[i]-1); ok {
			return &danger{nodes, least[i], true}, nil
		}
	}
	for i, kind := range kinds {
		if least[i] == 0 {
			continue
		}
		if r, err := l.smallest(places, kind); err != nil || r.Size < least[i] {
			return &danger{r.Nodes, least[i], false}, err
		}
	}
	return nil, nil
}

// A cellSearch is a search for moves, with the nodes of each of its cells.
type cellSearch struct {
	*layout
	moves.Search
	cells  []quorum.NodeSet
	moved  quorum.NodeSet // already
	floors CoreMargins
}

func (l *layout) search(floors CoreMargins, moved, movable quorum.NodeSet) *cellSearch {
	s, roles := &cellSearch{layout: l, moved: moved, floors: floors}, make([]string, l.net.Len())
	for v := range roles {
		roles[v] = fmt.Sprint(l.class[v], moved.Has(v), movable.Has(v))
	}
	byCell := func(u, v int) int { return cmp.Or(l.home[u]-l.home[v], cmp.Compare(roles[u], roles[v])) }
	for _, v := range slices.SortedStableFunc(l.net.All().All(), byCell) {
		if len(s.cells) == 0 || byCell(s.cells[len(s.cells)-1].First(), v) != 0 {
			s.cells = append(s.cells, quorum.NodeSet{})
		}
		s.cells[len(s.cells)-1].Add(v)
	}
	for _, cell := range s.cells {
		s.Cells = append(s.Cells, moves.Cell{
			Group: l.home[cell.First()], Size: cell.Len(), Least: cell.Intersect(moved).Len(), Most: cell.Intersect(movable.Union(moved)).Len(),
		})
	}
	s.Ask = s.ask
	return s
}

func (s *cellSearch) ask(moved []int) (*moves.Danger, error) {
	found, err := s.danger(s.apart(s.nodes(moved)), s.floors)
	if found == nil || err != nil {
		return nil, err
	}
	d := &moves.Danger{Floor: found.floor, Cheap: found.recalled}
	for cell, count := range s.counts(found.nodes) {
		if count > 0 {
			d.Takes = append(d.Takes, moves.Take{Cell: cell, Count: count})
		}
	}
	return d, nil
}

func (s *cellSearch) counts(nodes quorum.NodeSet) (counts []int) {
	for _, cell := range s.cells {
		counts = append(counts, cell.Intersect(nodes).Len())
	}
	return counts
}

// nodes takes the first so many of each cell.
func (s *cellSearch) nodes(counts []int) (nodes quorum.NodeSet) {
	for i, cell := range s.cells {
		if counts[i] > 0 {
			nodes = nodes.Union(quorum.NewNodeSet(slices.Collect(cell.All())[:counts[i]]...))
		}
	}
	return nodes
}
