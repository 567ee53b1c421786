// Package rup checks proofs of unsatisfiability by reverse unit propagation.
// It imports no solver and shares no code with one.
//
// A step is a clause. It follows from the formula and the steps before it if
// assuming its negation lets unit propagation reach a conflict. A proof is
// complete once the empty clause follows.
package rup

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// ErrIncomplete means that every step follows but the empty clause is missing.
var ErrIncomplete = errors.New("the proof ends before it reaches a contradiction")

// A StepError names the first step that does not follow, counting from 0.
type StepError struct{ Step int }

func (e *StepError) Error() string {
	return fmt.Sprintf("step %d does not follow from the steps before it", e.Step+1)
}

// Check returns nil if steps refute formula, whose literals are those of DIMACS
// over variables 1 to vars. It also returns the steps that the refutation used,
// which are a proof by themselves.
func Check(ctx context.Context, vars int, formula, steps [][]int32) (used [][]int32, err error) {
	c := &checker{value: make([]bool, 2*vars+2), watches: make([][]int, 2*vars+2), reason: make([]int, vars+1), seen: make([]int, vars+1)}
	for _, clause := range formula {
		if !c.inRange(clause) {
			return nil, errors.New("the formula has a literal out of range")
		}
		c.add(clause)
	}
	var relies [][]int // for each step, the clauses from which it follows
	for i, step := range steps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !c.inRange(step) {
			return nil, &StepError{i}
		}
		from, ok := c.follows(step)
		if !ok {
			return nil, &StepError{i}
		}
		if relies = append(relies, from); len(step) == 0 {
			return needed(steps, relies, len(formula)), nil
		}
		c.add(step)
	}
	return nil, ErrIncomplete
}

// needed walks back from the last step. Clause first+i is step i.
func needed(steps [][]int32, relies [][]int, first int) (used [][]int32) {
	keep := make([]bool, first+len(relies))
	keep[len(keep)-1] = true
	for i, from := range slices.Backward(relies) {
		if keep[first+i] {
			used = append(used, steps[i])
			for _, clause := range from {
				keep[clause] = true
			}
		}
	}
	slices.Reverse(used)
	return used
}

// A lit is twice a variable, plus one if it is negated.
type lit int32

func toLit(l int32) lit {
	if l < 0 {
		return lit(-l*2 + 1)
	}
	return lit(l * 2)
}

const none = -1

// A checker propagates with two watched literals. Between steps its trail holds
// what the clauses imply with no assumption.
type checker struct {
	clauses  [][]lit
	watches  [][]int // by literal: the clauses that have it in place 0 or 1
	value    []bool  // by literal
	reason   []int   // by variable
	seen     []int   // by variable: the last explanation that met it
	trail    []lit
	refuted  bool
	conflict int // the false clause, once refuted
}

func (c *checker) inRange(clause []int32) bool {
	vars := int32(len(c.reason) - 1)
	return !slices.ContainsFunc(clause, func(l int32) bool { return l == 0 || l > vars || l < -vars })
}

func (c *checker) add(clause []int32) {
	lits := make([]lit, len(clause))
	for i, l := range clause {
		lits[i] = toLit(l)
	}
	slices.Sort(lits)
	lits = slices.Compact(lits)
	open := 0
	for i, l := range lits {
		if !c.value[l^1] {
			lits[open], lits[i] = l, lits[open]
			open++
		}
	}
	id := len(c.clauses)
	c.clauses = append(c.clauses, lits)
	switch {
	case c.refuted:
	case open == 0:
		c.refuted, c.conflict = true, id
	case open > 1:
		c.watches[lits[0]] = append(c.watches[lits[0]], id)
		c.watches[lits[1]] = append(c.watches[lits[1]], id)
	case !c.value[lits[0]]:
		c.assign(lits[0], id)
		c.conflict = c.propagate(len(c.trail) - 1)
		c.refuted = c.conflict != none
	}
}

func (c *checker) assign(l lit, reason int) {
	c.value[l], c.reason[l/2] = true, reason
	c.trail = append(c.trail, l)
}

func (c *checker) follows(step []int32) (from []int, ok bool) {
	if c.refuted {
		return c.explain(c.conflict), true
	}
	mark := len(c.trail)
	defer func() {
		for _, l := range c.trail[mark:] {
			c.value[l] = false
		}
		c.trail = c.trail[:mark]
	}()
	for _, dimacs := range step {
		switch l := toLit(dimacs); {
		case c.value[l]:
			return c.explain(c.reason[l/2]), true
		case !c.value[l^1]:
			c.assign(l^1, none)
		}
	}
	conflict := c.propagate(mark)
	return c.explain(conflict), conflict != none
}

// propagate returns a clause that has become false, or none.
func (c *checker) propagate(next int) int {
	for ; next < len(c.trail); next++ {
		lost := c.trail[next] ^ 1
		watching := c.watches[lost]
		kept := watching[:0]
		for i, id := range watching {
			lits := c.clauses[id]
			if lits[0] == lost {
				lits[0], lits[1] = lits[1], lits[0]
			}
			if !c.value[lits[0]] && c.rewatch(id) {
				continue
			}
			kept = append(kept, id)
			if c.value[lits[0]^1] {
				c.watches[lost] = append(kept, watching[i+1:]...)
				return id
			}
			if !c.value[lits[0]] {
				c.assign(lits[0], id)
			}
		}
		c.watches[lost] = kept
	}
	return none
}

// rewatch moves a clause's second watch to a literal that is not false.
func (c *checker) rewatch(id int) bool {
	lits := c.clauses[id]
	for k := 2; k < len(lits); k++ {
		if !c.value[lits[k]^1] {
			lits[1], lits[k] = lits[k], lits[1]
			c.watches[lits[1]] = append(c.watches[lits[1]], id)
			return true
		}
	}
	return false
}

// explain lists a clause and the reasons behind all its literals. It serves
// only to shorten proofs; no verdict depends on it.
func (c *checker) explain(clause int) []int {
	if clause == none {
		return nil
	}
	stamp, from := len(c.clauses)+1, []int{clause}
	for i := 0; i < len(from); i++ {
		for _, l := range c.clauses[from[i]] {
			if v := l / 2; c.seen[v] != stamp {
				if c.seen[v] = stamp; c.reason[v] != none {
					from = append(from, c.reason[v])
				}
			}
		}
	}
	return from
}
