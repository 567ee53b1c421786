package search

import (
	"math/bits"
	"slices"

	"github.com/quorate/quorate/analyze/internal/problem"
)

// A demand is a linear fact about one side that every solution obeys:
//
//	atoms of gate that hold >= base + extra, if the bundle's option needs gate
//	atoms of gate that hold >= base,         otherwise.
//
// A required gate has no extra. For a quorum set that is still open, base is
// what a required one implies for it anyway. Organisations trust much the same
// others, so extra is small, and the facts bound a side by all its possible
// members at once, before it is known who they are.
type demand struct {
	side         int
	gate, bundle int32
	bit          int // the gate's place among the bundle's roots
	base, extra  int32
}

// A column is what the demands see of some options of a bundle.
type column struct {
	bundle int32
	effect
	term int64
}

// relaxation is the working space of the linear program.
type relaxation struct {
	demands []demand
	keys    []column     // by bundle: the cheapest
	columns []column     // the others
	usable  problem.Bits // of atoms
	listed  []uint64     // by bundle: its atoms that the row in hand counts
	tableau tableau
	use     [2][]float32 // by bundle and root: how far the optimum relies on it
}

// relax finds the best multipliers for the demands of some sides, and adds them to the sum. The terms must be current.
func (s *solver) relax(st *state, sides [2]bool, gap int64) (constant int64) {
	s.demands = s.demands[:0]
	for side, wanted := range sides {
		if wanted {
			s.listDemands(st, side)
		}
	}
	s.listColumns(st, sides)
	s.m.Tick(100*len(s.bundles) + 4*len(s.demands)*len(s.demands))
	if len(s.demands) == 0 || (len(s.demands)+len(s.bundles))*len(s.columns) > maxCells {
		return 0
	}
	t := &s.tableau
	t.reset(len(s.columns))
	cost := t.addRow()
	for j, c := range s.columns {
		// The slight noise keeps the many ties from stalling the method.
		cost[j] = float32(c.term-s.keys[c.bundle].term)/scale + float32(j*37%101+1)/50_000
	}
	for _, d := range s.demands {
		s.fillRow(t.addRow(), d)
	}
	var row []float32
	for j, c := range s.columns {
		if j == 0 || c.bundle != s.columns[j-1].bundle {
			row = t.addRow()
			row[len(s.columns)] = 1
		}
		row[j] = -1
	}
	pivots := t.solve(float32(gap)/scale + pastTheGap)
	s.m.Tick((pivots + 4) * len(t.cells) / 2)

	for side, wanted := range sides {
		if wanted {
			s.readUse(side)
		}
	}
	for j, label := range t.nonbasic {
		i, multiplier := ^label-1, int32(min(t.cells[j], mostMultiplier)*scale)
		if i >= 0 && i < len(s.demands) && multiplier > 0 {
			d := s.demands[i]
			g := &s.signals[d.gate]
			for _, atom := range g.members[:g.direct] {
				s.reward[d.side][atom] += int64(multiplier)
			}
			if d.extra > 0 {
				s.penalty[d.side][s.bundles[d.bundle].firstRoot+d.bit] += int64(multiplier * d.extra)
				use := s.use[d.side][s.bundles[d.bundle].firstRoot+d.bit]
				s.urgency[d.side][s.bundles[d.bundle].roots[d.bit]] += min(multiplier*d.extra, mostPenalty) * (urgencyOfPenalty + int32(urgencyOfDoubt*min(use, 1-use)))
			}
			constant += int64(multiplier) * int64(d.base)
		}
	}
	return constant
}

func (s *solver) listDemands(st *state, side int) {
	first, value := len(s.demands), st.value[side]
	for id := s.atoms; int(id) < len(value); id++ {
		if value[id] == required {
			s.demands = append(s.demands, demand{side: side, gate: id, bundle: problem.None, base: s.atomsNeeded(st, side, &s.signals[id])})
		}
	}
	known := s.demands[first:]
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
			s.listImplied(st, demand{side: side, gate: s.bundles[b].roots[bit], bundle: int32(b), bit: bit}, known)
		}
	}
}

// listImplied adds the demand of an open gate that a root cannot hold without. If that gate
// needs all its usable members, the same goes for them.
func (s *solver) listImplied(st *state, d demand, known []demand) {
	value := st.value[d.side]
	if d.gate < s.atoms || value[d.gate] != open {
		return
	}
	g := &s.signals[d.gate]
	for _, k := range known {
		if k.base > d.base {
			d.base = max(d.base, k.base-s.usableOutside(&s.signals[k.gate], g))
		}
	}
	if d.extra = s.atomsNeeded(st, d.side, g) - d.base; d.extra > 0 && d.extra < mostMultiplier {
		s.demands = append(s.demands, d)
	}
	if g.direct < len(g.members) && usable(value, g) == g.need {
		for _, member := range g.members[g.direct:] {
			s.listImplied(st, demand{side: d.side, gate: member, bundle: d.bundle, bit: d.bit}, known)
		}
	}
}

func usable(value []int8, g *signal) (n int32) {
	for _, member := range g.members {
		if value[member] != unusable {
			n++
		}
	}
	return n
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

func (s *solver) listColumns(st *state, sides [2]bool) {
	s.keys, s.columns = s.keys[:0], s.columns[:0]
	for b := range int32(len(s.bundles)) {
		first := len(s.columns)
		for i, o := range s.viable(st, b) {
			c := column{bundle: b, term: s.terms[b][i]}
			for side, wanted := range sides {
				if wanted {
					c.gives[side], c.needs[side] = o.gives[side], o.needs[side]&^st.granted[b][side]
				}
			}
			better := func(x, y column) bool {
				return x.term <= y.term && y.gives[0]&^x.gives[0]|x.needs[0]&^y.needs[0]|y.gives[1]&^x.gives[1]|x.needs[1]&^y.needs[1] == 0
			}
			// On both sides, the options are undominated already.
			if own := s.columns[first:]; sides[0] && sides[1] {
				s.columns = append(s.columns, c)
			} else if !slices.ContainsFunc(own, func(d column) bool { return better(d, c) }) {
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
	clear(s.listed)
	for _, atom := range g.members[:g.direct] {
		b := s.signals[atom].bundle
		s.listed[b] |= 1 << (atom - s.bundles[b].firstAtom)
	}
	// A repeated atom counts once here, which can only make the multipliers less apt.
	worth := func(c *column) int32 {
		n := int32(bits.OnesCount64(c.gives[d.side] & s.listed[c.bundle]))
		if c.bundle == d.bundle && c.needs[d.side]>>d.bit&1 != 0 {
			n -= d.extra
		}
		return n
	}
	constant := -d.base
	j := 0
	for b := range s.keys {
		key := worth(&s.keys[b])
		for constant += key; j < len(s.columns) && int(s.columns[j].bundle) == b; j++ {
			row[j] = float32(worth(&s.columns[j]) - key)
		}
	}
	row[len(s.columns)] = float32(constant)
}

// tighten is the dearer bound, for searches that have proved long. It improves
// the multipliers one side at a time.
func (s *solver) tighten(st *state) bool {
	if s.atoms > maxAtoms {
		return true
	}
	// While the search leans, side A has no demand yet, and the lean stands in for it.
	sides := [2]bool{true, s.sides == 2}
	if s.clearRewards(); s.leaning(st) {
		s.tilt, sides[0] = s.trials[0], false
	}
	gap := s.gap(st, s.relax(st, sides, s.gap(st, 0)))
	if gap >= 0 {
		s.dropDear(st, gap)
	}
	return gap >= 0
}

func (s *solver) readUse(side int) {
	use, t := s.use[side], &s.tableau
	clear(use)
	add := func(c column, amount float32) {
		for m := c.needs[side]; m != 0; m &= m - 1 {
			use[s.bundles[c.bundle].firstRoot+bits.TrailingZeros64(m)] += amount
		}
	}
	for _, key := range s.keys {
		add(key, 1)
	}
	for i, j := range t.basic {
		if j >= 0 {
			amount := t.row(i)[t.width-1]
			add(s.columns[j], amount)
			add(s.keys[s.columns[j].bundle], -amount)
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
