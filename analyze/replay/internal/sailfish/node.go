// Package sailfish is signature-free Sailfish: in each round every node adds a
// vertex to a DAG by reliable broadcast, and the votes for a round's leader are
// links to its vertex from the next. Any set that contains a quorum of the
// network stands for n-f nodes, and any that meets every quorum for f+1. Each
// vertex carries one command, and the n-th vertex of the log decides slot n.
package sailfish

import (
	"strconv"

	"github.com/quorate/quorate/analyze/replay/internal/committee"
	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/quorum"
)

// Protocol runs Sailfish among the members of a simulation. A leader is committed
// on a quorum of votes, and with onBlocking on a blocking set of them too.
func Protocol(onBlocking bool) sim.Protocol {
	return func(w *sim.World) func(*sim.Env) (sim.Machine, error) {
		shared := &run{Committee: committee.New(w), slots: uint64(w.Slots)}
		if shared.commits = shared.IsQuorum; onBlocking {
			// Where two quorums are disjoint, neither is a blocking set.
			shared.commits = func(votes quorum.NodeSet) bool { return shared.IsBlocking(votes) || shared.IsQuorum(votes) }
		}
		return func(env *sim.Env) (sim.Machine, error) {
			return &node{run: shared, env: env, seat: shared.Seat(env.Self), instances: map[position]*instance{}, dag: map[uint64]*layer{}}, nil
		}
	}
}

// A run is what the nodes of one simulation share.
type run struct {
	*committee.Committee
	commits func(votes quorum.NodeSet) bool
	slots   uint64
	checked sim.Cache[*parsed]
}

type node struct {
	*run
	env  *sim.Env
	seat int

	instances map[position]*instance
	pending   []*vertex
	dag       map[uint64]*layer

	round     uint64
	timedOut  bool   // the wait for this round's leader is over
	committed uint64 // the round of the last leader committed
	logged    uint64
}

// Start implements [sim.Machine].
func (n *node) Start() { n.enter(true) }

// Timeout implements [sim.Machine].
func (n *node) Timeout(t sim.Timer) {
	if t.N != n.round || n.finished() {
		return
	}
	if n.timedOut = true; !n.layer(n.round).present.Has(n.Leader(n.round)) {
		n.env.Note(n.logged+1, "timed out in", roundName(n.round))
	}
	n.advance()
}

// finished reports that there are no more commands. The node still relays, so
// others get the vertices on which it committed.
func (n *node) finished() bool { return n.logged >= n.slots }

// advance leaves each round that has a quorum of vertices and either its leader's
// or a reason not to wait for that.
func (n *node) advance() {
	for !n.finished() {
		this, next := n.layer(n.round), n.layer(n.round+1)
		if !n.IsQuorum(this.present) {
			return
		}
		// Once the round after the next is complete, a vertex would come too late.
		behind := n.IsQuorum(n.layer(n.round + 2).present)
		switch {
		case behind, this.present.Has(n.Leader(n.round)):
		case !n.timedOut && (next.present.Empty() || !n.IsBlocking(next.present)):
			return
		case n.Leader(n.round+1) == n.seat && !n.noVoteQuorum(n.round+1):
			return
		}
		n.enter(!behind)
	}
}

func (n *node) enter(withVertex bool) {
	links := n.layer(n.round).present
	n.round, n.timedOut = n.round+1, false
	// In good times the last commit is two rounds back.
	failures := max(n.round, n.committed+2) - n.committed - 2
	n.env.After(n.Committee.Timeout(failures), sim.Timer{N: n.round})
	if !withVertex {
		return
	}
	v := &body{position{n.round, uint32(n.seat)}, n.env.Input(n.round), pack(links)}
	if n.round > 1 && links.Has(n.Leader(n.round-1)) {
		n.env.Note(n.logged+1, "voted for the leader of", roundName(n.round-1))
	}
	if n.Leader(n.round) == n.seat {
		n.env.Note(n.logged+1, "led "+roundName(n.round)+" with", v.Command)
	}
	n.announce(&message{Phase: propose, Body: v})
}

func roundName(round uint64) string { return "round " + strconv.FormatUint(round, 10) }
