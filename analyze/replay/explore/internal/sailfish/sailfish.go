// Package sailfish is the model of Sailfish on one global DAG, built round by
// round with the leader last. It covers every choice of leaders and of GST.
//
// The DAG is kept in summary. A vertex's anchor is the latest leader vertex that
// it reaches, itself aside. A vertex votes for the previous leader exactly when
// that is its anchor; a new vertex's anchor follows from those of the vertices
// it links to; and committing a leader commits its anchor first, and so on
// down. So the anchors of two rounds and of all leaders decide the future. A log
// is a function of its sequence of leaders, and those are what is compared.
//
// A faulty node adds a vertex whenever it can: others are free to ignore it, so
// silence gives the adversary nothing more.
package sailfish

import (
	"context"
	"fmt"

	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
)

// Rules that can be broken on purpose.
const (
	ValidLeader  = "valid-leader"  // a leader that skips the last one needs a no-vote quorum
	ValidHistory = "valid-history" // a vertex that links to an invalid leader is ignored
	WaitForAll   = "wait-for-all"  // after GST a node hears all honest nodes, not just the leader
)

// A Model is Sailfish among given nodes, up to a round.
type Model struct {
	sys     *system.System
	nodes   int
	rounds  round
	commits func(votes system.Set) bool
	broken  string
	next    search.State
}

// New returns the model that commits a leader on a quorum of votes, and with
// onBlocking on a blocking set of them too.
func New(sys *system.System, rounds int, onBlocking bool, broken string) (*Model, error) {
	if rounds > maxRound {
		return nil, fmt.Errorf("rounds must be at most %d", maxRound)
	}
	n := sys.All().Len()
	m := &Model{sys, n, round(rounds), sys.IsQuorum, broken, make(search.State, n+2)}
	if onBlocking {
		// Where two quorums are disjoint, neither is a blocking set.
		m.commits = func(votes system.Set) bool { return sys.IsBlocking(votes) || sys.IsQuorum(votes) }
	}
	return m, nil
}

// Shape implements [search.Model].
func (m *Model) Shape() (nodes, shared int) { return m.nodes, 2 }

const (
	startRound = iota
	addVertex
	stuck
	equivocate
)

// Next implements [search.Model].
func (m *Model) Next(ctx context.Context, s search.State, emit func(search.State, search.Move)) {
	p := m.progress(s)
	current, previous := m.layers(s)
	waiting := m.sys.All() &^ current.moved
	switch {
	case m.flagged(s, misled) != 0:
	case p.now == 0:
		m.start(s, p, previous.leader, emit)
		m.equivocate(ctx, s, emit)
	case waiting&^current.leader != 0:
		m.extend(ctx, s, (waiting &^ current.leader).First(), &current, &previous, emit)
	case waiting != 0:
		m.extend(ctx, s, waiting.First(), &current, &previous, emit)
	case p.now < m.rounds:
		m.start(s, p, previous.leader, emit)
	}
}

// start opens the next round under any leader, before or after GST.
func (m *Model) start(s search.State, was progress, leaderToCommit system.Set, emit func(search.State, search.Move)) {
	p := was
	p.now, p.wasStable, p.owed = was.now+1, was.stable, was.wasStable && leaderToCommit&m.sys.Honest != 0
	open := func(leader system.Set) {
		for v, w := range s[:m.nodes] {
			m.next[v] = w&missed | w&(slotMask&^moved)<<slotBits
			if leader.Has(v) {
				m.next[v] |= leads
			}
			if p.now == 1 {
				m.next[v] |= exists | moved
			}
		}
		for _, p.stable = range []bool{was.stable, true} {
			m.store(m.next, p)
			move := search.Move{Kind: startRound, Nodes: leader}
			if p.stable != was.stable {
				move.A = 1
			}
			emit(m.next, move)
		}
	}
	for v := range m.nodes {
		open(system.One(v))
	}
	if m.sys.AnyDown {
		open(0)
	}
}

// extend adds the vertex of node v, with each set of links that it may choose.
func (m *Model) extend(ctx context.Context, s search.State, v int, current, previous *layer, emit func(search.State, search.Move)) {
	was, self, honest := m.progress(s), system.One(v), m.sys.Honest.Has(v)
	lastLeader, votes := previous.leader&previous.exist, previous.byAnchor[was.now-2]
	var timely system.Set
	if honest && was.wasStable {
		timely = previous.exist & m.sys.Honest
	}
	must := timely
	if m.broken == WaitForAll {
		must &= lastLeader
	}
	// In round 2, anchor 0 counts as a vote, which makes the first leader valid.
	valid := func(seen system.Set) bool {
		return votes&lastLeader != 0 || m.sys.IsQuorum(seen&^votes)
	}
	lawful := func(links system.Set) bool {
		switch {
		case links&lastLeader == 0:
			noVotes := current.exist&^current.byAnchor[was.now-1] | self
			return !honest || current.leader != self || m.sys.IsQuorum(noVotes)
		case honest:
			return valid(links)
		}
		return valid(previous.exist)
	}

	copy(m.next, s)
	able := false
	for links := range m.sys.Quorums(ctx, must, previous.exist) {
		allowed := lawful(links)
		if !allowed && m.broken != ValidLeader && (honest || m.broken != ValidHistory) {
			continue
		}
		able = true
		p, anchor := was, was.now-1
		if links&lastLeader == 0 {
			for anchor--; links&previous.byAnchor[anchor] == 0; {
				anchor--
			}
		}
		if !allowed && links&lastLeader != 0 && !valid(previous.exist) {
			p.invalid |= 1 << anchor
		}
		if current.leader == self {
			p.anchors |= uint64(anchor) << (p.now * roundBits)
		}
		m.next[v] = s[v] | exists | moved | uint64(anchor)
		move := search.Move{Kind: addVertex, Node: v, Nodes: links}
		if honest && p.now > 2 && links&votes != 0 && m.commits(links&votes) {
			p.commit(p.now - 2)
			move.A = int(p.now - 2)
		} else if honest && p.owed {
			m.next[v] |= missed
		}
		switch hasty := timely&^links != 0; {
		case hasty && p.owed, p.commitsInvalid():
			move.Breach = search.Telling
		case hasty, !allowed:
			move.Breach = search.Idle
		}
		m.store(m.next, p)
		emit(m.next, move)
	}
	if !able {
		m.next[v] |= moved
		emit(m.next, search.Move{Kind: stuck, Node: v})
	}
}

// equivocate tests what the global DAG takes for granted. Reliable broadcast
// delivers a vertex once a quorum has echoed it, so two quorums with no honest
// node in common can deliver two different ones.
func (m *Model) equivocate(ctx context.Context, s search.State, emit func(search.State, search.Move)) {
	if m.sys.Faulty == 0 {
		return
	}
	for q := range m.sys.LeanQuorums(ctx, m.sys.Faulty, m.sys.Honest) {
		side := q & m.sys.Honest
		if side == 0 {
			side = system.One(0)
		}
		if rest := m.sys.Honest &^ side; rest != 0 && m.sys.IsQuorum(rest|m.sys.Faulty) {
			copy(m.next, s)
			for v := range rest.All() {
				m.next[v] |= misled
			}
			emit(m.next, search.Move{Kind: equivocate, Node: m.sys.Faulty.First(), Nodes: side})
			return
		}
	}
}
