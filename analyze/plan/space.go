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

func newSpace(change *load.Change, before, after *quorum.Network) *space {
	s := &space{start: &state{net: before}, end: &state{net: after}, keyMoves: map[string]int{}, starting: -1, retiring: -1, known: map[string]*state{}}
	s.config = newConfigChange(change, s.end)
	hashes, index := map[*quorum.Set][32]byte{}, map[[2][32]byte]*class{}
	hash := func(set *quorum.Set) [32]byte {
		if _, ok := hashes[set]; !ok && set != nil {
			hashes[set] = set.Normalize().Hash()
		}
		return hashes[set]
	}
	for v := range before.Len() {
		was, is := before.Node(v).QuorumSet, after.Node(v).QuorumSet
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
	return slices.AppendSeq(slices.Collect(s.end.made.Minus(late).All()), late.All())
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

// state returns nil where stellar-core would refuse what a choice gives.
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
		if st.doc != nil && slices.Contains(st.doc.Selves(), nodes[v].ID) {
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
