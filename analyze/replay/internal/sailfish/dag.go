package sailfish

import (
	"slices"

	"github.com/quorate/quorate/quorum"
)

type vertex struct {
	*body
	links quorum.NodeSet
}

// A layer is one round of a node's DAG.
type layer struct {
	vertices map[int]*vertex // by seat
	present  quorum.NodeSet
	votes    quorum.NodeSet // those that link to the leader of the round before
	ordered  quorum.NodeSet
}

func (n *node) layer(round uint64) *layer {
	if n.dag[round] == nil {
		n.dag[round] = &layer{vertices: map[int]*vertex{}}
	}
	return n.dag[round]
}

// deliver takes a vertex from reliable broadcast. It waits outside the DAG until
// it is valid, so whatever links to an invalid vertex stays outside too.
func (n *node) deliver(v *vertex) {
	n.pending = append(n.pending, v)
	for {
		i := slices.IndexFunc(n.pending, n.valid)
		if i < 0 {
			break
		}
		v := n.pending[i]
		n.pending = slices.Delete(n.pending, i, i+1)
		n.insert(v)
	}
	n.advance()
}

func (n *node) valid(v *vertex) bool {
	round := v.At.Round
	return round == 1 || v.links.SubsetOf(n.layer(round-1).present) &&
		(int(v.At.Source) != n.Leader(round) || v.links.Has(n.Leader(round-1)) || n.noVoteQuorum(round))
}

// noVoteQuorum reports whether the leader of a round may pass over the one before:
// with itself, a quorum has vertices in the round that do not vote. The voters
// are then not even a blocking set, so neither commit rule can fire anywhere.
func (n *node) noVoteQuorum(round uint64) bool {
	l := n.layer(round)
	seats := l.present.Minus(l.votes)
	seats.Add(n.Leader(round))
	return n.IsQuorum(seats)
}

func (n *node) insert(v *vertex) {
	round, seat := v.At.Round, int(v.At.Source)
	l := n.layer(round)
	l.vertices[seat] = v
	l.present.Add(seat)
	if round > 1 && v.links.Has(n.Leader(round-1)) {
		if l.votes.Add(seat); round-1 > n.committed && n.commits(l.votes) {
			n.commit(round - 1)
		}
	}
}

// below returns the vertices that those of a round link to.
func (n *node) below(round uint64, seats quorum.NodeSet) (links quorum.NodeSet) {
	for seat := range seats.All() {
		links = links.Union(n.dag[round].vertices[seat].links)
	}
	return links
}

// commit commits the leader of a round, after the latest leader that it reaches,
// and so on back to the last one committed. Some other node may have committed
// those directly, and every later leader reaches any that one could have.
func (n *node) commit(round uint64) {
	leaders := []uint64{round}
	reached := quorum.NewNodeSet(n.Leader(round))
	for r := round - 1; r > n.committed; r-- {
		if reached = n.below(r+1, reached); reached.Has(n.Leader(r)) {
			leaders, reached = append(leaders, r), quorum.NewNodeSet(n.Leader(r))
		}
	}
	n.committed = round
	for _, r := range slices.Backward(leaders) {
		n.order(r, quorum.NewNodeSet(n.Leader(r)))
	}
}

// order appends vertices and their history to the log, by round and then seat.
func (n *node) order(round uint64, seats quorum.NodeSet) {
	l := n.layer(round)
	if seats = seats.Minus(l.ordered); seats.Empty() {
		return
	}
	n.order(round-1, n.below(round, seats))
	for seat := range seats.All() {
		l.ordered.Add(seat)
		n.logged++
		n.env.Decide(n.logged, "committed", l.vertices[seat].Command)
	}
}
