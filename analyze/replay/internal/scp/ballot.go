package scp

import (
	"maps"
	"slices"
)

// balloting is one node's PREPARE, COMMIT and EXTERNALIZE phases in one slot.
type balloting struct {
	*slot
	tally *tally
	phase int32
	sent  *pledges

	ballot   ballot           // its counter is 0 until there is a value
	accepted map[string]int64 // by value: the highest counter accepted prepared
	prepared *ballot
	aCounter uint32
	h        *ballot // the highest confirmed prepared
	c        *ballot // the lowest voted committed, in PREPARE

	committed span // accepted in COMMIT, and confirmed in EXTERNALIZE

	armed   uint32 // the counter for which the ballot timer was set
	wanted  int64  // the counter to which a timer has asked to move
	waiting bool   // for the cap on the counter to rise
}

// advance takes every step that the messages so far allow. Counters move last,
// so that a node that can finish does not jump ahead instead.
func (b *balloting) advance() {
	for b.phase != typeExternalize && b.step() {
		b.issue()
	}
	b.armTimer()
	b.send(b.tally, &b.sent)
}

func (b *balloting) step() bool {
	b.tally.beginCounts()
	return b.acceptPrepared() || b.begin() || b.confirmPrepared() || b.acceptCommit() || b.confirmCommit() || b.raiseCounter()
}

// begin sets the first ballot, once there is a value for it.
func (b *balloting) begin() bool {
	if b.ballot.Counter > 0 || len(b.nomination.confirmed)+len(b.accepted) == 0 {
		return false
	}
	b.ballot = ballot{1, b.nextValue()}
	b.note("began balloting on", b.ballot.Value)
	return true
}

func (b *balloting) nextValue() string {
	switch {
	case b.phase != typePrepare:
		return b.ballot.Value
	case b.h != nil:
		return b.h.Value
	case len(b.nomination.confirmed) > 0:
		return b.nomination.composite()
	}
	values := slices.Sorted(maps.Keys(b.accepted))
	best := values[0]
	for _, x := range values {
		if b.accepted[x] >= b.accepted[best] {
			best = x
		}
	}
	return best
}

// candidates lists the values that may be prepared. A node that has accepted a
// commit cannot accept its abort, which leaves one.
func (b *balloting) candidates() []string {
	if b.phase != typePrepare {
		return []string{b.ballot.Value}
	}
	return b.tally.values
}

func (b *balloting) acceptPrepared() (changed bool) {
	for _, x := range b.candidates() {
		old, ok := b.accepted[x]
		if !ok {
			old = none
		}
		n := b.tally.highest(old, func(p *pledges) int64 { return p.votesOrAcceptsPrepare(x) }, ofQuorum)
		n = b.tally.highest(n, func(p *pledges) int64 { return p.acceptsPrepare(x) }, ofBlocking)
		if n > old {
			b.accepted[x], changed = n, true
			b.note("accepted as prepared", x)
		}
	}
	return changed
}

// confirmPrepared raises h, but never above the ballot. Unless it is waived, the
// node's own message in the quorum sees to that already.
func (b *balloting) confirmPrepared() (changed bool) {
	if b.phase != typePrepare {
		return false
	}
	for _, x := range b.candidates() {
		floor := none
		if b.h != nil {
			floor = atMost(x, *b.h)
		}
		n := b.tally.highest(floor, func(p *pledges) int64 { return p.acceptsPrepare(x) }, ofQuorum)
		if n = min(n, atMost(x, b.ballot)); n > floor {
			b.h, changed = &ballot{uint32(n), x}, true
			b.note("confirmed as prepared", x)
			b.endNomination()
		}
	}
	return changed
}

// atMost returns the highest n for which <n, x> does not exceed limit.
func atMost(x string, limit ballot) int64 {
	if x > limit.Value {
		return int64(limit.Counter) - 1
	}
	return int64(limit.Counter)
}

// lowestAlive returns the lowest n for which <n, x> is not accepted as aborted.
func (b *balloting) lowestAlive(x string) int64 {
	lowest := int64(1)
	for y, n := range b.accepted {
		if x < y {
			lowest = max(lowest, n+1)
		} else if x > y {
			lowest = max(lowest, n)
		}
	}
	return lowest
}

func (b *balloting) acceptCommit() bool {
	if b.h == nil {
		return false
	}
	// The first commit to be accepted must be confirmed prepared.
	x, ceiling := b.h.Value, b.h.Counter
	if b.phase == typeCommit {
		ceiling = b.ballot.Counter
	}
	limits := span{b.lowestAlive(x), int64(ceiling)}
	if b.committed.covers(limits) {
		return false
	}
	found := b.tally.highestSpan(x, limits, func(s span) bool {
		return b.tally.quorum(func(p *pledges) bool { return p.votesOrAcceptsCommit(x).covers(s) }) ||
			b.tally.blocking(func(p *pledges) bool { return p.acceptsCommit(x).covers(s) })
	})
	old := b.committed
	if found.empty() || old.covers(found) || found.hi+1 < old.lo {
		return false
	}
	if !old.empty() && found.lo <= old.hi+1 {
		found = span{min(old.lo, found.lo), max(old.hi, found.hi)}
	}
	b.phase, b.ballot.Value, b.committed = typeCommit, x, found
	b.accepted[x] = max(b.accepted[x], int64(b.h.Counter))
	b.note("accepted as committed", x)
	return true
}

func (b *balloting) confirmCommit() bool {
	if b.phase != typeCommit {
		return false
	}
	x := b.ballot.Value
	found := b.tally.highestSpan(x, b.committed, func(s span) bool {
		return b.tally.quorumVouched(
			func(p *pledges) bool { return p.acceptsCommit(x).covers(s) },
			func(p *pledges) bool { return p.confirmsCommit(x).covers(s) })
	})
	if found.empty() {
		return false
	}
	b.phase, b.committed = typeExternalize, found
	return true
}

// issue brings the node's own statement up to date.
func (b *balloting) issue() {
	p, lo, hi := pledges{Type: b.phase}, uint32(b.committed.lo), uint32(b.committed.hi)
	switch {
	case b.ballot.Counter == 0:
		return
	case b.phase == typePrepare:
		p.Prepare = b.prepareFields()
	case b.phase == typeCommit:
		p.Commit = &commit{b.ballot, uint32(min(b.accepted[b.ballot.Value], int64(b.ballot.Counter))), hi, lo}
	default:
		p.Externalize = &externalize{ballot{lo, b.ballot.Value}, hi}
	}
	b.tally.put(b.statement(p))
}

func (b *balloting) prepareFields() *prepare {
	old := b.prepared
	for x, n := range b.accepted {
		if capped := (&ballot{uint32(min(n, atMost(x, b.ballot))), x}); compareOptional(capped, b.prepared) > 0 {
			b.prepared = capped
		}
	}
	if old != nil && old.Value != b.prepared.Value {
		b.aCounter = uint32(atMost(b.prepared.Value, *old) + 1)
	}
	m := &prepare{Ballot: b.ballot, Prepared: b.prepared, ACounter: b.aCounter}
	if b.h != nil && b.h.Value == b.ballot.Value {
		m.HCounter = b.h.Counter
	}
	if b.c == nil || b.aborted(*b.c) {
		b.c = nil
		if current := b.ballot; m.HCounter == current.Counter && !b.aborted(current) {
			b.c = &current
		}
	}
	if b.c != nil && m.HCounter > 0 {
		m.CCounter = b.c.Counter
	}
	return m
}

func (b *balloting) aborted(c ballot) bool { return int64(c.Counter) < b.lowestAlive(c.Value) }
