package meter

import (
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"time"
)

var errOutrun = errors.New("a rival answered in fewer ticks")

type race struct {
	first, second *Meter
	startAt       int64
	start         func()       // of the second runner; nil once called
	lead          atomic.Int64 // the first runner's ticks
	finish        atomic.Int64 // the fewest ticks in which a runner has finished
}

// pace reports whether m has lost. The second runner waits whenever it is ahead,
// so that it never takes more of the processor than the first.
func (r *race) pace(m *Meter) (outrun bool) {
	switch m {
	case r.first:
		if r.lead.Store(m.used); r.start != nil && m.used > r.startAt {
			r.start()
			r.start = nil
		}
	case r.second:
		for m.used > r.lead.Load() && m.ctx.Err() == nil {
			time.Sleep(200 * time.Microsecond)
		}
	}
	return m.used > r.finish.Load()
}

type outcome[T any] struct {
	value T
	ticks int64
	err   error
}

func run[T any](r *race, m *Meter, f func(*Meter) T) (o outcome[T]) {
	o.err = Run(func() { o.value = f(m) })
	if o.ticks = m.used; o.err == nil {
		for old := r.finish.Load(); o.ticks < old && !r.finish.CompareAndSwap(old, o.ticks); {
			old = r.finish.Load()
		}
	}
	return o
}

// Race runs first on m and, once that has used its head start, second on another
// goroutine. It returns the result that took fewer ticks, whichever came first by
// the clock, and leaves m at that count. A runner is stopped only when it has used
// more than the other needed, so the winner is the same on every run. If neither
// finishes, the error is that of first.
func Race[T any](m *Meter, headStart int64, first, second func(*Meter) T) (_ T, secondWon bool, _ error) {
	return Favour(m, headStart, 1, first, second)
}

// Favour is [Race] in which the first runner gets so many times the work of the second.
func Favour[T any](m *Meter, headStart, odds int64, first, second func(*Meter) T) (_ T, secondWon bool, _ error) {
	r := &race{first: m, startAt: m.used + headStart}
	r.finish.Store(math.MaxInt64)
	outer := m.races
	m.races = append(slices.Clip(outer), r)
	r.second = &Meter{ctx: m.ctx, used: r.startAt, races: m.races, handicap: (1+m.handicap)*odds - 1}
	rival := make(chan outcome[T], 1)
	r.start = func() { go func() { rival <- run(r, r.second, second) }() }

	won := run(r, m, first)
	if r.start != nil && won.err == nil && won.ticks > r.startAt {
		r.start() // it finished between two polls, and the rival could still win
		r.start = nil
	}
	if r.lead.Store(math.MaxInt64); r.start == nil {
		if other := <-rival; other.err == nil && (won.err != nil || other.ticks < won.ticks) {
			won, secondWon = other, true
		}
	}
	m.races, m.used, m.poll = outer, won.ticks, won.ticks
	return won.value, secondWon, won.err
}
