package explore

import (
	"strings"

	"github.com/quorate/quorate/analyze/replay/explore"
)

// shortfall says in one clause why a verdict is vacuous.
func shortfall(gaps []explore.Gap) string {
	if gap := gaps[0]; gap.Rule != "" {
		if gap.Raise == "" {
			return "these nodes never reach the rule " + gap.Rule + " within the bounds"
		}
		return "the bounds are too small to reach the rule " + gap.Rule + "; raise --" + gap.Raise
	}
	var names []string
	var raise string
	for _, gap := range gaps {
		if gap.Raise != "" {
			names, raise = append(names, gap.Property), gap.Raise
		}
	}
	if names == nil {
		return "no property is at stake among these nodes"
	}
	return "the bounds are too small to put " + strings.Join(names, " and ") + " at stake; raise --" + raise
}

// gaps writes why each property or rule was not put to the test.
func (p printer) gaps(gaps []explore.Gap) {
	if len(gaps) > 0 {
		p.Line("")
	}
	for _, gap := range gaps {
		if gap.Rule != "" {
			p.Line("The rule %s cannot matter here: %s.", gap.Rule, gap.Reason)
		} else {
			p.Line("The property %s is never at stake: %s.", gap.Property, gap.Reason)
		}
	}
}
