package audit

// A gauge is one margin of a standing, and what it takes that many to do.
type gauge struct {
	kind   marginKind
	own    bool
	effect string
}

type marginKind uint8

const (
	halt marginKind = iota
	forkCore
	forkAny
)

// gauges lists the two halt margins and then the fork margins, which are those of the core
// alone unless fringe is set.
func gauges(self string, fringe bool) []gauge {
	all := []gauge{
		{halt, false, "halt the network"}, {halt, true, "halt " + self},
		{forkCore, false, "fork the core"}, {forkCore, true, "fork " + self + " from the core"},
	}
	if fringe {
		all = append(all, gauge{forkAny, false, "fork a node outside the core"})
	}
	return all
}

func (g gauge) margins(s *Standing) []Margin {
	if g.own {
		return s.Own
	}
	return s.Margins
}

func (g gauge) of(m Margin) Witness {
	return [...]Witness{m.Blocking, m.SplittingCore, m.Splitting}[g.kind]
}
