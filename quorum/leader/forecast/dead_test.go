package forecast_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
	"github.com/quorate/quorate/quorum/leader/forecast"
	"github.com/quorate/quorate/quorum/load"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// The naive twin reads the start off a long schedule, slot by slot.
func TestDeadLeadersCostWhatTheirStepsLast(t *testing.T) {
	const slots = 3000
	net := must(fixtures.Example("tier1"))
	down := must(net.Lookup("Birch")).Union(must(net.Lookup("Elm"))).Union(must(net.Lookup("fir-1")))
	isUp := func(id string) bool { return !slices.Contains(net.IDs(down), id) }
	for _, rule := range []leader.Rule{leader.Draft, leader.QSet, leader.Quality} {
		cost := func(opts forecast.Options) (*forecast.View, forecast.Cost) {
			opts.Rule, opts.Shares, opts.Down = rule, true, &down
			f := must(forecast.New(&load.Situation{Network: net}, opts))
			view := must(f.View(t.Context()))
			return view, must(f.Cost(t.Context(), view))
		}
		view, counted := cost(forecast.Options{Slots: &forecast.Slots{First: 1, Last: slots}, Previous: must(forecast.ParsePrevious("00"))})
		delayed, total, long, short := 0, time.Duration(0), view.Slotter(15, 0), view.Slotter(1, 0)
		for n := uint64(1); n <= slots; n++ {
			steps := must(long.Slot(t.Context(), n)).Steps
			first := slices.IndexFunc(steps, func(s leader.Step) bool { return len(s.Added) > 0 })
			live := slices.IndexFunc(steps, func(s leader.Step) bool { return slices.ContainsFunc(s.Added, isUp) })
			var delay time.Duration
			for _, step := range steps[first:live] {
				delay += step.Timeout
			}
			if got := must(short.Slot(t.Context(), n)).Start; got.Step != live+1 || got.Delay != delay || !slices.Equal(got.Leaders, steps[live].Added) {
				t.Fatalf("%s, slot %d: %+v, want step %d after %v", rule, n, got, live+1, delay)
			}
			delayed, total = delayed+min(live-first, 1), total+delay
		}
		_, expected := cost(forecast.Options{})
		if counted.Delayed != float64(delayed)/slots || (counted.Mean-total/slots).Abs() > time.Microsecond ||
			math.Abs(expected.Delayed-1.0/3) > 1e-6 || math.Abs(expected.Mean.Seconds()/counted.Mean.Seconds()-1) > 0.15 {
			t.Errorf("%s: counted %+v and expected %+v, for %d delayed by %v", rule, counted, expected, delayed, total)
		}
	}
}

func TestABlockedLeaderIsDeadToo(t *testing.T) {
	set := &quorum.Set{Threshold: 2, Validators: []string{"a", "b", "c", "d"}}
	net := must(quorum.New([]quorum.Node{{ID: "a", QuorumSet: set}, {ID: "b", QuorumSet: set}, {ID: "c", QuorumSet: &quorum.Set{Threshold: 1, Validators: []string{"d"}}}, {ID: "d", QuorumSet: set}}))
	f := must(forecast.New(&load.Situation{Network: net}, forecast.Options{Shares: true, Down: new(quorum.NewNodeSet(3))}))
	if c := must(f.Cost(t.Context(), must(f.View(t.Context())))); math.Abs(c.Delayed-0.5) > 1e-6 {
		t.Errorf("%+v", c)
	}
}
