// Package nomination is the model of SCP's nomination over hashes, whose
// pre-images travel separately.
//
// The specification lets a node time out at any moment and take anyone as its
// leader, and nothing reads the round number. So a timeout is folded into the
// vote that follows it, and the model covers any number of rounds. Faulty nodes
// count as having voted for and accepted every value.
package nomination

import (
	"context"
	"fmt"

	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
)

// A Stage is a step of federated voting.
type Stage int

// The steps before which a node can be made to hold the pre-image.
const (
	Vote Stage = iota
	Accept
	Confirm
)

const maxValues = 8

// A node's word has a set of values for each fact.
type fact int

const (
	holds fact = iota * maxValues // the pre-image
	voted
	accepted
	confirmed
)

func bit(f fact, value int) uint64     { return 1 << (int(f) + value) }
func valuesOf(w uint64, f fact) uint64 { return w >> f & (1<<maxValues - 1) }

// mayVote reports whether a node has no candidate yet. The specification's
// algorithm asks this only of a follower, but its text and the draft ask it of a
// leader too, and the stall that it describes depends on that.
func mayVote(w uint64) bool { return valuesOf(w, confirmed) == 0 }

// A Model is nomination among given nodes.
type Model struct {
	sys      *system.System
	values   int
	preimage Stage
	able     system.Set // the honest nodes that are in some quorum of running nodes
	next     search.State
}

// New returns the model in which a node waits for a pre-image before a stage.
func New(sys *system.System, values int, preimage Stage) (*Model, error) {
	if values > maxValues {
		return nil, fmt.Errorf("values must be at most %d", maxValues)
	}
	return &Model{sys, values, preimage, sys.Reached(sys.All()), make(search.State, sys.Honest.Len())}, nil
}

// Shape implements [search.Model].
func (m *Model) Shape() (nodes, shared int) { return len(m.next), 0 }

// who returns the honest nodes of which a fact is true.
func who(s search.State, f fact, value int) (set system.Set) {
	for v, w := range s {
		set |= system.Set(w>>(int(f)+value)&1) << v
	}
	return set
}

// allowed returns the nodes that pre-images do not keep from a stage.
func (m *Model) allowed(stage Stage, holders system.Set) system.Set {
	if stage < m.preimage {
		return m.sys.Honest
	}
	return holders
}

const (
	propose = iota
	echo
	accept
	confirm
	receive
)

// Next implements [search.Model].
func (m *Model) Next(_ context.Context, s search.State, emit func(search.State, search.Move)) {
	copy(m.next, s)
	step := func(v int, gain uint64, move search.Move) {
		if gain&^s[v] != 0 {
			m.next[v], move.Node = s[v]|gain, v
			emit(m.next, move)
			m.next[v] = s[v]
		}
	}
	follow := func(v, leader int, values uint64) {
		if m.preimage == Vote {
			values &= valuesOf(s[v], holds)
		}
		if mayVote(s[v]) {
			step(v, values<<voted, search.Move{Kind: echo, Nodes: system.One(leader), A: int(values)})
		}
	}
	for v := range s {
		for leader, w := range s {
			follow(v, leader, valuesOf(w, voted))
		}
	}
	for x := range m.values {
		holders, acceptors := who(s, holds, x), who(s, accepted, x)|m.sys.Faulty
		mayAccept := m.allowed(Accept, holders) & (m.sys.Reached(who(s, voted, x)|acceptors) | m.sys.Blocked(acceptors))
		mayConfirm := holders & m.sys.Reached(acceptors)
		for v := range s {
			if m.sys.Faulty != 0 {
				follow(v, m.sys.Faulty.First(), 1<<x)
			}
			if mayVote(s[v]) {
				step(v, bit(holds, x)|bit(voted, x), search.Move{Kind: propose, A: 1 << x})
			}
			if mayAccept.Has(v) {
				step(v, bit(accepted, x), search.Move{Kind: accept, A: 1 << x})
			}
			if mayConfirm.Has(v) {
				step(v, bit(confirmed, x), search.Move{Kind: confirm, A: 1 << x})
			}
			step(v, bit(holds, x), search.Move{Kind: receive, A: 1 << x})
		}
	}
}

// Tell implements [search.Model].
func (m *Model) Tell(s search.State, move search.Move, name search.Namer) (string, system.Set, string) {
	by, values := system.One(move.Node), spell(uint64(move.A))
	without := ""
	if uint64(move.A)&^valuesOf(s[move.Node], holds) != 0 {
		without = ", without the pre-image"
	}
	switch move.Kind {
	case propose:
		return "propose", by, fmt.Sprintf("%s leads a round and votes for %s, whose pre-image it has", name(by), values)
	case echo:
		return "vote", by, fmt.Sprintf("%s follows %s and votes for %s%s", name(by), name(move.Nodes), values, without)
	case accept:
		return "accept", by, fmt.Sprintf("%s accepts %s%s", name(by), values, without)
	case confirm:
		return "confirm", by, fmt.Sprintf("%s confirms %s, enters balloting and stops voting", name(by), values)
	}
	return "receive", by, fmt.Sprintf("%s receives the pre-image of %s", name(by), values)
}

func spell(values uint64) (text string) {
	for x := range system.Set(values).All() {
		if text != "" {
			text += " and "
		}
		text += search.Value(x)
	}
	return text
}
