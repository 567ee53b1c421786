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

// solve charges the built-in solver a few times what it takes, so that in a
// race the search never has to wait for it to catch up.
func (f *Formula) solve(solver sat.Solver, cnf *sat.CNF) sat.Model {
	f.m.Tick(cnf.Len() * 2000)
	if solver == nil {
		solver = sat.Embedded{Learned: func(string) error { return f.m.Charge(200_000 + 40*cnf.Len()) }}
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
