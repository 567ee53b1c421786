package scp

import "time"

// counterCap is the highest ballot counter in a slot's first second. It rises by
// one each second, so that liars cannot use the counters up.
const counterCap = 999

// armTimer starts the ballot timer once a quorum has reached the node's counter.
func (b *balloting) armTimer() {
	n := b.ballot.Counter
	if b.phase != typeExternalize && b.armed < n && b.tally.quorum(func(p *pledges) bool { return p.counter() >= int64(n) }) {
		b.armed = n
		b.host.After(time.Duration(n+1)*time.Second, b.timer(ballotTimer, uint64(n)))
	}
}

// expire handles the timer of counter n. Leaving a counter cancels its timer.
func (b *balloting) expire(n uint32) {
	if n == b.ballot.Counter {
		b.wanted = int64(n) + 1
	}
}

// raiseCounter moves on after a timeout, or catches up with a blocking set.
func (b *balloting) raiseCounter() bool {
	current := int64(b.ballot.Counter)
	if current == 0 {
		return false
	}
	target := b.tally.highest(current, (*pledges).counter, ofBlocking)
	if target == infinity && current >= counterCap {
		// No counter catches up with EXTERNALIZE. Having jumped to the cap, the
		// node follows it up only as far as the commits that it has to accept.
		target = b.tally.highest(current, (*pledges).reach, ofBlocking)
	}
	if target = max(target, b.wanted); target <= current {
		return false
	}
	elapsed := b.host.Now() - b.began
	if limit := counterCap + int64(elapsed/time.Second); target > limit {
		b.tally.lacking = 0 // time alone will allow this step
		if target = limit; !b.waiting {
			b.waiting = true
			b.host.After(time.Second-elapsed%time.Second, b.timer(capTimer, 0))
		}
	}
	if target <= current {
		return false
	}
	b.ballot = ballot{uint32(target), b.nextValue()}
	b.note("moved to a higher ballot with", b.ballot.Value)
	return true
}

// reach is counter, but for EXTERNALIZE that of the lowest committed ballot.
func (p *pledges) reach() int64 {
	if p.Type == typeExternalize {
		return int64(p.Externalize.Commit.Counter)
	}
	return p.counter()
}
