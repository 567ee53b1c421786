package search

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
)

// counters is a model in which each of three nodes counts to top, in steps of 1
// or 2. Property 0 fails at the values 5, 3 and 1, and property 1 at any 4.
type counters struct{ top uint64 }

func (counters) Shape() (int, int) { return 3, 0 }

func (c counters) Next(_ context.Context, s State, emit func(State, Move)) {
	for v := range s {
		for by := uint64(1); by <= 2 && s[v]+by <= c.top; by++ {
			next := slices.Clone(s)
			next[v] += by
			emit(next, Move{Node: v, A: int(by)})
		}
	}
}

func (counters) Judge(s State) (j Judgement) {
	if slices.Equal(slices.Sorted(slices.Values(s)), []uint64{1, 3, 5}) {
		j.Violated |= 1
	}
	if slices.Contains(s, 4) {
		j.Violated |= 2
	}
	return j
}

func (counters) Lack(int) (string, Bound) { return "", NoBound }

func (counters) Tell(_ State, m Move, _ Namer) (string, system.Set, string) {
	return fmt.Sprint(m.A), system.One(m.Node), ""
}

func (counters) Explain(s State, _ int, name Namer) string {
	return name(system.One(slices.Index(s, 5)))
}

func TestEveryStateIsFoundOnce(t *testing.T) {
	for want, twins := range map[int][][]int{30 * 30 * 30: nil, 30 * 31 / 2 * 30: {{0, 2}}, 30 * 31 * 32 / 6: {{0, 1, 2}}} {
		s := Run(t.Context(), counters{29}, Options{Twins: twins, MaxStates: 1e6, MaxMemory: 1 << 30})
		if s.States() != want || !s.Exhaustive || s.Depth != 45 {
			t.Errorf("twins %v: got %d states to depth %d, want %d to depth 45", twins, s.States(), s.Depth, want)
		}
	}
}

func TestCounterexampleIsARealShortestExecution(t *testing.T) {
	for _, twins := range [][][]int{nil, {{1, 2}}, {{0, 1, 2}}} {
		s := Run(t.Context(), counters{9}, Options{Properties: 3, Twins: twins, MaxStates: 1e6, MaxMemory: 1 << 30})
		if s.Violated != 3 || s.Exhaustive || s.Limit != nil {
			t.Fatalf("twins %v: violated %b, exhaustive %t, limit %v", twins, s.Violated, s.Exhaustive, s.Limit)
		}
		steps, atFive := s.Counterexample(0, func(set system.Set) string { return fmt.Sprint(set.First()) })
		state := make(State, 3)
		for _, step := range steps {
			state[step.By.First()] += uint64(step.Action[0] - '0')
		}
		if (counters{}).Judge(state).Violated&1 == 0 || len(steps) != 6 || atFive != fmt.Sprint(slices.Index(state, 5)) {
			t.Errorf("twins %v: %d steps lead to %v, where node %s is said to be at 5", twins, len(steps), state, atFive)
		}
	}
}
