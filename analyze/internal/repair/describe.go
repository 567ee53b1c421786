package repair

import (
	"fmt"
	"strings"

	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// Describe words a repair as advice.
func Describe(r *Repair, net *quorum.Network) string {
	var steps []string
	var options string
	for _, c := range r.Changes {
		options = max(options, startOptions(c.After))
		for _, t := range c.Thresholds {
			who := prose.Brief(net, c.Nodes, 3)
			steps = append(steps, fmt.Sprintf("have %s need %d of %d%s, not %d", who, t.After, t.AfterOf, measure.Where(t), t.Before))
		}
	}
	if most := 4; len(steps) > most+1 {
		steps = append(steps[:most], fmt.Sprintf("make %d more changes, which --json lists", len(steps)-most))
	}
	text := fmt.Sprintf("%s. Then all quorums intersect; a halt takes %s and a fork %s",
		strings.Join(steps, "; "), measure.Takes(r.Blocking), measure.Takes(r.Splitting))
	if !r.Stranded.Empty() {
		text += ", but no quorum is left for " + prose.Brief(net, r.Stranded, 3)
	}
	if options != "" {
		text += ". stellar-core then needs " + options
	}
	return text
}

// startOptions are what a config must say besides a set, whose levels are high enough.
// The more drastic sorts last.
func startOptions(s *quorum.Set) string {
	switch {
	case corecfg.DirectBlocking(s) <= 1:
		return "UNSAFE_QUORUM=true and FAILURE_SAFETY=0, since one node blocks the set"
	case !corecfg.DefaultSafetyFits(s):
		return "FAILURE_SAFETY=1"
	}
	return ""
}
