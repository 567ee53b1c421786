package search

import (
	"math/bits"
	"slices"

	"github.com/quorate/quorate/analyze/internal/problem"
)

// A demand is a linear fact about one side that every solution obeys:
//
//	atoms of gate that hold >= base + extra, if the block's option needs gate
//	atoms of gate that hold >= base,         otherwise.
//
// A required gate has no extra. For a quorum set that is still open, base is
// what a required one implies for it anyway. Organisations trust much the same
// others, so extra is small, and the facts bound a side by all its possible
// members at once, before it is known who they are.
type demand struct {
	gate, block int32
	bit         int // the gate's place among the block's roots
	base, extra int32
}

// A column is what one side sees of some options of a block.
type column struct {
	block        int32
	gives, needs uint64
	term         int64
}

// relaxation is the working space of the linear program.
type relaxation struct {
	demands []demand
	keys    []column     // by block: the cheapest
	columns []column     // the others
	usable  problem.Bits // of atoms
	mention []int32      // by atom
	tableau tableau
	use     [2][]float32 // by block and root: how far the optimum relies on it
}

// cheapDecisions is how many decisions a solve makes before it turns to linear
// programs. Most solves need fewer, so tests lower it.
var cheapDecisions = 16

// These keep the linear program cheaper than the search that it saves.
const (
	maxAtoms = 512
	maxCells = 1 << 17
)

// relax finds the best multipliers for one side's demands, with the other
// side's as they are, and adds them to the sum. The terms must be current.
func (s *solver) relax(st *state, side int, gap int64) (constant int64) {
	s.listDemands(st, side)
	s.listColumns(st, side)
	if len(s.demands) == 0 || (len(s.demands)+len(s.blocks))*len(s.columns) > maxCells {
		return 0
	}
	t := &s.tableau
	t.reset(len(s.columns))
	cost := t.addRow()
	for j, c := range s.columns {
		// The slight tilt keeps the many ties from stalling the method.
		cost[j] = float32(c.term-s.keys[c.block].term)/scale + float32(j*37%101+1)/50_000
	}
	for _, d := range s.demands {
		s.fillRow(t.addRow(), d)
	}
	var row []float32
	for j, c := range s.columns {
		if j == 0 || c.block != s.columns[j-1].block {
			row = t.addRow()
			row[len(s.columns)] = 1
		}
		row[j] = -1
	}
	pivots := t.solve(float32(gap)/scale + 0.15)
	s.m.Tick((pivots + 4) * len(t.cells) / 2)

	s.readUse(side)
	for j, label := range t.nonbasic {
		if i := ^label - 1; i >= 0 && i < len(s.demands) && t.cells[j] > 0 {
			d, multiplier := s.demands[i], int32(min(t.cells[j], 64)*scale)
			g := &s.signals[d.gate]
			for _, atom := range g.members[:g.direct] {
				s.reward[side][atom] += int64(multiplier)
			}
			if d.extra > 0 {
				s.penalty[side][s.blocks[d.block].firstRoot+d.bit] += int64(multiplier * d.extra)
				use := s.use[side][s.blocks[d.block].firstRoot+d.bit]
				s.urgency[side][d.gate] += min(multiplier*d.extra, 16*scale) * (30 + int32(200*min(use, 1-use)))
			}
			constant += int64(multiplier) * int64(d.base)
		}
	}
	return constant
}

func (s *solver) listDemands(st *state, side int) {
	s.demands = s.demands[:0]
	value := st.value[side]
	for id := s.atoms; int(id) < len(value); id++ {
		if value[id] == required {
			s.demands = append(s.demands, demand{gate: id, block: problem.None, base: s.atomsNeeded(st, side, &s.signals[id])})
		}
	}
	known := s.demands
	if len(known) == 0 {
		return
	}
	s.usable = append(s.usable[:0], make([]uint64, (s.atoms+63)/64)...)
	for atom, v := range value[:s.atoms] {
		if v != unusable {
			s.usable.Add(int32(atom))
		}
	}
	for b, roots := range s.someNeed[side] {
		for ; roots != 0; roots &= roots - 1 {
			bit := bits.TrailingZeros64(roots)
			id := s.blocks[b].roots[bit]
			if id < s.atoms || value[id] != open {
				continue
			}
			g := &s.signals[id]
			base := int32(0)
			for _, d := range known {
				if d.base > base {
					base = max(base, d.base-s.usableOutside(&s.signals[d.gate], g))
				}
			}
			if extra := s.atomsNeeded(st, side, g) - base; extra > 0 && extra < 64 {
				s.demands = append(s.demands, demand{id, int32(b), bit, base, extra})
			}
		}
	}
}

// usableOutside is at least the number of a's mentions of atoms that can hold
// beyond b's mentions of the same.
func (s *solver) usableOutside(a, b *signal) int32 {
	n := a.repeats
	for i, usable := range s.usable {
		n += bits.OnesCount64(a.atoms[i] &^ b.atoms[i] & usable)
	}
	return int32(n)
}

func (s *solver) listColumns(st *state, side int) {
	s.keys, s.columns = s.keys[:0], s.columns[:0]
	for b := range int32(len(s.blocks)) {
		first := len(s.columns)
		for i, o := range s.viable(st, b) {
			c := column{b, o.gives[side], o.needs[side] &^ st.granted[b][side], s.terms[b][i]}
			better := func(x, y column) bool { return x.term <= y.term && y.gives&^x.gives|x.needs&^y.needs == 0 }
			if own := s.columns[first:]; !slices.ContainsFunc(own, func(d column) bool { return better(d, c) }) {
				own = slices.DeleteFunc(own, func(d column) bool { return better(c, d) })
				s.columns = append(s.columns[:first+len(own)], c)
			}
		}
		key := first + slices.IndexFunc(s.columns[first:], func(c column) bool { return c.term == s.least[b] })
		s.keys = append(s.keys, s.columns[key])
		s.columns = slices.Delete(s.columns, key, key+1)
	}
}

func (s *solver) fillRow(row []float32, d demand) {
	g := &s.signals[d.gate]
	clear(s.mention)
	for _, atom := range g.members[:g.direct] {
		s.mention[atom]++
	}
	worth := func(c column) (n int32) {
		for m := c.gives; m != 0; m &= m - 1 {
			n += s.mention[int(s.blocks[c.block].firstAtom)+bits.TrailingZeros64(m)]
		}
		if c.block == d.block && c.needs>>d.bit&1 != 0 {
			n -= d.extra
		}
		return n
	}
	constant := -d.base
	for _, key := range s.keys {
		constant += worth(key)
	}
	for j, c := range s.columns {
		row[j] = float32(worth(c) - worth(s.keys[c.block]))
	}
	row[len(s.columns)] = float32(constant)
}

// tighten is the dearer bound, for searches that have proved long. It improves
// the multipliers one side at a time.
func (s *solver) tighten(st *state) bool {
	if s.atoms > maxAtoms {
		return true
	}
	var constants [2]int64
	side := s.sides - 1
	constants[1-side] = s.against(st, side, s.trials[0])
	for range s.sides {
		clear(s.reward[side])
		clear(s.penalty[side])
		constants[side] = s.relax(st, side, s.gap(st, constants[1-side]))
		gap := s.gap(st, constants[0]+constants[1])
		if gap < 0 {
			return false
		}
		s.dropDear(st, gap)
		if side = 1 - side; s.leaning(st) {
			break
		}
	}
	return true
}

func (s *solver) readUse(side int) {
	use, t := s.use[side], &s.tableau
	clear(use)
	add := func(c column, amount float32) {
		for m := c.needs; m != 0; m &= m - 1 {
			use[s.blocks[c.block].firstRoot+bits.TrailingZeros64(m)] += amount
		}
	}
	for _, key := range s.keys {
		add(key, 1)
	}
	for i, j := range t.basic {
		if j >= 0 {
			amount := t.row(i)[t.width-1]
			add(s.columns[j], amount)
			add(s.keys[s.columns[j].block], -amount)
		}
	}
}

// forgetUse makes every root look relied on, until a linear program says better.
func (s *solver) forgetUse() {
	for side := range s.use {
		s.use[side] = s.use[side][:0]
		for range s.roots {
			s.use[side] = append(s.use[side], 1)
		}
	}
}
