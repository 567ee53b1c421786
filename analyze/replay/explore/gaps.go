package explore

import (
	"cmp"

	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
)

// A Gap is a property, or else the broken rule, that an exhaustive search never
// put to the test.
type Gap struct {
	Property, Rule string // one of them is set
	Reason         string // what the search did not find
	Raise          string // "rounds" or "values" if that bound may close the gap, and otherwise empty
}

// findGaps lists what an exhaustive search left untested, the broken rule first,
// and reports whether that empties a verdict of [Holds].
func findGaps(s *search.Search, sys *system.System, m search.Model, properties []search.Property, checked uint, rule string) (gaps []Gap, vacuous bool) {
	canGrow := s.Decides || sys.IsQuorum(sys.All())
	var short search.Bound // one that keeps some property from being at stake
	for i, p := range properties {
		if s.AtStake>>i&1 != 0 {
			continue
		}
		missing, raise := m.Lack(i)
		if !canGrow {
			missing, raise = "the running nodes hold no quorum", search.NoBound
		}
		short = cmp.Or(short, raise)
		if checked>>i&1 != 0 {
			gaps = append(gaps, Gap{Property: p.Name, Reason: missing, Raise: string(raise)})
			vacuous = vacuous || raise != search.NoBound
		}
	}
	if s.Violated != 0 {
		return gaps, false
	}
	anyAtStake := s.AtStake&checked != 0
	if rule == "" || s.Breach == search.Telling && anyAtStake {
		return gaps, vacuous || !anyAtStake
	}
	gap := Gap{Rule: rule, Reason: "nodes take steps that it forbids, but no property depends on them"}
	switch {
	case s.Breach == search.Lawful:
		// If the bounds hold back no property, it is the network that leaves the rule idle.
		gap.Reason, gap.Raise = "no node takes a step that it forbids", string(short)
	case !anyAtStake:
		gap.Raise = gaps[0].Raise
	case canGrow:
		gap.Raise = string(search.Rounds)
	}
	return append([]Gap{gap}, gaps...), true
}
