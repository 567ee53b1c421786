package search

import (
	"math"
	"math/bits"
	"slices"

	"github.com/quorate/quorate/analyze/internal/problem"
)

// The bounds are Lagrangian. Take any required gates and give each a
// multiplier of zero or more. A solution satisfies them, so its cost is at least
//
//	cost + Σ multiplier × (need − members that hold).
//
// That sum falls apart into a constant and one term per bundle, in which each
// atom is rewarded with the multipliers of the gates that list it. Each bundle's
// smallest term then gives a bound, whatever the multipliers are; they decide
// only how good it is. What a bundle's term rises by when an atom must hold is
// that atom's price, and a gate costs at least its cheapest members.
//
// With one multiplier of 1 on side B and one gate priced on side A, this is the
// overlap that two quorum sets force. All arithmetic is in integers, and sums
// have 64 bits because a gate can list one atom millions of times.

// scale is the fixed-point value of one group.
const scale = 1 << 10

type bounds struct {
	someNeed [2][]uint64 // by bundle: the roots that viable options need
	optional [2][]bool   // by bundle: some viable option has no known member on the side
	urgency  [2][]int32  // by signal: the bound if it were required, roughly
	reward   [2][]int64  // by atom
	penalty  [2][]int64  // by bundle and root
	terms    [][]int64   // by bundle and viable option
	least    []int64     // by bundle
	price    []int32
	margins  [][]int32 // by run: what each further atom of it costs
	tilt     int32     // the multiplier on "side A is in as many bundles as side B"
	scratch  []int32
	trials   []int32 // the multipliers to try on a lead gate
}

func newBounds(md *model) bounds {
	b := bounds{terms: make([][]int64, len(md.bundles)), least: make([]int64, len(md.bundles)), price: make([]int32, len(md.signals))}
	for _, r := range md.runs {
		b.margins = append(b.margins, make([]int32, bits.OnesCount64(r.atoms)))
	}
	for side := range 2 {
		b.optional[side] = make([]bool, len(md.bundles))
		b.someNeed[side], b.urgency[side] = make([]uint64, len(md.bundles)), make([]int32, len(md.signals))
		b.reward[side], b.penalty[side] = make([]int64, md.atoms), make([]int64, md.roots)
	}
	return b
}

// prepare picks the multipliers to try: what bundles charge to serve both sides.
func (s *solver) prepare() {
	s.trials = s.trials[:0]
	for _, options := range s.options {
		if i := slices.IndexFunc(options, func(o *option) bool { return o.gives[0]&o.gives[1] != 0 && o.cost > 0 }); i >= 0 {
			s.trials = append(s.trials, min(options[i].cost, mostMultiplier)*scale)
		}
	}
	slices.Sort(s.trials)
	if s.trials = slices.Compact(s.trials); len(s.trials) == 0 {
		s.trials = append(s.trials, scale)
	}
	s.trials = s.trials[:min(len(s.trials), mostTrials)]
}

// bound rules out what the budget cannot pay for, and reports whether a
// solution may still exist.
func (s *solver) bound(st *state) bool {
	s.clearRewards()
	gap := s.gap(st, 0)
	if gap < 0 {
		return false
	}
	s.dropDear(st, gap)
	for side := range s.sides {
		clear(s.urgency[side])
		for _, multiplier := range s.trials {
			if !s.priceSide(st, side, multiplier) {
				return false
			}
		}
	}
	return true
}

func (s *solver) clearRewards() {
	s.tilt = 0
	for side := range 2 {
		clear(s.reward[side])
		clear(s.penalty[side])
	}
}

// weigh adds a required gate to the sum and returns its constant. A member that
// is no atom is taken to hold if it can.
func (s *solver) weigh(st *state, side int, id, multiplier int32) int64 {
	g := &s.signals[id]
	for _, atom := range g.members[:g.direct] {
		s.reward[side][atom] += int64(multiplier)
	}
	return int64(multiplier) * int64(s.atomsNeeded(st, side, g))
}

func (s *solver) atomsNeeded(st *state, side int, g *signal) int32 {
	need := g.need
	for _, member := range g.members[g.direct:] {
		if st.value[side][member] != unusable {
			need--
		}
	}
	return need
}

// gap computes every bundle's terms and returns the budget less the bound.
func (s *solver) gap(st *state, constant int64) int64 {
	total, work := constant, 0
	for b := range int32(len(s.bundles)) {
		first := s.bundles[b].firstAtom
		rewardA, rewardB := s.reward[0][first:], s.reward[1][first:]
		terms, least := s.terms[b][:0], int64(math.MaxInt64)
		for _, o := range s.viable(st, b) {
			term := int64(o.cost*scale + o.lean*s.tilt)
			for m := o.gives[0]; m != 0; m &= m - 1 {
				term -= rewardA[bits.TrailingZeros64(m)]
			}
			for m := o.gives[1]; m != 0; m &= m - 1 {
				term -= rewardB[bits.TrailingZeros64(m)]
			}
			for side, m := range o.needs {
				for ; m != 0; m &= m - 1 {
					term += s.penalty[side][s.bundles[b].firstRoot+bits.TrailingZeros64(m)]
				}
			}
			terms, least = append(terms, term), min(least, term)
		}
		s.terms[b], s.least[b] = terms, least
		total, work = total+least, work+len(terms)
	}
	s.m.Tick(6*work + 16*len(s.bundles))
	return int64(s.budget)*scale - total
}

// dropDear removes the options whose term alone would use up the gap. A bundle's
// least one always stays.
func (s *solver) dropDear(st *state, gap int64) {
	for b := range int32(len(s.bundles)) {
		i := len(s.terms[b]) // keep goes backwards
		s.keep(st, b, func(*option) bool { i--; return !dearOption.cuts(s.terms[b][i]-s.least[b] > gap) })
	}
}

// against starts the sum with what bounds the other side, and returns its constant.
func (s *solver) against(st *state, side int, multiplier int32) int64 {
	s.clearRewards()
	if side == 1 && s.leaning(st) {
		s.tilt = multiplier
	} else if other := st.lead[1-side]; other != problem.None {
		return s.weigh(st, 1-side, other, multiplier)
	}
	return 0
}

// priceSide prices one side's signals against a required gate of the other.
func (s *solver) priceSide(st *state, side int, multiplier int32) bool {
	constant := s.against(st, side, multiplier)
	gap := s.gap(st, constant)
	lead, marginal, ok := s.priceSignals(st, side, gap)
	if !ok {
		return false
	}
	if lead == problem.None {
		return true
	}
	if st.lead[side] == problem.None {
		s.changed = true // the other side has yet to be priced against it
	}
	st.lead[side] = lead
	if gap = s.gap(st, constant+s.weigh(st, side, lead, min(marginal, mostMultiplier*scale))); gap < 0 {
		return false
	}
	s.dropDear(st, gap)
	return true
}

// priceSignals rules out the signals that cost more than the gap. It returns
// the dearest required gate and the price of the last member that it needs.
func (s *solver) priceSignals(st *state, side int, gap int64) (lead, marginal int32, ok bool) {
	if gap < 0 {
		return 0, 0, false
	}
	s.m.Tick(4*s.edges + 20*len(s.signals))
	price, value := s.price, st.value[side]
	for atom := range s.atoms {
		price[atom] = never
	}
	for b := range int32(len(s.bundles)) {
		atoms := price[s.bundles[b].firstAtom:]
		for i, o := range s.viable(st, b) {
			for m := o.gives[side]; m != 0; m &= m - 1 {
				atom := bits.TrailingZeros64(m)
				atoms[atom] = int32(min(int64(atoms[atom]), s.terms[b][i]-s.least[b]))
			}
		}
	}
	for i, r := range s.runs {
		s.priceRun(st, side, r, s.margins[i])
	}
	lead = problem.None
	for id := range int32(len(s.signals)) {
		g, last := &s.signals[id], int32(0)
		switch {
		case value[id] == unusable:
			price[id] = never
			continue
		case value[id] == sure:
			price[id] = 0
		case id >= s.atoms:
			s.scratch = s.scratch[:0]
			for _, member := range g.singles {
				s.scratch = append(s.scratch, price[member])
			}
			for _, r := range g.runs {
				s.scratch = append(s.scratch, s.margins[r]...)
			}
			price[id], last = cheapest(s.scratch, g.need, g.overlap)
		}
		if dearSignal.cuts(int64(price[id]) > gap) {
			if value[id] == required {
				return 0, 0, false
			}
			value[id], price[id], s.changed = unusable, never, true
			continue
		}
		urgency := int32(max(0, int64(price[id])-gap+never/2+int64(g.need)*(scale+1)-int64(len(g.members))))
		s.urgency[side][id] = max(s.urgency[side][id], urgency)
		if value[id] == required && id >= s.atoms && (lead == problem.None || urgency > s.urgency[side][lead]) {
			lead, marginal = id, last
		}
	}
	return lead, marginal, true
}

// priceRun fills in prices that rise, and of which the first k never add up to more than
// what the bundle charges for k of the run's atoms. They are the slopes of the lower convex
// hull of those charges, rounded down.
func (s *solver) priceRun(st *state, side int, r run, margins []int32) {
	var room [maxFeatures + 1]int64
	charge := room[:len(margins)+1]
	for k := range charge {
		charge[k] = never
	}
	for i, o := range s.viable(st, r.bundle) {
		k := bits.OnesCount64(o.gives[side] & r.atoms)
		charge[k] = min(charge[k], s.terms[r.bundle][i]-s.least[r.bundle])
	}
	s.m.Tick(4*int(st.viable[r.bundle]) + 2*len(charge)*len(charge))
	for k := len(margins); k > 0; k-- {
		charge[k-1] = min(charge[k-1], charge[k])
	}
	for from := 0; from < len(margins); {
		to, slope := len(margins), int64(never)
		for k := from + 1; k < len(charge) && charge[k] < never; k++ {
			if rise := (charge[k] - charge[from]) / int64(k-from); rise <= slope {
				to, slope = k, rise
			}
		}
		for ; from < to; from++ {
			margins[from] = int32(slope)
		}
	}
}
