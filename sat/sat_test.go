package sat_test

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/quorate/quorate/sat"
)

func Example() {
	var f sat.CNF
	x, y, z := f.Var(), f.Var(), f.Var()
	f.Add(f.AtLeast(2, []sat.Lit{x, y, z}))
	f.Add(-x)
	model, err := sat.Embedded{}.Solve(context.Background(), &f)
	fmt.Println(model.True(x), model.True(y), model.True(z), err)
	// Output: false true true <nil>
}

func TestCardinalityForEveryAssignment(t *testing.T) {
	for n := range 7 {
		for k := -1; k <= n+1; k++ {
			for assignment := range uint(1) << n {
				var f sat.CNF
				lits := make([]sat.Lit, n)
				for i := range lits {
					lits[i] = f.Var()
					f.Add(lits[i] * sat.Lit(int(assignment>>i&1)*2-1))
				}
				atMost, count := f.Clone(), bits.OnesCount(assignment)
				f.Add(f.AtLeast(k, lits))
				atMost.Add(atMost.AtMost(k, lits))
				if satisfiable(t, sat.Embedded{}, &f) != (count >= k) || satisfiable(t, sat.Embedded{}, atMost) != (count <= k) {
					t.Fatalf("wrong for %d of %d under %b", k, n, assignment)
				}
			}
		}
	}
}

func satisfiable(t *testing.T, s sat.Solver, f *sat.CNF) bool {
	t.Helper()
	model, err := s.Solve(t.Context(), f)
	if err != nil {
		t.Error(err)
	}
	return model != nil
}

// random returns a formula near the threshold, and whether it is satisfiable.
func random(seed uint64) (*sat.CNF, bool) {
	const vars = 12
	r, f := rand.New(rand.NewPCG(seed, 0)), &sat.CNF{}
	for range vars {
		f.Var()
	}
	var breaks [1 << vars]bool
	for range 55 {
		var clause []sat.Lit
		var used, falsifying int
		for _, v := range r.Perm(vars)[:3-r.IntN(40)/38*2] {
			sign := r.IntN(2)
			clause, used, falsifying = append(clause, sat.Lit((v+1)*(1-2*sign))), used|1<<v, falsifying|sign<<v
		}
		f.Add(clause...)
		for a := range breaks {
			breaks[a] = breaks[a] || a&used == falsifying
		}
	}
	for _, broken := range breaks {
		if !broken {
			return f, true
		}
	}
	return f, false
}

// gophersat by itself gives wrong answers when it is used concurrently.
func TestConcurrentSolvesMatchBruteForce(t *testing.T) {
	var wg sync.WaitGroup
	for seed := range uint64(200) {
		wg.Go(func() {
			if f, want := random(seed); satisfiable(t, sat.Embedded{}, f) != want {
				t.Errorf("seed %d: want %v", seed, want)
			}
		})
	}
	wg.Wait()
}

// pigeons is a formula that takes any solver ages.
func pigeons() *sat.CNF {
	const holes = 20
	f, sits := &sat.CNF{}, make([][]sat.Lit, holes)
	for range holes + 1 {
		var somewhere []sat.Lit
		for h := range sits {
			lit := f.Var()
			for _, other := range sits[h] {
				f.Add(-lit, -other)
			}
			sits[h], somewhere = append(sits[h], lit), append(somewhere, lit)
		}
		f.Add(somewhere...)
	}
	return f
}

func TestAStoppedSolveGivesUpItsTurn(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := (sat.Embedded{Learned: func(string) error { cancel(); return nil }}).Solve(ctx, pigeons()); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
	enough := errors.New("enough")
	if _, err := (sat.Embedded{Learned: func(string) error { return enough }}).Solve(t.Context(), pigeons()); !errors.Is(err, enough) {
		t.Errorf("error %v", err)
	}
	if f, want := random(1); satisfiable(t, sat.Embedded{}, f) != want {
		t.Error("the next solve is wrong")
	}
}

func TestCaDiCaLMatchesBruteForce(t *testing.T) {
	path, err := exec.LookPath("cadical")
	if err != nil {
		t.Skip(err)
	}
	for seed := range uint64(20) {
		if f, want := random(seed); satisfiable(t, sat.External{Path: path}, f) != want {
			t.Errorf("seed %d: want %v", seed, want)
		}
	}
}

func TestMiniSatMatchesBruteForce(t *testing.T) {
	path, err := exec.LookPath("minisat")
	if err != nil {
		t.Skip(err)
	}
	for seed := range uint64(20) {
		if f, want := random(seed); satisfiable(t, sat.External{Path: path}, f) != want {
			t.Errorf("seed %d: want %v", seed, want)
		}
	}
}

func TestASolverMayAnswerInAFile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs a shell")
	}
	var f sat.CNF
	f.Add(f.Var())
	for _, c := range []struct {
		name, script string
		want         bool
	}{
		{"minisat", `printf 'SAT\n1 0\n' >"$2"; exit 10`, true},
		{"minisat-like", `echo s UNSATISFIABLE; exit 20`, false},
		{"other", `[ $# = 2 ] && printf 'SAT\n1 0\n' >"$2"; echo SATISFIABLE; exit 10`, true},
		{"other", `[ $# = 2 ] || exit 1; echo UNSAT >"$2"; exit 20`, false},
		{"other", `[ $# = 1 ] || exit 1; echo s UNSATISFIABLE; exit 20`, false},
	} {
		path := filepath.Join(t.TempDir(), c.name)
		if err := os.WriteFile(path, []byte("#!/bin/sh\n"+c.script+"\n"), 0o700); err != nil {
			t.Fatal(err)
		}
		if satisfiable(t, sat.External{Path: path}, &f) != c.want {
			t.Errorf("%s: want %v", c.script, c.want)
		}
	}
}

func TestABrokenSolverIsNeverTakenForUnsatisfiable(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs a shell")
	}
	var f sat.CNF
	f.Add(f.Var())
	for script, want := range map[string]string{
		"exit 0":                                     "no clear answer",
		`echo UNSAT >"$2"; exit 0`:                   "no clear answer",
		`echo UNSAT >"$2"; exit 10`:                  "no clear answer",
		`echo INDET >"$2"; exit 20`:                  "no clear answer",
		`echo SAT -1 0 >"$2"; exit 10`:               "does not satisfy",
		"exit 20":                                    "no clear answer",
		"echo s UNKNOWN":                             "no clear answer",
		"echo s UNSATISFIABLE; exit 10":              "no clear answer",
		"echo s UNSATISFIABLE; echo oom >&2; exit 1": "oom",
		"echo s SATISFIABLE; echo v -1 0; exit 10":   "does not satisfy",
		"echo s SATISFIABLE; echo v 7 0; exit 10":    "bad literal",
	} {
		path := filepath.Join(t.TempDir(), "solver")
		if err := os.WriteFile(path, []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
			t.Fatal(err)
		}
		if _, err := (sat.External{Path: path}).Solve(t.Context(), &f); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", script, err, want)
		}
	}
}
