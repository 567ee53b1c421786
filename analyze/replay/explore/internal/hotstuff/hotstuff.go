// Package hotstuff is the model of event-driven HotStuff's safety rules: one
// vote per height, the lock, the safe-node rule and the three-chain commit.
// There is no pacemaker: any leader may propose any block at any time.
//
// Three reductions keep it small, and lose no conflicting commit.
//
// A node votes at rising heights and a block cites only lower ones, so any
// execution can be reordered to go height by height.
//
// A block that gets no certificate cannot be locked, cited or committed
// directly. All that remains of it is that it may move a lock, which is a step
// of its own here, and that it uses up votes. So only certified blocks are
// kept, each with its nearest certified ancestor as its parent, and a block gets
// no more votes than it needs.
//
// Leaving out a height that has no certified block changes no comparison of
// heights and can only make more parents direct. So no height is left empty.
package hotstuff

import (
	"context"
	"fmt"

	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
)

// Rules that can be broken on purpose.
const (
	SafeNode     = "safe-node"     // a vote respects the lock
	DirectParent = "direct-parent" // a three-chain has consecutive heights
	VoteOnce     = "vote-once"     // one vote per height
)

// A Model is HotStuff among given nodes, up to a height.
type Model struct {
	sys     *system.System
	nodes   int
	heights int
	broken  string
	next    search.State
}

// New returns the model with blocks at heights from 1 to rounds.
func New(sys *system.System, rounds int, broken string) (*Model, error) {
	if rounds > maxHeight {
		return nil, fmt.Errorf("rounds must be at most %d", maxHeight)
	}
	n := sys.Honest.Len()
	return &Model{sys, n, rounds, broken, make(search.State, n+(2*rounds+blocksPerWord-1)/blocksPerWord)}, nil
}

// Shape implements [search.Model].
func (m *Model) Shape() (nodes, shared int) { return m.nodes, len(m.next) - m.nodes }

const (
	certify = iota
	relock
)

// Next implements [search.Model].
func (m *Model) Next(ctx context.Context, s search.State, emit func(search.State, search.Move)) {
	t := m.tree(s)
	if t.top.height() < m.heights {
		m.propose(ctx, s, &t, block(2*t.top.height()+1), emit)
	}
	if t.top%2 == 1 {
		m.propose(ctx, s, &t, t.top+1, emit)
	}
	if t.top.height() == m.heights && !m.mayRival(s, t.top) {
		return // locks no longer matter
	}
	copy(m.next, s)
	for b := range t.blocks() {
		for v, w := range s[:m.nodes] {
			if target := t.justify[b]; target.height() > lock(w).height() {
				m.next[v] = withLock(w, target)
				emit(m.next, search.Move{Kind: relock, Node: v, A: int(b)})
				m.next[v] = w
			}
		}
	}
}

// unspent returns the honest nodes that may still vote at the top height.
func (m *Model) unspent(s search.State) (set system.Set) {
	for v, w := range s[:m.nodes] {
		if w&mayVote != 0 {
			set |= system.One(v)
		}
	}
	return set
}

// mayRival reports whether a second block can be certified beside top.
func (m *Model) mayRival(s search.State, top block) bool {
	return top%2 == 1 && m.sys.IsQuorum(m.unspent(s)|m.sys.Faulty)
}

// propose certifies b in every way that the nodes allow.
func (m *Model) propose(ctx context.Context, s search.State, t *tree, b block, emit func(search.State, search.Move)) {
	free := m.sys.Honest
	if b%2 == 0 {
		free = m.unspent(s)
	}
	if !m.sys.IsQuorum(free | m.sys.Faulty) {
		return
	}
	for parent := range t.blocks() {
		if parent.height() == b.height() {
			continue
		}
		for justify := range t.lineage(parent) {
			var safe system.Set
			for v := range free.All() {
				locked := lock(s[v])
				if t.extends(parent, locked) || justify.height() > locked.height() {
					safe |= system.One(v)
				}
			}
			willing := safe
			if m.broken == SafeNode {
				willing = free
			}
			for voters := range m.sys.LeanQuorums(ctx, m.sys.Faulty, willing) {
				copy(m.next, s)
				m.add(m.next, b, parent, justify)
				m.recordVotes(b, voters, t.justify[justify])
				move := search.Move{Kind: certify, Nodes: voters, A: int(b), B: int(parent), C: int(justify)}
				if m.breaches(b, t.justify[justify], voters&m.sys.Honest&^safe) {
					move.Breach = search.Telling
				}
				emit(m.next, move)
			}
		}
	}
}

// breaches reports whether certifying b, whose three-chain starts at first, does
// what the broken rule prevents. The unsafe voters go against their locks.
func (m *Model) breaches(b, first block, unsafe system.Set) bool {
	switch m.broken {
	case DirectParent:
		return first != genesis && b.height() != first.height()+2
	case VoteOnce:
		return b%2 == 0 // nobody is spent, so the first block's voters may be among these
	}
	return unsafe != 0
}

// recordVotes moves the voters' locks up to target. It forgets what can no
// longer matter, so that more states coincide.
func (m *Model) recordVotes(b block, voters system.Set, target block) {
	for v, w := range m.next[:m.nodes] {
		if voters.Has(v) && target.height() > lock(w).height() {
			w = withLock(w, target)
		}
		if w &^= mayVote; !voters.Has(v) || m.broken == VoteOnce {
			w |= mayVote
		}
		m.next[v] = w
	}
	if m.mayRival(m.next, b) {
		return
	}
	for v := range m.nodes {
		if m.next[v] &^= mayVote; b.height() == m.heights {
			m.next[v] = 0
		}
	}
}

// Tell implements [search.Model].
func (m *Model) Tell(s search.State, move search.Move, name search.Namer) (string, system.Set, string) {
	t := m.tree(s)
	if move.Kind == relock {
		by, cited := system.One(move.Node), block(move.A)
		return "lock", by, fmt.Sprintf("%s sees a proposal with the certificate of %s and locks on %s", name(by), cited, t.justify[cited])
	}
	b, parent, justify := block(move.A), block(move.B), block(move.C)
	text := fmt.Sprintf("%s %s for %s, which extends %s", name(move.Nodes), search.Verb(move.Nodes, "votes", "vote"), b, parent)
	if justify != parent {
		text += fmt.Sprintf(" with the certificate of %s", justify)
	}
	var locking system.Set
	for v := range (move.Nodes & m.sys.Honest).All() {
		if t.justify[justify].height() > lock(s[v]).height() {
			locking |= system.One(v)
		}
	}
	if locking != 0 {
		text += fmt.Sprintf("; %s %s on %s", name(locking), search.Verb(locking, "locks", "lock"), t.justify[justify])
	}
	return "certify", move.Nodes, text
}
