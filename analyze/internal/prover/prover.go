// Package prover searches for the arguments that package certificate checks. Nothing rests on
// it: what it writes is checked before anyone sees it.
package prover

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/internal/certificate"
	"github.com/quorate/quorate/analyze/internal/proof"
	"github.com/quorate/quorate/sat"
	"github.com/quorate/quorate/sat/rup"
)

// The ways of arguing, from the cheapest.
const (
	ByCounting = "counting"
	ByCases    = "cases"
	ByClauses  = "clauses"
)

// An Argument shows that some budget of failures is not enough.
type Argument struct {
	Method string
	Lines  []string
	Work   int64 // that checking it takes, at most
}

// The reasons why there is no argument.
var (
	ErrFalse   = errors.New("the bound is false")
	ErrTooLong = errors.New("the argument is beyond the limits of a proof")
	errEffort  = errors.New("this way takes more effort")
	errStuck   = errors.New("this way leads nowhere")
)

// firstEffort is enough cases for a symmetric tier with its followers.
const firstEffort = 200

// Quick tries only the shortest arguments, and returns nil if none will do.
func Quick(ctx context.Context, p *certificate.Problem, budget int) *Argument {
	all := ways(p)
	for _, way := range all[:min(2, len(all))] {
		if a, _ := way(ctx, p, budget, firstEffort); a != nil {
			return a
		}
	}
	return nil
}

// Prove tries each way of arguing in turn, with ever more effort, so it takes a few times as long as the best.
func Prove(ctx context.Context, p *certificate.Problem, budget int) (*Argument, error) {
	left := ways(p)
	for effort := firstEffort; len(left) > 0; effort *= 6 {
		for i := 0; i < len(left); i++ {
			a, err := left[i](ctx, p, budget, effort)
			switch {
			case errors.Is(err, errStuck), errors.Is(err, ErrTooLong):
				left = slices.Delete(left, i, i+1)
				i--
			case !errors.Is(err, errEffort):
				return a, err
			}
		}
	}
	return nil, ErrTooLong
}

type way func(ctx context.Context, p *certificate.Problem, budget, effort int) (*Argument, error)

func ways(p *certificate.Problem) []way {
	if p.Kind != certificate.Splitting {
		return []way{byCases((*search).overGroups)}
	}
	return []way{byCases((*search).overSets), byCases((*search).overCounts), byClauses}
}

func byClauses(ctx context.Context, p *certificate.Problem, budget, effort int) (*Argument, error) {
	if p.FormulaSize(budget) > certificate.MostVariables {
		return nil, ErrTooLong
	}
	f, cnf := p.Formula(budget), &sat.CNF{}
	for range f.Vars {
		cnf.Var()
	}
	for _, clause := range f.Clauses {
		lits := make([]sat.Lit, len(clause))
		for i, lit := range clause {
			lits[i] = sat.Lit(lit)
		}
		cnf.Add(lits...)
	}
	var steps [][]int32
	var stop error
	model, err := sat.Embedded{Learned: func(clause string) error {
		step, err := proof.ParseStep(clause)
		if steps = append(steps, step); int64(len(steps))*int64(f.Vars) > certificate.MostClauseWork {
			stop = ErrTooLong
		} else if len(steps) > 2*effort {
			stop = errEffort
		}
		return cmp.Or(err, stop)
	}}.Solve(ctx, cnf)
	if err != nil {
		return nil, cmp.Or(stop, err)
	} else if model != nil {
		return nil, ErrFalse
	}
	// The solver says nothing when unit propagation alone is enough.
	used, err := rup.Check(ctx, f.Vars, f.Clauses, append(steps, nil))
	if err != nil {
		return nil, fmt.Errorf("the solver's proof does not check: %w", err)
	}
	a := &Argument{Method: ByClauses, Lines: []string{"clauses"}}
	for _, step := range used {
		a.Lines = append(a.Lines, strings.Trim(fmt.Sprint(append(step, 0)), "[]"))
	}
	return a, nil
}
