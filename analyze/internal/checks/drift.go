package checks

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
)

// findTopTier finds the top tier, the set that most of it uses, and the peers that use that.
// No verdict rests on it, so its effort is bounded and it may be left partly known.
func (s *Survey) findTopTier() {
	if s.keepsTier() {
		s.TopTier, s.TopTierOpen = s.fromBase(s.base.TopTier), s.fromBase(s.base.TopTierOpen)
	} else {
		found, err := analyze.QuickTopTier(s.Ctx, s.Net, s.Question(false))
		if !s.RecordOutcome("the top tier", true, err) {
			return
		}
		s.TopTier, s.TopTierOpen = found.Nodes, found.Open
	}
	if s.commonUsers = s.Net.MostCommonSet(s.peersAmong(s.TopTier)); !s.commonUsers.Empty() {
		s.CommonSet = s.Net.Node(s.commonUsers.First()).QuorumSet
	} else if s.Self >= 0 {
		s.CommonSet = s.Net.Node(s.Self).QuorumSet
	}
}

// keepsTier reports whether an edit is judged against the top tier from before it. It is, unless it makes another core.
func (s *Survey) keepsTier() bool {
	return s.base != nil && !s.base.TopTier.Empty() && s.Core.Len() == s.base.Core.Len() && s.Core.Equal(s.fromBase(s.base.Core))
}

func (s *Survey) fromBase(nodes quorum.NodeSet) quorum.NodeSet {
	return s.Net.Indexes(slices.Values(s.base.Net.IDs(nodes)))
}

// peersAmong leaves out the own nodes, and those whose set is not known.
func (n network) peersAmong(nodes quorum.NodeSet) quorum.NodeSet {
	return nodes.Intersect(n.Net.Select(measure.IsKnown)).Minus(n.selves())
}

func (s *Survey) tierDrift() []finding.Finding {
	most, rest := s.commonUsers, s.peersAmong(s.TopTier).Minus(s.commonUsers)
	if rest.Empty() || !s.TopTierOpen.Empty() || s.Verdict != analyze.Intersects {
		return nil
	}
	message := fmt.Sprintf("%d top-tier nodes share one quorum set, but not %s", most.Len(), prose.Brief(s.Net, rest, 4))
	// Without a majority there is no standard to lag behind, so nobody is named.
	if all := most.Union(rest); most.Len() <= rest.Len() {
		who := "top-tier nodes"
		if !s.TopTier.Intersect(s.selves()).Empty() {
			who = "other " + who
		}
		message = fmt.Sprintf("no quorum set has a majority among %d %s: the most common is that of %d", all.Len(), who, most.Len())
	}
	return finding.New(rule.TopTierDrift, message, "if a change is being rolled out, finish it; 'quorate show --node' prints each set").List()
}

// possibleDrift stands in for ownDrift while the top tier is partly known, and with it the set that most of it uses.
// It warns if ownDrift might.
func (s *Survey) possibleDrift() []finding.Finding {
	if s.Self < 0 || s.otherNetwork() != nil {
		return nil
	}
	listed := s.Net.Indexes(s.Net.Node(s.Self).QuorumSet.Members())
	lacks := s.TopTier.Union(s.TopTierOpen).Minus(listed).Minus(s.selves())
	if lacks.Empty() {
		return nil
	}
	message := fmt.Sprintf("the top tier is only partly known, and %s lacks %s, which may be in its set",
		s.Net.Label(s.Self), prose.Brief(s.Net, lacks, 3))
	return finding.New(rule.Drift, message, "'quorate top-tier' takes as long as it needs; compare your set with theirs").List()
}

func (s *Survey) ownDrift() []finding.Finding {
	if !s.TopTierOpen.Empty() {
		return s.possibleDrift()
	}
	users := s.commonUsers
	if s.Self < 0 || users.Len() < 2 || s.otherNetwork() != nil || measure.SameNormalForm(s.Net.Node(s.Self).QuorumSet, s.CommonSet) {
		return nil
	}
	c := measure.CompareSets(s.Net, s.CommonSet, s.Net.Node(s.Self).QuorumSet)
	severity, parts := rule.Note, []string{}
	lacks := c.Dropped.Intersect(s.TopTier).Minus(s.selves())
	if !lacks.Empty() {
		severity, parts = rule.Warning, append(parts, "lacks "+prose.Brief(s.Net, lacks, 3))
	}
	if !c.Trusted.Empty() {
		parts = append(parts, "adds "+prose.Brief(s.Net, c.Trusted, 3))
	}
	for _, t := range c.Thresholds {
		if t.Level == "" || len(parts) == 0 {
			parts = append(parts, fmt.Sprintf("needs %d of %d%s, not %d of %d", t.After, t.AfterOf, measure.Where(t), t.Before, t.BeforeOf))
		}
	}
	whose := "the top tier's set"
	if all := s.peersAmong(s.TopTier).Len(); users.Len() < all {
		whose = fmt.Sprintf("the set of %d of %d top-tier nodes", users.Len(), all)
	}
	how := cmp.Or(strings.Join(parts, "; "), "arranges the validators differently")
	found := finding.New(rule.Drift, fmt.Sprintf("against %s, %s %s", whose, s.Net.Label(s.Self), how),
		"unless that is meant, compare it with the set of "+s.Net.Label(users.First())).As(severity)
	if s.ownConfig() == nil {
		return found.List()
	}
	found.Faults = lacks.Len()
	return s.atOwnEntry(found, c.Trusted).MendedBy(func() []finding.Candidate {
		return s.known.For(s.ownConfig()).Follow(edits.Tier{Net: s.Net, Nodes: s.TopTier, Set: s.CommonSet, Absent: s.absent()})
	}).List()
}
