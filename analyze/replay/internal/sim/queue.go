package sim

import (
	"container/heap"
	"time"
)

type eventKind uint8

const (
	start eventKind = iota
	delivery
	timeout
	fault
)

type event struct {
	at       time.Duration
	kind     eventKind
	to       *Env
	message  *Message
	resent   int
	timer    Timer
	announce func()
}

// A queue yields events by time, and in the order pushed where times are equal.
// Times are whole milliseconds and most are shared, so each has a bucket and
// only the distinct times are kept in a heap.
type queue struct {
	times   times
	buckets map[time.Duration]*bucket
	spare   []*bucket
}

type bucket struct {
	events []event
	next   int
}

func (q *queue) empty() bool { return len(q.times) == 0 }

func (q *queue) push(ev event) {
	b := q.buckets[ev.at]
	if b == nil {
		if n := len(q.spare); n > 0 {
			b, q.spare = q.spare[n-1], q.spare[:n-1]
		} else {
			b = new(bucket)
		}
		if q.buckets == nil {
			q.buckets = map[time.Duration]*bucket{}
		}
		q.buckets[ev.at] = b
		heap.Push(&q.times, ev.at)
	}
	b.events = append(b.events, ev)
}

func (q *queue) pop() event {
	b := q.buckets[q.times[0]]
	ev := b.events[b.next]
	if b.next++; b.next == len(b.events) {
		heap.Pop(&q.times)
		delete(q.buckets, ev.at)
		b.events, b.next = b.events[:0], 0
		q.spare = append(q.spare, b)
	}
	return ev
}

type times []time.Duration

func (t times) Len() int           { return len(t) }
func (t times) Less(i, j int) bool { return t[i] < t[j] }
func (t times) Swap(i, j int)      { t[i], t[j] = t[j], t[i] }
func (t *times) Push(x any)        { *t = append(*t, x.(time.Duration)) }
func (t *times) Pop() any          { *t = (*t)[:len(*t)-1]; return nil }
