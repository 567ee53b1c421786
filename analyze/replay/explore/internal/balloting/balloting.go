// Package balloting is the abstract model of SCP's ballot protocol. It has no
// messages: a state is what each honest node has voted for, accepted and
// externalized.
//
// No action reads what a faulty node has stated, since each asks only about the
// honest members of a quorum or blocking set. Faulty nodes therefore have no
// state here, and count as having stated everything.
package balloting

import (
	"context"
	"fmt"

	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
)

// Rules that can be broken on purpose.
const (
	KeepValue   = "keep-value"   // a new ballot takes the value of h
	ConfirmVote = "confirm-vote" // a vote to commit needs the ballot confirmed prepared
)

// A Model is balloting among given nodes, with bounded counters and values.
type Model struct {
	sys             *system.System
	values, ballots int
	broken          string
	next            search.State
}

// New returns the model with counters from 1 to rounds.
func New(sys *system.System, rounds, values int, broken string) (*Model, error) {
	if rounds > maxBallots || values > maxBallots || rounds*values > maxBallots {
		return nil, fmt.Errorf("rounds times values must be at most %d", maxBallots)
	}
	return &Model{sys, values, rounds * values, broken, make(search.State, sys.Honest.Len())}, nil
}

// Shape implements [search.Model].
func (m *Model) Shape() (nodes, shared int) { return len(m.next), 0 }

// The actions, under the specification's names.
const (
	increaseBallotCounter = iota
	acceptPrepared
	confirmPrepared
	voteToCommit
	acceptCommitted
	externalize
)

// Next implements [search.Model].
func (m *Model) Next(_ context.Context, s search.State, emit func(search.State, search.Move)) {
	copy(m.next, s)
	for b := ballot(1); int(b) <= m.ballots; b++ {
		acceptors, committers := m.stating(s, acceptedPrepared, b), m.stating(s, acceptedCommit, b)
		var (
			mayAcceptPrepared = m.sys.Reached(m.stating(s, votedPrepare, b)|acceptors) | m.sys.Blocked(acceptors)
			mayConfirm        = m.sys.Reached(acceptors)
			mayAcceptCommit   = m.sys.Reached(m.stating(s, votedCommit, b)) | m.sys.Blocked(committers)
			mayExternalize    = m.sys.Reached(committers)
		)
		for v, word := range s {
			n := node(word)
			step := func(action int, after node) {
				if after != n {
					m.next[v] = uint64(after)
					move := search.Move{Kind: action, Node: v, A: int(b)}
					if m.broken != "" {
						move.Breach = m.breach(action, n, b, mayConfirm.Has(v))
					}
					emit(m.next, move)
					m.next[v] = word
				}
			}
			if m.mayEnter(n, b) {
				step(increaseBallotCounter, n.withBallot(b).with(votedPrepare, b))
			}
			if mayAcceptPrepared.Has(v) {
				step(acceptPrepared, n.with(acceptedPrepared, b))
			}
			if mayConfirm.Has(v) && n.h() < b {
				step(confirmPrepared, n.withH(b))
			}
			if n.ballot() != b {
				continue
			}
			if (mayConfirm.Has(v) || m.broken == ConfirmVote) && !m.aborted(n, b) {
				step(voteToCommit, n.with(votedCommit, b).withH(max(n.h(), b)))
			}
			if mayAcceptCommit.Has(v) {
				step(acceptCommitted, n.with(acceptedCommit, b))
			}
			if mayExternalize.Has(v) {
				step(externalize, n.with(externalized, b))
			}
		}
	}
}

func (m *Model) mayEnter(n node, b ballot) bool {
	return m.counter(b) > m.counter(n.ballot()) && m.counter(n.h()) <= m.counter(b) &&
		(n.h() == null || m.compatible(n.h(), b) || m.broken == KeepValue)
}

// breach says how far an action of n on b goes against the broken rule.
func (m *Model) breach(action int, n node, b ballot, prepared bool) search.Breach {
	switch {
	case action == voteToCommit && !prepared:
		return search.Telling
	case action != increaseBallotCounter || n.h() == null || m.compatible(n.h(), b):
		return search.Lawful
	case n.has(votedCommit, n.h()):
		return search.Telling
	}
	return search.Idle // the rule is there to protect a vote to commit
}

// aborted reports whether n has voted for, accepted or confirmed the
// preparation of a higher ballot with another value.
func (m *Model) aborted(n node, b ballot) bool {
	for higher := b + 1; int(higher) <= m.ballots; higher++ {
		if !m.compatible(b, higher) && (n.has(votedPrepare, higher) || n.has(acceptedPrepared, higher) || n.h() == higher) {
			return true
		}
	}
	return false
}

// stating returns the nodes that have made a statement, faulty ones included.
func (m *Model) stating(s search.State, what statement, b ballot) system.Set {
	set := m.sys.Faulty
	for v, word := range s {
		if node(word).has(what, b) {
			set |= system.One(v)
		}
	}
	return set
}

// Tell implements [search.Model].
func (m *Model) Tell(_ search.State, move search.Move, name search.Namer) (string, system.Set, string) {
	words := [...]struct{ action, format string }{
		increaseBallotCounter: {"vote-prepare", "%s enters ballot %s and votes to prepare it"},
		acceptPrepared:        {"accept-prepared", "%s accepts %s as prepared"},
		confirmPrepared:       {"confirm-prepared", "%s confirms %s as prepared"},
		voteToCommit:          {"vote-commit", "%s votes to commit %s"},
		acceptCommitted:       {"accept-committed", "%s accepts %s as committed"},
		externalize:           {"externalize", "%s externalizes %s"},
	}[move.Kind]
	by := system.One(move.Node)
	return words.action, by, fmt.Sprintf(words.format, name(by), m.spell(ballot(move.A)))
}
