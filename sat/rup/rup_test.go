package rup_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quorate/quorate/sat/rup"
)

func Example() {
	formula := [][]int32{{1, 2}, {1, -2}, {-1, 2}, {-1, -2}}
	used, err := rup.Check(context.Background(), 2, formula, [][]int32{{1}, {}})
	fmt.Println(used, err)
	_, err = rup.Check(context.Background(), 2, formula, [][]int32{{}})
	fmt.Println(err)
	// Output:
	// [[1] []] <nil>
	// step 1 does not follow from the steps before it
}

// follows is reverse unit propagation with no cleverness.
func follows(clauses [][]int32, step []int32) bool {
	holds := map[int32]bool{}
	for _, l := range step {
		if holds[-l] = true; holds[l] {
			return true
		}
	}
	for changed := true; changed; {
		changed = false
		for _, clause := range clauses {
			open := slices.Compact(slices.Sorted(slices.Values(clause)))
			switch open = slices.DeleteFunc(open, func(l int32) bool { return holds[-l] }); {
			case len(open) == 0:
				return true
			case len(open) == 1 && !holds[open[0]]:
				holds[open[0]], changed = true, true
			}
		}
	}
	return false
}

func TestCheckMatchesItsNaiveTwin(t *testing.T) {
	const vars = 7
	refuted := 0
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 0))
		clause := func(n int) (lits []int32) {
			for range n {
				lits = append(lits, (1+r.Int32N(vars))*(1-2*r.Int32N(2)))
			}
			return lits
		}
		var formula, steps [][]int32
		for range 30 {
			formula = append(formula, clause(3))
		}
		for range 60 {
			step := clause(r.IntN(3))
			used, err := rup.Check(t.Context(), vars, formula, append(slices.Clip(steps), step))
			want := follows(slices.Concat(formula, steps), step)
			if bad, ok := errors.AsType[*rup.StepError](err); ok == want || ok && bad.Step != len(steps) {
				t.Fatalf("seed %d: step %v gives %v, want %v", seed, step, err, want)
			}
			if (err == nil) != (want && len(step) == 0) {
				t.Fatalf("seed %d: step %v gives %v", seed, step, err)
			}
			if err == nil {
				if _, err := rup.Check(t.Context(), vars, formula, used); err != nil {
					t.Fatalf("seed %d: the used steps are no proof: %v", seed, err)
				}
				refuted++
				break
			}
			if want {
				steps = append(steps, step)
			}
		}
	}
	if refuted < 50 {
		t.Errorf("only %d formulas were refuted", refuted)
	}
}

func TestLiteralsOutOfRangeAreRejected(t *testing.T) {
	for _, lit := range []int32{0, 2, -2, -1 << 31} {
		if _, err := rup.Check(t.Context(), 1, [][]int32{{1}, {-1}}, [][]int32{{lit}, {}}); err == nil {
			t.Errorf("literal %d passed", lit)
		}
	}
}
