package search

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
				var norm float32 = 1
				for _, a := range row[:last] {
					norm += float32(a * a)
				}
				if score := float32(v*v) / norm; score > worst {
					leave, worst = i, score
				}
			}
		}
		if leave == 0 {
			break
		}
		cost, row := t.row(0), t.row(leave)
		enter := -1
		for j, a := range row[:last] {
			if a > tolerance && (enter < 0 || float32((cost[j]+tolerance)*row[enter]) < float32((cost[enter]+tolerance)*a)) {
				enter = j
			}
		}
		if enter < 0 {
			break
		}
		t.pivot(leave, enter)
	}
	return pivots
}

// pivot rounds each product by a conversion, which forbids fused operations, so
// that every processor searches in the same order.
func (t *tableau) pivot(leave, enter int) {
	row := t.row(leave)
	inverse := 1 / row[enter]
	row[enter] = -1
	for j := range row {
		row[j] *= -inverse
	}
	for i := range t.basic {
		other := t.row(i)[:len(row)]
		if factor := other[enter]; i != leave && factor != 0 {
			other[enter] = 0
			for j, a := range row {
				other[j] += float32(factor * a)
			}
		}
	}
	t.basic[leave], t.nonbasic[enter] = t.nonbasic[enter], t.basic[leave]
}
