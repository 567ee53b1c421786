package scp

import (
	"slices"

	"github.com/quorate/quorate/quorum/leader"
)

// nomination is one node's NOMINATE phase in one slot.
type nomination struct {
	*slot
	tally     *tally
	schedule  *leader.Schedule
	steps     int
	elected   int    // how many of the steps the schedule has taken
	round     uint32 // that it has reached
	voted     []string
	accepted  []string
	confirmed []string
	sent      *pledges
	ended     bool
}

// nextRound starts round 1, or the next when the timer has run out.
func (n *nomination) nextRound() {
	if n.ended || len(n.confirmed) > 0 {
		return
	}
	if n.steps++; n.steps > 1 {
		n.note("began another nomination round", "")
	}
	// Echoing comes first, since only a node with nothing to say proposes.
	n.echo()
	silent := len(n.voted)+len(n.accepted) == 0
	if silent && slices.Contains(n.elect().Leaders(), n.id) ||
		n.options.Preimage != NoPreimage && slices.Contains(n.elect().Winners(), n.id) {
		if x := n.propose(n.index, n.steps == 1); n.vote(x) {
			n.note("nominated", n.nameOf(x))
		}
	}
	if n.options.Rule != leader.Draft {
		n.elect() // these rules skip rounds that add no leader
	}
	round := n.round + uint32(n.steps-n.elected)
	n.host.After(n.election.Timeout(round), n.timer(roundTimer, 0))
}

// elect brings the schedule up to date. A node that is stuck has no use for most rounds' leaders.
func (n *nomination) elect() *leader.Schedule {
	for ; n.elected < n.steps; n.elected++ {
		step, _ := n.schedule.Next() // after its one error the schedule goes on
		n.round = step.Round
	}
	return n.schedule
}

// echo votes for what the leaders of this and all earlier rounds have nominated.
func (n *nomination) echo() {
	// Leaders are trusted, so the tally has all their values.
	if len(n.confirmed) > 0 || !slices.ContainsFunc(n.tally.values, n.isNew) {
		return
	}
	for _, id := range n.elect().Leaders() {
		if p, runs := n.roster.byID[id]; runs && n.tally.latest[p] != nil {
			for _, x := range n.tally.latest[p].named {
				if n.vote(x) {
					n.note("echoed", n.nameOf(x))
				}
			}
		}
	}
}

func (n *nomination) isNew(x string) bool { return !has(n.voted, x) && !has(n.accepted, x) }

func (n *nomination) vote(x string) bool {
	if !n.isNew(x) || !n.ready(x, BeforeVote) {
		return false
	}
	n.voted = with(n.voted, x)
	n.issue()
	return true
}

// ready reports whether x is valid and, if the step needs it, its pre-image here.
func (n *nomination) ready(x string, step Preimage) bool {
	if n.options.Preimage == NoPreimage {
		return n.options.Valid(n.index, x)
	}
	return n.holds(n.index, x) || len(x) == hashSize && step < n.options.Preimage
}

// advance takes every step on these values that the messages so far allow, and
// reports whether it confirmed any.
func (n *nomination) advance(values []string) (confirmed bool) {
	if n.ended {
		return false
	}
	n.echo()
	for _, x := range values {
		if has(n.confirmed, x) {
			continue
		}
		accepts := func(p *pledges) bool { return p.Nominate.accepts(x) }
		votesOrAccepts := func(p *pledges) bool { return p.Nominate.votesOrAccepts(x) }
		if !has(n.accepted, x) && n.ready(x, BeforeAccept) && (n.tally.quorum(votesOrAccepts) || n.tally.blocking(accepts)) {
			n.voted = slices.DeleteFunc(slices.Clone(n.voted), func(y string) bool { return y == x })
			n.accepted = with(n.accepted, x)
			n.issue()
			n.note("accepted as nominated", n.nameOf(x))
		}
		if n.tally.quorum(accepts) && n.ready(x, BeforeConfirm) {
			n.confirmed, confirmed = with(n.confirmed, x), true
			n.note("confirmed as nominated", n.nameOf(x))
		}
	}
	n.send(n.tally, &n.sent)
	return confirmed
}

func (n *nomination) issue() {
	n.tally.put(n.statement(pledges{Type: typeNominate, Nominate: &nominate{n.voted, n.accepted}}))
}

// composite combines the confirmed values, of which there must be one.
func (n *nomination) composite() string {
	candidates := make([]string, len(n.confirmed))
	for i, x := range n.confirmed {
		candidates[i] = n.nameOf(x)
	}
	slices.Sort(candidates)
	return n.options.Combine(candidates)
}

// with returns a sorted list with x added. It copies, as statements share lists.
func with(sorted []string, x string) []string {
	i, _ := slices.BinarySearch(sorted, x)
	return slices.Insert(slices.Clip(sorted), i, x)
}
