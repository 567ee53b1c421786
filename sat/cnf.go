// Package sat builds propositional formulas with cardinality constraints and
// hands them to a solver. It knows nothing of quorums.
//
//	var f sat.CNF
//	x, y, z := f.Var(), f.Var(), f.Var()
//	f.Add(f.AtLeast(2, []sat.Lit{x, y, z}))
//	f.Add(-x)
//	model, err := sat.Embedded{}.Solve(ctx, &f) // y and z are true
package sat

import (
	"bufio"
	"io"
	"iter"
	"slices"
	"strconv"
)

// A Lit is a variable, numbered from 1, or its negation, as in DIMACS.
type Lit int32

// A CNF is a conjunction of clauses. The zero value is empty and true.
type CNF struct {
	vars, clauses int
	lits          []Lit // each clause ends with 0
}

// Var returns a new variable.
func (f *CNF) Var() Lit {
	f.vars++
	return Lit(f.vars)
}

// Vars is the number of variables.
func (f *CNF) Vars() int { return f.vars }

// Len is the number of clauses.
func (f *CNF) Len() int { return f.clauses }

// Add requires at least one of the literals. With none, the formula is false.
func (f *CNF) Add(clause ...Lit) {
	f.lits = append(append(f.lits, clause...), 0)
	f.clauses++
}

// Clone returns a copy that can grow apart from f.
func (f *CNF) Clone() *CNF { return &CNF{f.vars, f.clauses, slices.Clip(f.lits)} }

// Clauses yields every clause, which must not be changed.
func (f *CNF) Clauses() iter.Seq[[]Lit] {
	return func(yield func([]Lit) bool) {
		start := 0
		for i, lit := range f.lits {
			if lit == 0 {
				if !yield(f.lits[start:i]) {
					return
				}
				start = i + 1
			}
		}
	}
}

// WriteDIMACS writes the formula in the format that every solver reads.
func (f *CNF) WriteDIMACS(w io.Writer) error {
	out := bufio.NewWriter(w)
	line := []byte("p cnf " + strconv.Itoa(f.vars) + " " + strconv.Itoa(f.clauses) + "\n")
	if _, err := out.Write(line); err != nil {
		return err
	}
	for clause := range f.Clauses() {
		line = line[:0]
		for _, lit := range clause {
			line = append(strconv.AppendInt(line, int64(lit), 10), ' ')
		}
		line = append(line, "0\n"...)
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}

// A Model gives each variable a value. Index 0 is unused.
type Model []bool

// True reports whether the literal holds.
func (m Model) True(lit Lit) bool {
	if lit < 0 {
		return !m[-lit]
	}
	return m[lit]
}

func (f *CNF) satisfiedBy(m Model) bool {
	for clause := range f.Clauses() {
		if !slices.ContainsFunc(clause, m.True) {
			return false
		}
	}
	return true
}
