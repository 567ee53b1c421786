package balloting

import (
	"fmt"

	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
)

// Properties lists what the model checks.
func Properties() []search.Property {
	return []search.Property{
		{Name: "agreement", Claim: "honest nodes externalize the same value"},
		{Name: "accept-never-contradictory", Claim: "no ballot is accepted as committed and as aborted"},
		{Name: "inductive-invariant", Claim: "the invariant that implies agreement"},
	}
}

const (
	agreement = iota
	acceptNeverContradictory
	inductiveInvariant
)

// A flaw is a violation. Its format takes the nodes and the ballots, in the
// order of the fields.
type flaw struct {
	format string
	n1     system.Set
	b1     ballot
	n2     system.Set
	b2     ballot
}

// A tally lists, by statement and ballot, the honest nodes that have made it.
type tally [externalized + 1][maxBallots + 1]system.Set

func (t *tally) count(s search.State) {
	for v, word := range s {
		for i := range system.Set(word & (1<<ballotAt - 1)).All() {
			t[i/maxBallots][i%maxBallots+1] |= system.One(v)
		}
	}
}

func (m *Model) flaws(s search.State, t *tally) (found [3]flaw) {
	for b1 := ballot(1); int(b1) <= m.ballots; b1++ {
		if t[externalized][b1]|t[acceptedCommit][b1] == 0 {
			continue
		}
		for b2 := b1 + 1; int(b2) <= m.ballots; b2++ {
			if m.compatible(b1, b2) {
				continue
			}
			if n1, n2 := t[externalized][b1], t[externalized][b2]; n1 != 0 && n2 != 0 {
				found[agreement] = flaw{"%s externalized %s, but %s externalized %s", n1, b1, n2, b2}
			}
			if n1, n2 := t[acceptedCommit][b1], t[acceptedPrepared][b2]; n1 != 0 && n2 != 0 {
				found[acceptNeverContradictory] = flaw{"%s accepted %s as committed, but %s accepted %s as prepared, which aborts it", n1, b1, n2, b2}
			}
		}
	}
	found[inductiveInvariant] = found[agreement]
	for v := 0; v < len(s) && found[inductiveInvariant].format == ""; v++ {
		found[inductiveInvariant] = m.invariant(s, t, v)
	}
	return found
}

// invariant checks the conjuncts of the inductive invariant at one node. Those
// on types and on positive counters hold by the encoding, and a single value
// per counter follows from the check on pairs.
func (m *Model) invariant(s search.State, t *tally, v int) flaw {
	n, self := node(s[v]), system.One(v)
	backed := func(what statement, b ballot) bool { return m.sys.Reached(t[what][b]|m.sys.Faulty) != 0 }
	if n.h() != null && !backed(acceptedPrepared, n.h()) {
		return flaw{format: "%s has h = %s, which no quorum accepted as prepared", n1: self, b1: n.h()}
	}
	for b := ballot(1); int(b) <= m.ballots; b++ {
		voted, format := n.has(votedPrepare, b) || n.has(votedCommit, b), ""
		switch {
		case voted && b != n.ballot() && m.counter(b) >= m.counter(n.ballot()):
			format = "%s voted for %s, which is neither its ballot nor has a lower counter"
		case n.has(acceptedPrepared, b) && !backed(votedPrepare, b):
			format = "%s accepted %s as prepared, though no quorum voted for that"
		case n.has(acceptedCommit, b) && !backed(votedCommit, b):
			format = "%s accepted %s as committed, though no quorum voted for that"
		case n.has(externalized, b) && !backed(acceptedCommit, b):
			format = "%s externalized %s, though no quorum accepted it as committed"
		case n.has(votedCommit, b) && !backed(acceptedPrepared, b):
			format = "%s voted to commit %s, though no quorum accepted it as prepared"
		case n.has(votedCommit, b) && b > n.h():
			format = "%s voted to commit %s, which is above its h"
		}
		if format != "" {
			return flaw{format: format, n1: self, b1: b}
		}
		for b2 := b + 1; voted && int(b2) <= m.ballots; b2++ {
			switch {
			case m.compatible(b, b2):
			case m.counter(b) == m.counter(b2) && (n.has(votedPrepare, b2) || n.has(votedCommit, b2)):
				return flaw{"%s voted for %s, and %s voted for %s with the same counter", self, b, self, b2}
			case n.has(votedCommit, b) && n.has(votedPrepare, b2) && m.mayCommit(s, b):
				return flaw{"%s voted to commit %s, and while a quorum can still do so, %s voted to prepare %s", self, b, self, b2}
			}
		}
	}
	return flaw{}
}

// mayCommit reports whether some quorum has no honest member that left the
// counter of b without voting to commit it.
func (m *Model) mayCommit(s search.State, b ballot) bool {
	willing := m.sys.Faulty
	for v, word := range s {
		if n := node(word); n.has(votedCommit, b) || m.counter(n.ballot()) <= m.counter(b) {
			willing |= system.One(v)
		}
	}
	return m.sys.Reached(willing) != 0
}

// Judge implements [search.Model].
func (m *Model) Judge(s search.State) (j search.Judgement) {
	var t tally
	t.count(s)
	found := m.flaws(s, &t)
	for property := range found {
		if found[property].format != "" {
			j.Violated |= 1 << property
		}
	}
	decisions, rival := 0, false
	for b := ballot(1); int(b) <= m.ballots; b++ {
		if deciders := t[externalized][b]; deciders != 0 {
			// Of two decisions that differ, one is not for the first value.
			decisions, rival = decisions+deciders.Len(), rival || !m.compatible(b, 1)
		}
		if t[acceptedCommit][b] != 0 && int(b) < m.ballots && !m.compatible(b, b+1) {
			j.AtStake |= 1 << acceptNeverContradictory
		}
		if t[votedCommit][b] != 0 {
			j.AtStake |= 1 << inductiveInvariant
		}
	}
	if decisions > 1 && rival {
		j.AtStake |= 1 << agreement
	}
	j.Decided = decisions > 0
	return j
}

// Lack implements [search.Model].
func (m *Model) Lack(property int) (string, search.Bound) {
	raise := search.Rounds
	if m.values == 1 {
		raise = search.Values
	}
	switch property {
	case agreement:
		return "no state has two decisions that could differ", raise
	case acceptNeverContradictory:
		return "no node accepts as committed a ballot that another could abort", raise
	}
	return "no node votes to commit", search.NoBound
}

// Explain implements [search.Model].
func (m *Model) Explain(s search.State, property int, name search.Namer) string {
	var t tally
	t.count(s)
	f := m.flaws(s, &t)[property]
	if f.n2 == 0 {
		return fmt.Sprintf(f.format, name(f.n1), m.spell(f.b1))
	}
	return fmt.Sprintf(f.format, name(f.n1), m.spell(f.b1), name(f.n2), m.spell(f.b2))
}
