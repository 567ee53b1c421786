package sailfish

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
)

// Properties lists what the model checks.
func Properties() []search.Property {
	return []search.Property{
		{Name: "reliable-broadcast", Claim: "no faulty node can get two vertices delivered for one round"},
		{Name: "agreement", Claim: "of any two honest logs, one is a prefix of the other"},
		{Name: "liveness", Claim: "after GST, an honest leader is committed two rounds later"},
	}
}

const (
	reliableBroadcast = iota
	agreement
	liveness
)

// Judge implements [search.Model].
func (m *Model) Judge(s search.State) (j search.Judgement) {
	p := m.progress(s)
	if m.flagged(s, misled) != 0 {
		j.Violated |= 1 << reliableBroadcast
	}
	if p.skipped != 0 {
		j.Violated |= 1 << agreement
	}
	if m.flagged(s, missed) != 0 {
		j.Violated |= 1 << liveness
	}
	if p.now == 0 && m.sys.Faulty != 0 && m.sys.Honest.Len() > 1 && m.sys.IsQuorum(m.sys.All()) {
		j.AtStake |= 1 << reliableBroadcast
	}
	if p.before(p.committed) != 0 {
		j.AtStake |= 1 << agreement
	}
	if p.owed && p.committed == p.now-2 {
		j.AtStake |= 1 << liveness
	}
	j.Decided = p.committed != 0
	return j
}

// Lack implements [search.Model].
func (*Model) Lack(property int) (string, search.Bound) {
	switch property {
	case reliableBroadcast:
		return "no faulty node has two honest ones to mislead and a quorum to echo it", search.NoBound
	case agreement:
		return "no log holds two leaders", search.Rounds
	}
	return "no node gets two rounds past an honest leader after GST", search.Rounds
}

// Explain implements [search.Model].
func (m *Model) Explain(s search.State, property int, name search.Namer) string {
	p := m.progress(s)
	switch property {
	case reliableBroadcast:
		other := m.flagged(s, misled)
		return fmt.Sprintf("with the echoes of %s each side has a quorum, so the DAG of %s differs from that of %s",
			name(m.sys.Faulty), name(m.sys.Honest&^other), name(other))
	case agreement:
		return fmt.Sprintf("one log has the leaders of rounds %s and another those of rounds %s", p.log(p.skipped), p.log(p.committed))
	}
	return fmt.Sprintf("%s entered round %d without committing the honest leader of round %d, which is after GST",
		name(m.flagged(s, missed)), p.now, p.now-2)
}

func (p *progress) log(last round) string {
	var rounds []string
	for r := last; r != 0; r = p.before(r) {
		rounds = append(rounds, strconv.Itoa(int(r)))
	}
	slices.Reverse(rounds)
	return "[" + strings.Join(rounds, ", ") + "]"
}

// Tell implements [search.Model].
func (m *Model) Tell(s search.State, move search.Move, name search.Namer) (string, system.Set, string) {
	p, by := m.progress(s), system.One(move.Node)
	switch move.Kind {
	case startRound:
		leader := "a node that is down"
		if move.Nodes != 0 {
			leader = name(move.Nodes)
		}
		text := fmt.Sprintf("round %d begins, led by %s", p.now+1, leader)
		if move.A != 0 {
			text += ", and the network is timely from now on (GST)"
		}
		if p.now == 0 {
			text += "; every node adds its first vertex"
		}
		return "start-round", move.Nodes, text
	case stuck:
		return "stuck", by, fmt.Sprintf("%s can add no vertex", name(by))
	case equivocate:
		return "equivocate", by, fmt.Sprintf("%s sends one first vertex to %s and another to %s", name(by), name(move.Nodes), name(m.sys.Honest&^move.Nodes))
	}
	_, previous := m.layers(s)
	text := fmt.Sprintf("%s adds a vertex that links to %s", name(by), name(move.Nodes))
	if move.Nodes&previous.leader != 0 {
		text += fmt.Sprintf(", a vote for the leader of round %d", p.now-1)
	}
	if move.A != 0 {
		text += fmt.Sprintf(", and commits the leader of round %d", move.A)
	}
	return "add-vertex", by, text
}
