// Package system presents a network to the models: its running core, numbered
// from 0, with quorum and blocking tests on bit sets.
package system

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/quorate/quorate/quorum"
)

// MaxNodes is the number of participants that a Set can hold.
const MaxNodes = 64

// A System is the participants of an exploration: the honest ones first, then
// the faulty ones. A node that is down never speaks, so it has no place.
type System struct {
	Honest, Faulty Set
	AnyDown        bool // some node of the core is down

	net   *quorum.Network
	core  quorum.NodeSet
	nodes []int // by place, the number in net

	reached, blocked memo[Set]
	quorum, blocking memo[bool]
}

// New selects the core's running nodes, and the faulty nodes that they trust.
func New(net *quorum.Network, down, faulty quorum.NodeSet) (*System, error) {
	s := &System{net: net, core: net.Core()}
	if s.core.Empty() {
		return nil, errors.New("the network has no quorum, so there is nothing to explore")
	}
	honest, liars := s.core.Minus(down).Minus(faulty), faulty.Intersect(net.Trusted(s.core))
	if honest.Empty() {
		return nil, errors.New("no honest node of the core is running, so there is nothing to explore")
	}
	if n := honest.Len() + liars.Len(); n > MaxNodes {
		return nil, fmt.Errorf("%d nodes would take part; the limit is %d, and few searches end with more than 5", n, MaxNodes)
	}
	place := func(nodes quorum.NodeSet) (places Set) {
		for v := range nodes.All() {
			places |= One(len(s.nodes))
			s.nodes = append(s.nodes, v)
		}
		return places
	}
	s.Honest = place(honest)
	s.Faulty = place(liars)
	s.AnyDown = !s.core.Intersect(down).Empty()

	n := len(s.nodes)
	s.reached = newMemo(n, s.findReached)
	s.blocked = newMemo(n, s.findBlocked)
	s.quorum = newMemo(n, func(set Set) bool { return !net.GreatestQuorum(s.Nodes(set)).Empty() })
	s.blocking = newMemo(n, func(set Set) bool { return net.GreatestQuorum(s.core.Minus(s.Nodes(set))).Empty() })
	return s, nil
}

// All is every participant.
func (s *System) All() Set { return s.Honest | s.Faulty }

// Nodes translates places to the network's numbers.
func (s *System) Nodes(set Set) quorum.NodeSet {
	var nodes quorum.NodeSet
	for v := range set.All() {
		nodes.Add(s.nodes[v])
	}
	return nodes
}

// Reached returns the honest nodes that see a quorum among the speakers, as SCP
// does: each by its own slices, with faulty speakers claiming whatever slices
// suit them. As in the specifications, a node need not be in the quorum itself.
func (s *System) Reached(speakers Set) Set { return s.reached.get(speakers) }

func (s *System) findReached(speakers Set) Set {
	liars := s.Nodes(speakers & s.Faulty)
	q := s.net.GreatestQuorumDespite(s.Nodes(speakers&s.Honest), liars)
	support := q.Union(liars)
	return s.honestWhere(func(v int) bool {
		if s.net.Satisfied(v, quorum.NodeSet{}) {
			return !q.Empty() // even a node that asks for nothing needs a quorum to follow
		}
		return s.net.Satisfied(v, support)
	})
}

// Blocked returns the honest nodes whose every slice holds a speaker.
func (s *System) Blocked(speakers Set) Set { return s.blocked.get(speakers) }

func (s *System) findBlocked(speakers Set) Set {
	nodes := s.Nodes(speakers)
	// A node with no slice at all would be blocked by silence.
	return s.honestWhere(func(v int) bool { return s.net.Blocked(v, nodes) && s.net.Satisfied(v, s.net.All()) })
}

func (s *System) honestWhere(keep func(node int) bool) (set Set) {
	for v := range s.Honest.All() {
		if keep(s.nodes[v]) {
			set |= One(v)
		}
	}
	return set
}

// IsQuorum reports whether the set contains a quorum of the network as it is
// configured, which is what HotStuff and Sailfish ask.
func (s *System) IsQuorum(set Set) bool { return s.quorum.get(set) }

// IsBlocking reports whether the set meets every quorum of the network.
func (s *System) IsBlocking(set Set) bool { return s.blocking.get(set) }

// Quorums yields every set that has all of must, some of may, and a quorum in
// it. It ends early when ctx does.
func (s *System) Quorums(ctx context.Context, must, may Set) iter.Seq[Set] {
	return func(yield func(Set) bool) { s.extend(ctx, must, may&^must, false, yield) }
}

// LeanQuorums is Quorums without the sets that go on growing once they hold a
// quorum. Every minimal one is among those that remain.
func (s *System) LeanQuorums(ctx context.Context, must, may Set) iter.Seq[Set] {
	return func(yield func(Set) bool) { s.extend(ctx, must, may&^must, true, yield) }
}

func (s *System) extend(ctx context.Context, set, may Set, lean bool, yield func(Set) bool) bool {
	if !s.IsQuorum(set | may) {
		return true
	}
	if may == 0 || lean && s.IsQuorum(set) {
		return ctx.Err() == nil && yield(set)
	}
	next := One(may.First())
	return s.extend(ctx, set|next, may&^next, lean, yield) && s.extend(ctx, set, may&^next, lean, yield)
}
