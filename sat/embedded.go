package sat

import (
	"context"
	"errors"
	"fmt"

	"github.com/crillab/gophersat/solver"
)

// A Solver decides formulas.
type Solver interface {
	// Solve returns a model of f, or nil if there is none. When ctx ends it
	// returns that context's error promptly.
	Solve(ctx context.Context, f *CNF) (Model, error)
}

// Embedded is the built-in solver, gophersat. It is safe for concurrent use,
// but a process runs one solve at a time.
type Embedded struct {
	// Learned, if set, receives each learned clause as a DIMACS line. Those of
	// an unsatisfiable formula are a RUP proof. An error stops the solve.
	Learned func(clause string) error
}

// turn is held during a solve, because gophersat has a package-level buffer.
var turn = make(chan struct{}, 1)

type outcome struct {
	model Model
	err   error
}

// Solve implements [Solver]. Each call starts afresh, since gophersat's
// incremental interface forgets unit clauses.
func (e Embedded) Solve(ctx context.Context, f *CNF) (Model, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	select {
	case turn <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	learned, closed := make(chan string, 64), make(chan string)
	close(closed)
	started, done := make(chan *solver.Solver, 1), make(chan outcome, 1)
	go func(f *CNF) {
		done <- run(f, learned, started)
		<-turn
		close(started)
		close(learned)
	}(f.Clone())

	for {
		var err error
		select {
		case <-ctx.Done():
			err = ctx.Err()
		case clause, ok := <-learned:
			if !ok {
				out := <-done
				return out.model, out.err
			}
			if e.Learned != nil {
				err = e.Learned(clause)
			}
		}
		if err != nil {
			go interrupt(started, learned, closed)
			return nil, err
		}
	}
}

func run(f *CNF, learned chan string, started chan<- *solver.Solver) (out outcome) {
	defer func() {
		if r := recover(); r != nil {
			out = outcome{err: fmt.Errorf("the built-in SAT solver failed: %v", r)}
		}
	}()
	clauses, store := make([][]int, 0, f.clauses), make([]int, 0, len(f.lits))
	for clause := range f.Clauses() {
		start := len(store)
		for _, lit := range clause {
			store = append(store, int(lit))
		}
		clauses = append(clauses, store[start:])
	}
	s := solver.New(solver.ParseSliceNb(clauses, max(f.vars, 1)))
	s.Certified, s.CertChan = true, learned
	started <- s
	if s.Solve() != solver.Sat {
		return outcome{}
	}
	model := append(Model{false}, s.Model()...)
	if !f.satisfiedBy(model) {
		return outcome{err: errors.New("the built-in SAT solver returned a wrong model")}
	}
	return outcome{model: model}
}

// interrupt ends a solve, for which gophersat has no call. Once its certificate
// channel is a closed one, the next learned clause panics into run's recover.
// The write races with the solver's read by design: it is one word, and either
// value is safe to see.
//
//go:norace
func interrupt(started <-chan *solver.Solver, learned <-chan string, closed chan string) {
	if s := <-started; s != nil {
		s.CertChan = closed
	}
	for open := true; open; {
		_, open = <-learned
	}
}
