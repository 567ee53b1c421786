package nomination

import (
	"fmt"

	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
)

// Properties lists what the model checks, once some node has a candidate.
//
// They speak of the future, but need no second search. Statements are never
// withdrawn and every condition for accepting or confirming only gets easier,
// so where a state can lead is a fixpoint. The one thing that a node loses is
// its right to vote, when it confirms, and it can vote first. Faulty nodes are
// taken to fall silent: progress must not depend on them.
func Properties() []search.Property {
	return []search.Property{
		{Name: "no-stall", Claim: "after a confirmation, a quorum can enter balloting, if need be on a new value"},
		{Name: "quorum-enters", Claim: "a quorum can do so even if no further pre-image is delivered"},
		{Name: "all-enter", Claim: "with fair delivery, all nodes do"},
	}
}

const (
	noStall = iota
	quorumEnters
	allEnter
)

// An outlook lists who is balloting now, and who comes to under each property's
// assumption.
type outlook struct {
	now    system.Set
	future [3]system.Set
}

func (m *Model) outlook(s search.State) (o outlook) {
	for x := range m.values {
		o.now |= who(s, confirmed, x)
	}
	if o.now == 0 {
		return o
	}
	voting := m.sys.Honest &^ o.now
	starved, fair := o.now, o.now
	for x := range m.values {
		holders, voters, acceptors := who(s, holds, x), who(s, voted, x), who(s, accepted, x)
		// Fairness delivers pre-images and statements, but promises no good leader.
		fair |= m.settle(m.sys.Honest, voters, acceptors)
		if voters|voting&holders != 0 {
			voters |= voting & m.allowed(Vote, holders)
		}
		starved |= m.settle(holders, voters, acceptors)
	}
	o.future = [...]system.Set{noStall: starved | m.settle(m.sys.Honest, voting, 0), quorumEnters: starved, allEnter: fair}
	return o
}

// settle returns who confirms a value once all have accepted it that can.
func (m *Model) settle(holders, voters, acceptors system.Set) system.Set {
	for {
		more := m.allowed(Accept, holders) & (m.sys.Reached(voters|acceptors) | m.sys.Blocked(acceptors)) &^ acceptors
		if more == 0 {
			return holders & m.sys.Reached(acceptors)
		}
		acceptors |= more
	}
}

// Judge implements [search.Model].
func (m *Model) Judge(s search.State) (j search.Judgement) {
	o := m.outlook(s)
	if o.now == 0 {
		return j
	}
	for _, property := range []int{noStall, quorumEnters} {
		if !m.sys.IsQuorum(o.future[property]) {
			j.Violated |= 1 << property
		}
		if !m.sys.IsQuorum(o.now) {
			j.AtStake |= 1 << property
		}
	}
	if m.able&^o.future[allEnter] != 0 {
		j.Violated |= 1 << allEnter
	}
	if m.able&^o.now != 0 {
		j.AtStake |= 1 << allEnter
	}
	j.Decided = true
	return j
}

// Lack implements [search.Model]. One value is enough for a confirmation, and
// rounds have no bound.
func (*Model) Lack(property int) (string, search.Bound) {
	if property == allEnter {
		return "no node confirms a candidate while another has yet to", search.NoBound
	}
	return "no node confirms a candidate while a quorum has yet to", search.NoBound
}

// Explain implements [search.Model].
func (m *Model) Explain(s search.State, property int, name search.Namer) string {
	o := m.outlook(s)
	silence := ""
	if m.sys.Faulty != 0 {
		silence = fmt.Sprintf(" and %s %s silent", name(m.sys.Faulty), search.Verb(m.sys.Faulty, "falls", "fall"))
	}
	if property == allEnter {
		return fmt.Sprintf("even if every pre-image is delivered%s, %s may never enter balloting", silence, name(m.able&^o.future[allEnter]))
	}
	text := fmt.Sprintf("if the missing pre-images are withheld%s, only %s can enter balloting, which is no quorum", silence, name(o.future[property]))
	if property == noStall {
		text += fmt.Sprintf("; new rounds cannot help, since %s %s stopped voting and the rest are no quorum either",
			name(o.now), search.Verb(o.now, "has", "have"))
	}
	return text
}
