package plan

import (
	"fmt"
	"slices"

	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// A space is the states between the two sides of a change.
type space struct {
	start, end *state
	config     *configChange // nil for a change of a network

	classes  []*class
	moves    []move
	keyMoves map[string]int
	rounds   map[int]int // for the move of one key, how many keys of its level make such a move before it
	// stragglers leave their own sets for that of a class with the first step.
	stragglers quorum.NodeSet
	down       quorum.NodeSet
	// The moves of the nodes that have a quorum set on one side only, or -1.
	starting, retiring int

	known map[string]*state // by what their nodes use
}

// A class is the nodes that go from one set to another.
type class struct {
	*blend
	nodes quorum.NodeSet
}

// A state is a network between the two sides, with its config if the change is one's.
type state struct {
	made  quorum.NodeSet // the moves
	net   *quorum.Network
	draft *cfgedit.Draft
	doc   *format.Document
	// inherits says that stellar-core would refuse it for a fault that only the new config has.
	inherits bool
}

// newSpace divides a change into moves. With inLine, all the nodes that end on one set pass through the
// same sets, which start from the commonest of their old ones. Otherwise each starts from its own.
func newSpace(change *load.Change, before, after *quorum.Network, down quorum.NodeSet, inLine bool) *space {
	s := &space{
		start: &state{net: before}, end: &state{net: after}, down: down, starting: -1, retiring: -1,
		keyMoves: map[string]int{}, rounds: map[int]int{}, known: map[string]*state{},
	}
	s.config = newConfigChange(change, s.end)
	hashes, index := map[*quorum.Set][32]byte{}, map[[2][32]byte]*class{}
	hash := func(set *quorum.Set) [32]byte {
		if _, ok := hashes[set]; !ok && set != nil {
			hashes[set] = set.Normalize().Hash()
		}
		return hashes[set]
	}
	changing := before.Select(func(n *quorum.Node) bool {
		v, _ := before.Index(n.ID)
		return n.QuorumSet != nil && after.Node(v).QuorumSet != nil && hash(n.QuorumSet) != hash(after.Node(v).QuorumSet)
	})
	leads := map[[32]byte]*quorum.Set{}
	if inLine {
		core := before.Core()
		for _, group := range after.BySet(changing) {
			if inCore := group.Intersect(core); !inCore.Empty() {
				group = inCore
			}
			leads[hash(after.Node(group.First()).QuorumSet)] = before.Node(before.MostCommonSet(group).First()).QuorumSet
		}
	}
	for v := range before.Len() {
		was, is := before.Node(v).QuorumSet, after.Node(v).QuorumSet
		// A node that has the new set already is brought into line only if it adopts the config.
		if lead := leads[hash(is)]; lead != nil && was != nil && hash(was) != hash(lead) && (changing.Has(v) || s.config.isOf(after.Node(v))) {
			was = lead
			s.stragglers.Add(v)
		}
		pair := [2][32]byte{hash(was), hash(is)}
		switch {
		case was == nil && is != nil && s.starting < 0:
			s.starting, s.moves = len(s.moves), append(s.moves, starting)
		case was != nil && is == nil && s.retiring < 0:
			s.retiring, s.moves = len(s.moves), append(s.moves, retiring)
		case was != nil && is != nil && pair[0] != pair[1]:
			if index[pair] == nil {
				index[pair] = &class{blend: s.merge(was.Normalize(), is.Normalize())}
				s.classes = append(s.classes, index[pair])
			}
			index[pair].nodes.Add(v)
		}
	}
	// A node that starts or retires keeps step with the nodes that share its set.
	for v := range before.Len() {
		was, is := before.Node(v).QuorumSet, after.Node(v).QuorumSet
		if i := slices.IndexFunc(s.classes, func(c *class) bool {
			return was == nil && hash(is) == hash(c.after) || is == nil && hash(was) == hash(c.before)
		}); i >= 0 {
			s.classes[i].nodes.Add(v)
		}
	}
	for i := range s.moves {
		s.end.made.Add(i)
	}
	return s
}

// byPreference numbers the moves, and puts last those that bring in a validator without
// an archive, which stellar-core may refuse.
func (s *space) byPreference() []int {
	var late quorum.NodeSet
	for id, i := range s.keyMoves {
		if v, _ := s.end.net.Index(id); s.end.net.Node(v).HistoryURL == "" {
			late.Add(i)
		}
	}
	byRound := func(moves quorum.NodeSet) []int {
		return slices.SortedStableFunc(moves.All(), func(a, b int) int { return s.rounds[a] - s.rounds[b] })
	}
	return append(byRound(s.end.made.Minus(late)), byRound(late)...)
}

// states returns the distinct states that some choices give, other than the two ends.
func (s *space) states(choices []choice, inherit bool) (states []*state) {
	for _, c := range choices {
		if st := s.state(c); st != nil && (inherit || !st.inherits) && !slices.Contains(states, st) {
			states = append(states, st)
		}
	}
	return states
}

// trustsTheDead reports a set that lists a key which is down, and which the goal lacks.
func (s *space) trustsTheDead(set, goal *quorum.Set) bool {
	net := s.end.net
	return !net.Indexes(set.Members()).Intersect(s.down).SubsetOf(net.Indexes(goal.Members()))
}

// state returns nil where stellar-core would refuse what a choice gives, or it trusts the dead.
func (s *space) state(c choice) *state {
	sets, name := make([]*quorum.Set, len(s.classes)), fmt.Sprint(slices.Collect(c.made.All()))
	for i, class := range s.classes {
		sets[i] = class.set(c, 0)
		if s.config == nil || !s.config.generated() {
			name += fmt.Sprint(sets[i].Hash())
		}
	}
	if st, ok := s.known[name]; ok {
		return st
	}
	s.known[name] = nil
	for i, class := range s.classes {
		if s.trustsTheDead(sets[i], class.after) {
			return nil
		}
	}
	st := &state{made: c.made}
	if s.config != nil {
		if !s.config.write(st, s, sets) {
			return nil
		}
	} else {
		for i, class := range s.classes {
			if !fit(sets[i], class.before, class.after) {
				return nil
			}
		}
	}
	nodes := s.end.net.Nodes()
	for i, class := range s.classes {
		for v := range class.nodes.All() {
			nodes[v].QuorumSet, nodes[v].AdvertisedHash = sets[i], ""
		}
	}
	for v := range nodes {
		switch was, is := s.start.net.Node(v), s.end.net.Node(v); {
		case was.QuorumSet == nil && !c.made.Has(s.starting), is.QuorumSet == nil && c.made.Has(s.retiring):
			nodes[v].QuorumSet = nil
		case nodes[v].QuorumSet == nil:
			nodes[v].QuorumSet = was.QuorumSet
		}
		if s.config.isOf(&nodes[v]) {
			nodes[v].QuorumSet = st.doc.Nodes[0].QuorumSet
		}
		// A validator that becomes a watcher votes until the last step, and the reverse from it.
		nodes[v].Role = s.start.net.Node(v).Role
	}
	if st.net, _ = quorum.New(nodes); st.net != nil {
		s.known[name] = st
	}
	return s.known[name]
}

// fit reports whether a set has entries, and breaks no rule of stellar-core that both ends keep.
func fit(set, before, after *quorum.Set) bool {
	return set.Size() > 0 && (corecfg.Accepts(set) || !corecfg.Accepts(before) || !corecfg.Accepts(after))
}
