// Package meter counts an engine's work and stops it.
//
// Work is counted in ticks, each about a nanosecond's worth. Unlike time, the
// count is the same on every run, so a race decided by it has one winner.
package meter

import (
	"context"
	"errors"
)

// pollEvery is how many ticks pass between looks at the context.
const pollEvery = 1 << 18

// A Meter belongs to one goroutine.
type Meter struct {
	ctx        context.Context
	used, poll int64
	races      []*race // those that it runs in, outermost first
	handicap   int64   // each tick counts so many more times
	tryUntil   int64   // 0 outside Try
}

// New returns a meter that stops when ctx ends.
func New(ctx context.Context) *Meter { return &Meter{ctx: ctx} }

// Context is the context that the meter watches.
func (m *Meter) Context() context.Context { return m.ctx }

// Used is the number of ticks so far.
func (m *Meter) Used() int64 { return m.used }

// Charge counts work and returns an error if the engine must stop.
func (m *Meter) Charge(ticks int) error {
	if m.used += int64(ticks) * (1 + m.handicap); m.used < m.poll {
		return nil
	}
	m.poll = m.used + pollEvery
	for _, r := range m.races {
		if r.pace(m) {
			return errOutrun
		}
	}
	if m.tryUntil != 0 && m.used > m.tryUntil {
		return errGaveUp
	}
	return m.ctx.Err()
}

var errGaveUp = errors.New("the attempt used up its ticks")

// Try gives f about so many ticks and reports whether it finished.
func (m *Meter) Try(ticks int64, f func()) bool {
	m.tryUntil = m.used + ticks*(1+m.handicap)
	err := Run(f)
	m.tryUntil = 0
	if !errors.Is(err, errGaveUp) {
		Must(err)
	}
	return err == nil
}

type stop struct{ err error }

// Tick is Charge for use inside [Run]. It unwinds the stack instead of
// returning, so that no caller can mistake "stopped" for "nothing found".
func (m *Meter) Tick(ticks int) { Must(m.Charge(ticks)) }

// Must ends the enclosing [Run] with err, unless that is nil.
func Must(err error) {
	if err != nil {
		panic(stop{err})
	}
}

// Run calls f and returns the error with which it was stopped, if it was.
func Run(f func()) (err error) {
	defer func() {
		if r := recover(); r != nil {
			s, ok := r.(stop)
			if !ok {
				panic(r)
			}
			err = s.err
		}
	}()
	f()
	return nil
}
