package certificate

// A Formula is a list of clauses over the variables 1 to Vars.
type Formula struct {
	Vars    int
	Clauses [][]int32
}

func (f *Formula) add(lits ...int32) { f.Clauses = append(f.Clauses, lits) }

// atLeast makes guard imply that need of the literals are true. A new variable for each i and j
// is true if j of the first i literals are false, up to one more than may be.
func (f *Formula) atLeast(guard int32, need int, lits []int32) {
	spare := len(lits) - need
	if spare < 0 {
		f.add(-guard)
	}
	var last []int32
	for i := 0; i < len(lits) && need > 0 && spare >= 0; i++ {
		var row []int32
		for j := range min(i, spare) + 1 {
			f.Vars++
			r := int32(f.Vars)
			if row = append(row, r); j == 0 {
				f.add(lits[i], r)
			} else {
				f.add(lits[i], -last[j-1], r)
			}
			if j < len(last) {
				f.add(-last[j], r)
			}
		}
		if last = row; i == len(lits)-1 {
			f.add(-guard, -row[spare])
		}
	}
}

// FormulaSize bounds the variables of [Problem.Formula].
func (p *Problem) FormulaSize(budget int) int {
	size := p.Nodes*(budget+5) + 2*len(p.Gates)
	for _, g := range p.Gates {
		size += 2 * len(g.Entries) * max(0, len(g.Entries)-g.Need+1)
	}
	return size
}

// Formula can be satisfied exactly if at most budget groups can fork the network.
func (p *Problem) Formula(budget int) *Formula {
	n := p.Nodes
	member := func(side, v int) int32 { return int32(2 + side*n + v) }
	lies := func(v int) int32 { return int32(2 + 2*n + v) }
	fails := func(group int) int32 { return int32(2 + 3*n + group) }
	holds := func(side, e int) int32 { return int32(2 + 4*n + side*len(p.Gates) + e) }
	f := &Formula{Vars: 1 + 4*n + 2*len(p.Gates)}
	f.add(1)
	var sound []int32
	for v, group := range p.Group {
		if f.add(-member(0, v), -member(1, v)); group == v {
			sound = append(sound, -fails(v))
		}
		if group != Never {
			f.add(-lies(v), fails(group))
		} else if !p.Liar[v] {
			f.add(-lies(v))
		}
	}
	f.atLeast(1, len(sound)-budget, sound)
	for side := range 2 {
		var anchors []int32
		for v, root := range p.Root {
			f.add(-member(side, v), -lies(v))
			f.add(-holds(side, v), member(side, v), lies(v))
			if root == Never {
				f.add(-member(side, v))
			} else if root != Always {
				f.add(-member(side, v), holds(side, root))
			}
			if p.anchors(v, side) {
				anchors = append(anchors, member(side, v))
			}
		}
		f.add(anchors...)
		for e := n; e < len(p.Gates); e++ {
			var lits []int32
			for _, inner := range p.Gates[e].Entries {
				lits = append(lits, holds(side, inner))
			}
			f.atLeast(holds(side, e), p.Gates[e].Need, lits)
		}
	}
	return f
}
