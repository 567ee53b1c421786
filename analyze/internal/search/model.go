package search

import (
	"math/bits"
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/base/circuit"
)

// A model restates a problem over bundles of nodes, usually organisations.
//
// All that the rest of the network sees of a bundle is its atoms: those gates
// within it that something outside uses, and those nodes that a gate outside
// lists. Atoms and the gates above them are signals, numbered atoms first and
// inner before outer. A solution picks one option for each bundle such that
// every signal that an option needs on a side holds on that side.
type model struct {
	p     *problem.Problem
	m     *meter.Meter
	sides int       // 1 for a quorum, 2 for a split
	may   [2][]bool // who can be a member of each side
	twins []int32
	home  []int32 // each node's bundle

	bundles []bundle
	atoms   int32
	signals []signal
	runs    []run
	wide    [][]int32 // the members of each group that spans bundles
	edges   int
	roots   int // of all bundles together
}

type bundle struct {
	nodes     []int32
	gates     []int32   // those within it, inner first
	groups    [][]int32 // those of several nodes that lie within it
	atoms     []source
	firstAtom int32
	firstRoot int
	roots     []int32 // the signals of its nodes' quorum sets
	rootGates []int32 // the same, as gates
	tables    map[string][]option
}

// A source is the gate, or else the node, that an atom stands for.
//
// Every gate lists all of a class of twins or none, so it sees only how many of them
// count. The atom of a bundle's k-th twin therefore says that at least k of them do. A
// class of n then has n+1 states on a side, and not 2^n.
type source struct{ gate, node int32 }

// A run is several atoms of one bundle that some signal lists together.
type run struct {
	bundle int32
	atoms  uint64
}

type signal struct {
	need    int32
	members []int32      // ascending, so atoms come first
	direct  int          // how many of them are atoms
	atoms   problem.Bits // those as a set, if there are no more than maxAtoms
	repeats int          // the mentions that the set leaves out
	runs    []int32      // in model.runs
	singles []int32      // the members that are in none of those
	overlap int32        // the most runs and singles that depend on one bundle
	bundle  int32        // of an atom
	owner   int32        // the only bundle that needs it, if nothing else uses it
}

const spanning int32 = -1

func newModel(m *meter.Meter, p *problem.Problem, may ...[]bool) *model {
	md := &model{p: p, m: m, sides: len(may), twins: p.Twins()}
	copy(md.may[:], may)
	label := divide(p, md.twins)
	for {
		inside := md.arrange(label)
		m.Tick(500 * (p.Len() + len(p.Gates)))
		if !md.dissolve(label) {
			md.connect(inside)
			return md
		}
	}
}

// arrange builds the bundles and their atoms, and returns each gate's bundle.
func (md *model) arrange(label []int32) []int32 {
	p := md.p
	md.bundles, md.home = nil, make([]int32, p.Len())
	index := map[int32]int32{}
	for v, l := range label {
		if _, ok := index[l]; !ok {
			index[l] = int32(len(md.bundles))
			md.bundles = append(md.bundles, bundle{tables: map[string][]option{}})
		}
		md.home[v] = index[l]
		md.bundles[index[l]].nodes = append(md.bundles[index[l]].nodes, int32(v))
	}
	inside := make([]int32, len(p.Gates))
	var homes []int32
	for id, g := range p.Gates {
		homes = homes[:0]
		for _, v := range g.Nodes {
			homes = append(homes, md.home[v])
		}
		for _, in := range g.Inner {
			homes = append(homes, inside[in])
		}
		inside[id] = spanning
		// One node can lie under any number of gates, so those stay signals.
		if homes = slices.Compact(homes); len(homes) == 1 && homes[0] != spanning && len(md.bundles[homes[0]].nodes) > 1 {
			inside[id] = homes[0]
			md.bundles[homes[0]].gates = append(md.bundles[homes[0]].gates, int32(id))
		}
	}
	outside := func(g int32) bool { return inside[g] == spanning }
	for i := range md.bundles {
		b := &md.bundles[i]
		for _, g := range b.gates {
			if len(p.Owners[g]) > 0 || slices.ContainsFunc(p.GateUsers[g], outside) {
				b.atoms = append(b.atoms, source{g, problem.None})
			}
		}
		for _, v := range b.nodes {
			if slices.ContainsFunc(p.NodeUsers[v], outside) {
				b.atoms = append(b.atoms, source{problem.None, v})
			}
			if root := p.Root[v]; root != circuit.False && !p.Agreeable[v] && !slices.Contains(b.rootGates, root) {
				b.rootGates = append(b.rootGates, root)
			}
		}
	}
	return inside
}

// dissolve breaks up the bundles that turned out too large, and reports whether
// there were any.
func (md *model) dissolve(label []int32) (changed bool) {
	for i := range md.bundles {
		b := &md.bundles[i]
		// With many atoms, few assignments dominate another, so the table is about as long as
		// the list of them. That is worth it only to keep a group whole.
		limit := maxStates
		if len(b.atoms) > fewAtoms && !slices.ContainsFunc(b.nodes[1:], func(v int32) bool { return md.p.Group[v] == md.p.Group[b.nodes[0]] }) {
			limit = min(limit, maxTangledStates)
		}
		if len(b.nodes) == 1 || len(b.atoms) <= maxFeatures && len(b.rootGates) <= maxFeatures && fits(md.p, b.nodes, limit, md.twins) {
			continue
		}
		for _, v := range b.nodes {
			label[v] = v
		}
		changed = true
	}
	return changed
}

// connect numbers the signals.
func (md *model) connect(inside []int32) {
	p := md.p
	ofGate, ofNode := make([]int32, len(p.Gates)), make([]int32, p.Len())
	for i := range md.bundles {
		md.bundles[i].firstAtom = int32(len(md.signals))
		for _, src := range md.bundles[i].atoms {
			if src.gate != problem.None {
				ofGate[src.gate] = int32(len(md.signals))
			} else {
				ofNode[src.node] = int32(len(md.signals))
			}
			md.signals = append(md.signals, signal{bundle: int32(i), owner: spanning})
		}
	}
	md.atoms = int32(len(md.signals))

	counter, known := newOverlapCounter(len(md.bundles)), map[run]int32{}
	for id, g := range p.Gates {
		if inside[id] != spanning || int32(id) == circuit.False || len(p.Owners[id])+len(p.GateUsers[id]) == 0 {
			continue
		}
		s := signal{need: g.Need, bundle: spanning, owner: md.owner(int32(id)), members: make([]int32, 0, g.Size())}
		for _, v := range g.Nodes {
			s.members = append(s.members, ofNode[v])
		}
		for _, in := range g.Inner {
			s.members = append(s.members, ofGate[in])
		}
		slices.Sort(s.members)
		s.direct, _ = slices.BinarySearch(s.members, md.atoms)
		if md.atoms <= maxAtoms {
			s.atoms = make(problem.Bits, (md.atoms+63)/64)
			for _, atom := range s.members[:s.direct] {
				if s.atoms.Has(atom) {
					s.repeats++
				}
				s.atoms.Add(atom)
			}
		}
		md.findRuns(&s, known)
		counter.nextGate()
		for _, member := range s.singles {
			counter.nextMember()
			md.countBundles(member, counter)
		}
		for _, r := range s.runs {
			counter.nextMember()
			counter.add(md.runs[r].bundle)
		}
		s.overlap, ofGate[id] = counter.most, int32(len(md.signals))
		md.signals = append(md.signals, s)
		md.edges += len(s.members)
	}
	for i := range md.bundles {
		md.bundles[i].firstRoot = md.roots
		md.roots += len(md.bundles[i].rootGates)
		for _, g := range md.bundles[i].rootGates {
			md.bundles[i].roots = append(md.bundles[i].roots, ofGate[g])
		}
	}
	_, groups := p.Groups()
	for _, nodes := range groups {
		home := md.home[nodes[0]]
		if slices.ContainsFunc(nodes, func(v int32) bool { return md.home[v] != home }) {
			md.wide = append(md.wide, nodes)
		} else if len(nodes) > 1 {
			md.bundles[home].groups = append(md.bundles[home].groups, nodes)
		}
	}
	slices.SortStableFunc(md.wide, func(a, b []int32) int { return len(b) - len(a) })
}

// findRuns divides a signal's members into runs and singles. A repeated atom is a single
// from its second mention on.
func (md *model) findRuns(s *signal, known map[run]int32) {
	for rest := s.members[:s.direct]; len(rest) > 0; {
		r, first := run{bundle: md.signals[rest[0]].bundle}, rest[0]
		for ; len(rest) > 0 && md.signals[rest[0]].bundle == r.bundle; rest = rest[1:] {
			bit := uint64(1) << (rest[0] - md.bundles[r.bundle].firstAtom)
			if r.atoms&bit != 0 {
				s.singles = append(s.singles, rest[0])
			}
			r.atoms |= bit
		}
		if bits.OnesCount64(r.atoms) == 1 {
			s.singles = append(s.singles, first)
			continue
		}
		if _, ok := known[r]; !ok {
			known[r], md.runs = int32(len(md.runs)), append(md.runs, r)
		}
		s.runs = append(s.runs, known[r])
	}
	s.singles = append(s.singles, s.members[s.direct:]...)
}

func (md *model) owner(gate int32) int32 {
	owners := md.p.Owners[gate]
	if len(md.p.GateUsers[gate]) > 0 || slices.ContainsFunc(owners, func(v int32) bool { return md.home[v] != md.home[owners[0]] }) {
		return spanning
	}
	return md.home[owners[0]]
}

func (md *model) countBundles(id int32, counter *overlapCounter) {
	if id < md.atoms {
		counter.add(md.signals[id].bundle)
	}
	for _, member := range md.signals[id].members {
		md.countBundles(member, counter)
	}
}

// witness turns an option for each bundle into nodes.
func (md *model) witness(picked func(b int32) *option) *problem.Witness {
	n := md.p.Len()
	sides, faulty := [2][]bool{make([]bool, n), make([]bool, n)}, make([]bool, n)
	for b := range int32(len(md.bundles)) {
		picked(b).place(sides, faulty)
	}
	if md.sides == 1 {
		return md.p.Witness(sides[0], sides[0], nil)
	}
	return md.p.Witness(faulty, sides[0], sides[1])
}
