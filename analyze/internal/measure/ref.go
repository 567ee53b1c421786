package measure

// A MarginRef refers to one margin of a standing, under any grouping.
type MarginRef struct {
	Kind   MarginKind
	Own    bool
	Effect string // what that many failures do, such as "halt the network"
}

// A MarginKind is a column of the table of margins.
type MarginKind uint8

// The kinds.
const (
	Halt MarginKind = iota
	ForkCore
	ForkAny
)

// MarginRefs lists the two halt margins and then the fork margins, which are those of the core
// alone unless fringe is set.
func MarginRefs(self string, fringe bool) []MarginRef {
	all := []MarginRef{
		{Halt, false, "halt the network"}, {Halt, true, "halt " + self},
		{ForkCore, false, "fork the core"}, {ForkCore, true, "fork " + self + " from the core"},
	}
	if fringe {
		all = append(all, MarginRef{ForkAny, false, "fork a node outside the core"})
	}
	return all
}

// Margins returns the rows of the network, or of the own node.
func (r MarginRef) Margins(s *Standing) []Margin {
	if r.Own {
		return s.Own
	}
	return s.Margins
}

// Of picks the margin from a row.
func (r MarginRef) Of(m Margin) Witness {
	return [...]Witness{m.Blocking, m.SplittingCore, m.Splitting}[r.Kind]
}
