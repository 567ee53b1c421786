package sim

import (
	"container/heap"
	"time"
)

type event struct {
	at     time.Duration
	to     *Env
	what   any // a *Message, a Timer, a fault, or nil for the start
	resent int
}

// A fault announces a crash or a partition.
type fault func()

// A queue yields events by time, and in the order pushed where times are equal.
// Times are whole milliseconds and most are shared, so each has a bucket and
// only the buckets are kept in a heap.
type queue struct {
	buckets buckets
	byTime  map[time.Duration]*bucket
	spare   *entry
	unused  []*bucket
}

type bucket struct {
	at          time.Duration
	first, last *entry
}

type entry struct {
	event
	next *entry
}

func (q *queue) empty() bool { return len(q.buckets) == 0 }

func (q *queue) push(ev event) {
	if q.spare == nil {
		block := make([]entry, 128)
		for i := range block {
			block[i].next, q.spare = q.spare, &block[i]
		}
	}
	e := q.spare
	q.spare = e.next
	*e = entry{event: ev}
	if b := q.byTime[ev.at]; b != nil {
		b.last.next = e
		b.last = e
		return
	}
	if q.byTime == nil {
		q.byTime = map[time.Duration]*bucket{}
	}
	if len(q.unused) == 0 {
		q.unused = append(q.unused, new(bucket))
	}
	b := q.unused[len(q.unused)-1]
	q.unused = q.unused[:len(q.unused)-1]
	*b = bucket{ev.at, e, e}
	q.byTime[ev.at] = b
	heap.Push(&q.buckets, b)
}

func (q *queue) pop() event {
	b := q.buckets[0]
	e := b.first
	if b.first = e.next; b.first == nil {
		heap.Pop(&q.buckets)
		delete(q.byTime, b.at)
		q.unused = append(q.unused, b)
	}
	e.next, q.spare = q.spare, e
	return e.event
}

type buckets []*bucket

func (b buckets) Len() int           { return len(b) }
func (b buckets) Less(i, j int) bool { return b[i].at < b[j].at }
func (b buckets) Swap(i, j int)      { b[i], b[j] = b[j], b[i] }
func (b *buckets) Push(x any)        { *b = append(*b, x.(*bucket)) }
func (b *buckets) Pop() any          { *b = (*b)[:len(*b)-1]; return nil }
