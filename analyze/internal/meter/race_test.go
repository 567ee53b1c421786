package meter

import (
	"errors"
	"testing"
	"time"
)

// runner finishes after so many ticks, pausing at each step.
func runner(name string, ticks int, pause time.Duration) func(*Meter) string {
	return func(m *Meter) string {
		for range ticks / pollEvery {
			time.Sleep(pause)
			m.Tick(pollEvery)
		}
		return name
	}
}

func TestTicksAndNotTheClockDecideARace(t *testing.T) {
	const step = pollEvery
	for _, c := range []struct {
		first, second int
		want          string
		used          int64
	}{
		{1 * step, 0, "first", 1 * step},
		{8 * step, 9 * step, "first", 8 * step},
		{8 * step, 6 * step, "first", 8 * step},
		{8 * step, 5 * step, "second", 7 * step},
		{1 << 30, 3 * step, "second", 5 * step},
	} {
		for _, pauses := range [][2]time.Duration{{time.Millisecond, 0}, {0, time.Millisecond}} {
			m := New(t.Context())
			got, _, err := Race(m, 2*step, runner("first", c.first, pauses[0]), runner("second", c.second, pauses[1]))
			if got != c.want || err != nil || m.Used() != c.used {
				t.Errorf("%+v with pauses %v: %s after %d, %v", c, pauses, got, m.Used(), err)
			}
		}
	}
}

func TestAFailedRivalDoesNotEndARace(t *testing.T) {
	fail := func(*Meter) string { Must(errors.New("too large")); return "second" }
	if got, _, err := Race(New(t.Context()), 0, runner("first", 4*pollEvery, 0), fail); got != "first" || err != nil {
		t.Errorf("%s, %v", got, err)
	}
}

func TestTryGivesUpWithoutAResult(t *testing.T) {
	m, result := New(t.Context()), ""
	if m.Try(pollEvery, func() { result = runner("late", 4*pollEvery, 0)(m) }) || result != "" {
		t.Errorf("it finished with %q", result)
	}
	if !m.Try(8*pollEvery, func() { result = runner("in time", 4*pollEvery, 0)(m) }) || result != "in time" {
		t.Errorf("it gave up with %q", result)
	}
}
