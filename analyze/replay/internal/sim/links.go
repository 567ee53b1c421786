package sim

import (
	"math"
	"time"

	"github.com/quorate/quorate/quorum"
)

const (
	resendAfter = 500 * time.Millisecond
	never       = time.Duration(math.MaxInt64)
)

// sides divides nodes by the partition. Empty sides are left out, but there is
// always one.
func (p Partition) sides(nodes quorum.NodeSet) []quorum.NodeSet {
	var sides []quorum.NodeSet
	for _, side := range p.Sides {
		if side = side.Intersect(nodes); !side.Empty() {
			sides = append(sides, side)
			nodes = nodes.Minus(side)
		}
	}
	if len(sides) == 0 {
		return []quorum.NodeSet{nodes}
	}
	if !nodes.Empty() {
		sides = append([]quorum.NodeSet{nodes}, sides...)
	}
	return sides
}

// A cut is a partition with each node's side looked up.
type cut struct {
	side        []int
	from, until time.Duration
}

func (w *World) newCut(p Partition) cut {
	c := cut{make([]int, w.Net.Len()), p.From, p.Until}
	if p.Until == 0 {
		c.until = never
	}
	for i, side := range p.sides(w.Honest) {
		for v := range side.All() {
			c.side[v] = i
		}
	}
	return c
}

// connected returns the first time from t on at which no partition parts a and b.
func (w *World) connected(a, b *Env, t time.Duration) time.Duration {
	for again := true; again; {
		again = false
		for _, c := range w.cuts {
			if c.from <= t && t < c.until && c.side[a.home] != c.side[b.home] {
				t, again = c.until, true
			}
		}
	}
	return t
}

// transmit works out at once when a message arrives: the sender tries again
// after each loss, and waits for a partition to heal, unless it crashes first.
func (w *World) transmit(from, to *Env, m *Message) {
	if from.Lying && from.side != to.side {
		return
	}
	sent, resent := w.now, 0
	for {
		sent = w.connected(from, to, sent)
		if sent >= from.crashAt || sent > w.deadline+w.Patience {
			return
		}
		w.count(m)
		if !w.chance(w.Links.Loss) {
			break
		}
		if w.Links.Loss >= 1 {
			return
		}
		sent += resendAfter
		resent++
	}
	at := sent + w.delay()
	if w.chance(w.Links.Reorder) {
		at += w.upTo(10 * w.Links.Delay)
	} else if resent == 0 {
		at = max(at, from.arrival[to.id])
		from.arrival[to.id] = at
	}
	w.queue.push(event{at: at, to: to, what: m, resent: resent})
	if w.chance(w.Links.Duplicate) {
		w.queue.push(event{at: at + w.upTo(10*w.Links.Delay), to: to, what: m, resent: resent})
	}
}

func (w *World) count(m *Message) {
	if !w.judge.settled {
		w.result.Messages++
		w.result.Bytes += int64(len(m.Bytes))
	}
}

func (w *World) chance(p float64) bool { return p > 0 && w.rand.Float64() < p }

// delay is never zero, so that time passes in any exchange of messages.
func (w *World) delay() time.Duration {
	return max(time.Millisecond, (w.Links.Delay/2).Truncate(time.Millisecond)+w.upTo(w.Links.Delay))
}

func (w *World) upTo(d time.Duration) time.Duration {
	return time.Duration(w.rand.Int64N(d.Milliseconds()+1)) * time.Millisecond
}
