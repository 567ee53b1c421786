package search

import "gonum.org/v1/gonum/blas/gonum"

// A tableau is a small dense linear program: minimise cost·x, for x >= 0 and
// cost >= 0, subject to rows of the form constant + coefficients·x >= 0.
//
// It only suggests multipliers and a branching order. No answer depends on its
// rounding, because every bound is evaluated again in integers.
type tableau struct {
	width int       // the variables, then the constant
	cells []float32 // row 0 is the cost
	// Labels: variable j is j, and the slack of row i is ^i.
	basic, nonbasic []int
}

const tolerance = 1e-4

// vectors has the two inner loops in assembly. Its rounding may differ between processors, and
// with it the choice among equally small witnesses.
var vectors gonum.Implementation

func (t *tableau) reset(variables int) {
	t.width, t.cells, t.basic, t.nonbasic = variables+1, t.cells[:0], t.basic[:0], t.nonbasic[:0]
	for j := range variables {
		t.nonbasic = append(t.nonbasic, j)
	}
}

// addRow returns a new row of zeros, valid until the next call.
func (t *tableau) addRow() []float32 {
	t.basic = append(t.basic, ^len(t.basic))
	t.cells = append(t.cells, make([]float32, t.width)...)
	return t.row(len(t.basic) - 1)
}

func (t *tableau) row(i int) []float32 { return t.cells[i*t.width:][:t.width] }

// solve runs the dual simplex method until the optimum, or until the cost, which
// only rises, passes enough. It returns the number of pivots.
func (t *tableau) solve(enough float32) (pivots int) {
	last := t.width - 1
	for ; pivots < 4*len(t.basic) && t.cells[last] <= enough; pivots++ {
		leave, worst := 0, float32(0)
		for i := 1; i < len(t.basic); i++ {
			row := t.row(i)
			if v := row[last]; v < -tolerance {
				norm := 1 + vectors.Sdot(last, row, 1, row, 1)
				if score := float32(v*v) / norm; score > worst {
					leave, worst = i, score
				}
			}
		}
		if leave == 0 {
			break
		}
		cost, row := t.row(0), t.row(leave)
		// The least of cost over a, kept as a fraction. Few columns beat it, so that is tested first.
		enter, over, under := -1, float32(1), float32(0)
		for j, a := range row[:last] {
			if price := cost[j] + tolerance; price*under < over*a && a > tolerance {
				enter, over, under = j, price, a
			}
		}
		if enter < 0 {
			break
		}
		t.pivot(leave, enter)
	}
	return pivots
}

func (t *tableau) pivot(leave, enter int) {
	row := t.row(leave)
	inverse := 1 / row[enter]
	row[enter] = -1
	vectors.Sscal(len(row), -inverse, row, 1)
	for i := range t.basic {
		if factor := t.cells[i*t.width+enter]; i != leave && factor != 0 {
			other := t.row(i)
			other[enter] = 0
			vectors.Saxpy(len(row), factor, row, 1, other, 1)
		}
	}
	t.basic[leave], t.nonbasic[enter] = t.nonbasic[enter], t.basic[leave]
}
