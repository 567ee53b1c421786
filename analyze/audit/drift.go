package audit

import (
	"fmt"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

var (
	ruleDrift        = Rule{Name: "drift", Severity: Warning, Doc: "Your set lacks top-tier nodes that the top tier's most common set has. Any other difference is a note."}
	ruleTopTierDrift = Rule{Name: "top-tier-drift", Severity: Note, Doc: "A minority of the top tier uses another set."}
)

var driftCheck = check{rules: []*Rule{&ruleDrift, &ruleTopTierDrift}, audit: (*auditor).topTier, early: true}

// topTier finds the top tier, and who departs from the set that most of it uses.
func (a *auditor) topTier() (findings []Finding) {
	tier, err := analyze.TopTier(a.ctx, a.net, a.question(false))
	if !a.enter("the top tier", true, err) {
		return nil
	}
	a.TopTier = tier.Nodes
	selves := a.selves()
	peers := tier.Nodes.Intersect(a.net.Select(isKnown)).Minus(selves)
	if peers.Empty() {
		if a.self >= 0 {
			a.CommonSet = a.net.Node(a.self).QuorumSet
		}
		return nil
	}
	most := a.net.MostCommonSet(peers)
	a.CommonSet = a.net.Node(most.First()).QuorumSet
	if a.self >= 0 && most.Len() > 1 && !a.foreign {
		findings = a.ownDrift(most, peers.Len())
	}
	// Without a majority there is no standard to lag behind.
	if rest := peers.Minus(most); !rest.Empty() && most.Len() > rest.Len() && a.Verdict == analyze.Intersects {
		findings = append(findings, ruleTopTierDrift.found(
			fmt.Sprintf("%d top-tier nodes share one quorum set, but not %s", most.Len(), prose.Brief(a.net, rest, 4)),
			"if a change is being rolled out, finish it; 'quorate show --node' prints each set")...)
	}
	return findings
}

func (a *auditor) ownDrift(users quorum.NodeSet, of int) []Finding {
	own := a.net.Node(a.self).QuorumSet
	if (meanings{}).same(own, a.CommonSet) {
		return nil
	}
	c := compareSets(a.net, a.CommonSet, own)
	severity, parts := Note, []string{}
	lacks := c.Dropped.Intersect(a.TopTier).Minus(a.selves())
	if !lacks.Empty() {
		severity, parts = Warning, append(parts, "lacks "+prose.Brief(a.net, lacks, 3))
	}
	if !c.Trusted.Empty() {
		parts = append(parts, "adds "+prose.Brief(a.net, c.Trusted, 3))
	}
	for _, t := range c.Thresholds {
		if t.Level == "" || len(parts) == 0 {
			parts = append(parts, fmt.Sprintf("needs %d of %d%s, not %d of %d", t.After, t.AfterOf, t.where(), t.Before, t.BeforeOf))
		}
	}
	if len(parts) == 0 {
		parts = append(parts, "arranges the validators differently")
	}
	whose := "the top tier's set"
	if users.Len() < of {
		whose = fmt.Sprintf("the set of %d of %d top-tier nodes", users.Len(), of)
	}
	file, line := a.placeOf(c.Trusted)
	found := ruleDrift.as(severity).foundAt(file, line, fmt.Sprintf("against %s, %s %s", whose, a.net.Label(a.self), strings.Join(parts, "; ")),
		"unless that is meant, compare it with the set of "+a.net.Label(users.First()))
	if file != "" {
		found[0].ways = &ways{weight: lacks.Len(), options: a.followOptions}
	}
	return found
}
