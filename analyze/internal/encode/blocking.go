package encode

import (
	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/base/circuit"
	"github.com/quorate/quorate/sat"
)

// maxUnrolled is the most clauses that a cascade is written out in.
const maxUnrolled = 2_000_000

// Blocking asks for groups whose loss leaves no quorum.
func Blocking(m *meter.Meter, p *problem.Problem) *Formula {
	waves := 0
	for id := range p.Gates {
		if len(p.Owners[id]) > 0 && int32(id) != circuit.True {
			waves++
		}
	}
	if int64(waves)*estimateAll(p) > maxUnrolled {
		return hitting(m, p)
	}
	return unrolled(m, p, waves)
}

// unrolled writes the cascade out wave by wave: a node is out after a wave only
// if it was chosen or its set was blocked by those out before. Each wave that
// changes anything blocks a new distinct set, so there are no more than those.
func unrolled(m *meter.Meter, p *problem.Problem, waves int) *Formula {
	f := newFormula(m, p)
	never := f.atLeast(1, nil)
	first := make([]sat.Lit, p.Len())
	for v, lit := range f.chosen {
		if first[v] = lit; lit == 0 {
			first[v] = never
		}
	}
	out := first
	for range waves {
		blocked := f.gates(out, func(g *circuit.Gate) int32 { return g.Size() - g.Need + 1 })
		out = make([]sat.Lit, p.Len())
		for v, root := range p.Root {
			out[v] = f.cnf.Var()
			f.cnf.Add(-out[v], first[v], blocked[root])
		}
	}
	for v, lit := range out {
		if p.Anchor(int32(v)) {
			f.cnf.Add(lit)
		}
	}
	return f
}

// hitting starts with no clause and, whenever a candidate leaves a quorum,
// demands a member of that quorum.
func hitting(m *meter.Meter, p *problem.Problem) *Formula {
	f := newFormula(m, p)
	f.refine = func(w *problem.Witness) ([]sat.Lit, bool) {
		alive := p.Survivors(func(v int32) bool { return w.Has(p.Group[v]) })
		if alive == nil {
			return nil, false
		}
		p.Shrink(alive, p.Marks(p.Anchor), nil)
		var clause []sat.Lit
		for _, v := range problem.Members(alive) {
			if f.chosen[v] != 0 {
				clause = append(clause, f.chosen[v])
			}
		}
		return clause, true
	}
	return f
}
