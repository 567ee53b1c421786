package audit

import (
	"fmt"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// A levelChange is a new threshold for one level of a set, for all the nodes that use it.
type levelChange struct {
	set       *quorum.Set
	path      []int // through InnerSets
	threshold int
}

func levelAt(s *quorum.Set, path []int) *quorum.Set {
	for _, i := range path {
		s = &s.InnerSets[i]
	}
	return s
}

// withThreshold returns a copy of a set in which one level needs t entries.
func withThreshold(s *quorum.Set, path []int, t int) *quorum.Set {
	s = s.Clone()
	levelAt(s, path).Threshold = t
	return s
}

// adviseLevels tests the thresholds that lint has in mind for the sets of a snapshot,
// each by itself and after all the advice before it.
func (a *adviser) adviseLevels(first, all *state) {
	for i, f := range first.lint {
		if f.ways == nil || f.ways.level == nil || a.budget <= 0 || a.stopped {
			continue
		}
		if first.report.Verdict == analyze.Split {
			first.lint[i].Fix = "mend the split first"
			continue
		}
		c, hash := f.ways.level, f.ways.level.set.Hash()
		users := first.net.IDs(first.net.Select(func(n *quorum.Node) bool { return isKnown(n) && n.QuorumSet.Hash() == hash }))
		try := func(base *state) (*state, string) {
			nodes := base.net.Indexes(slices.Values(users))
			if nodes.Empty() || nodes.Len() < len(users) || !(meanings{}).same(base.net.Node(nodes.First()).QuorumSet, c.set) && len(base.drafts) > 0 {
				return nil, "is for a set that a later file replaces"
			}
			set := withThreshold(base.net.Node(nodes.First()).QuorumSet, c.path, c.threshold)
			if !corecfg.Accepts(set) && (corecfg.Accepts(c.set) || len(c.path) == 0) {
				return nil, "would keep stellar-core from starting"
			}
			s := &state{docs: base.docs, drafts: base.drafts, opts: base.opts, net: edited(base.net, nodes, func(_ int, n *quorum.Node) { n.QuorumSet, n.AdvertisedHash = set, "" })}
			return s, a.objection(base, s, f)
		}
		alone, objection := try(first)
		next := alone
		if objection == "" && all != first {
			if next, objection = try(all); objection != "" {
				objection += ", after the other fixes"
			}
		}
		goal := fmt.Sprintf("%d of %d", c.threshold, levelAt(c.set, c.path).Size())
		if objection != "" {
			first.lint[i].Fix = fmt.Sprintf("this needs other entries (%s %s)", goal, objection)
			continue
		}
		effect, _ := a.effect(first, alone)
		first.lint[i].Fix, all = "make it "+goal+effect, next
	}
}
