package encode

import (
	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/sat"
)

// Smallest returns a smallest set of at most limit groups, or nil. It asks for
// ever smaller ones, so only the last question is unsatisfiable. A nil solver
// is the built-in one.
func (f *Formula) Smallest(solver sat.Solver, limit int, report func(problem.Bounds)) *problem.Witness {
	var best *problem.Witness
	for limit >= 0 {
		model := f.solve(solver, f.AtMost(limit))
		if model == nil {
			break
		}
		w := f.witness(model)
		if f.refine != nil {
			if clause, broken := f.refine(w); broken {
				f.oneOf(clause)
				continue
			}
		}
		best, limit = w, len(w.Groups)-1
		report(problem.Bounds{Best: w})
	}
	return best
}

// What the built-in solver takes, in ticks. These were fitted to its times, and err on the
// high side, since the winner of a race waits for a rival that was charged too little.
const (
	ticksPerClause   = 700
	ticksPerConflict = 20_000
)

func (f *Formula) solve(solver sat.Solver, cnf *sat.CNF) sat.Model {
	n := cnf.Len()
	f.m.Tick(n * ticksPerClause)
	if solver == nil {
		solver = sat.Embedded{Learned: func(string) error { return f.m.Charge(ticksPerConflict + 7*n + n/4000*n) }}
	}
	model, err := solver.Solve(f.m.Context(), cnf)
	meter.Must(err)
	return model
}

func (f *Formula) witness(model sat.Model) *problem.Witness {
	holding := func(lits []sat.Lit) []bool {
		return f.p.Marks(func(v int32) bool { return lits != nil && lits[v] != 0 && model.True(lits[v]) })
	}
	return f.p.Witness(holding(f.chosen), holding(f.sides[0]), holding(f.sides[1]))
}

// SplitTest returns a function that finds two sides if exactly the given nodes
// of p are a splitting set.
func SplitTest(m *meter.Meter, p *problem.Problem, solver sat.Solver) func(faulty problem.Bits, groups int) *problem.Witness {
	f := Splitting(m, p)
	return func(faulty problem.Bits, _ int) *problem.Witness {
		cnf := f.cnf.Clone()
		for v, lit := range f.lying {
			if faulty.Has(int32(v)) {
				cnf.Add(lit)
			} else if lit != 0 {
				cnf.Add(-lit)
			}
		}
		if model := f.solve(solver, cnf); model != nil {
			return f.witness(model)
		}
		return nil
	}
}
