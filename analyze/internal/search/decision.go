package search

// A decision is a question about one side whose two answers cover all solutions.
type decision struct {
	ask    query
	side   int
	signal int32
	bundle int32
	first  bool // the answer to try first
}

type query uint8

const (
	relies  query = iota // does the side rely on the signal?
	anchors              // is the side's anchor in the bundle, with the signal for its root?
	joins                // does the side have a known member in the bundle?
)

// apply narrows a state to one answer.
func (s *solver) apply(st *state, d decision, yes bool) {
	uses := func(b int32, side int) {
		var bit uint64
		for i, root := range s.bundles[b].roots {
			if root == d.signal {
				bit |= 1 << i
			}
		}
		s.keep(st, b, func(o *option) bool { return (o.needs[side]&bit != 0) == yes })
	}
	switch sig := &s.signals[d.signal]; {
	case d.ask == joins:
		s.keep(st, d.bundle, func(o *option) bool { return (o.needs[d.side] != 0) == yes })
	case d.ask == anchors && yes:
		uses(d.bundle, d.side)
		st.anchored[d.side], st.stale = true, true
	case d.ask == anchors:
		uses(d.bundle, d.side)
		// A solution with this anchor on side B mirrors one that the first answer
		// covered. A search that leans has spent the symmetry on that.
		if s.mirroring(st) {
			uses(d.bundle, 1)
		}
	case d.signal < s.atoms:
		bit := uint64(1) << (d.signal - s.bundles[sig.bundle].firstAtom)
		s.keep(st, sig.bundle, func(o *option) bool { return (o.gives[d.side]&bit != 0) == yes })
	case !yes:
		st.value[d.side][d.signal] = unusable
	case sig.owner != spanning:
		uses(sig.owner, d.side)
	default:
		st.value[d.side][d.signal] = required
	}
}
