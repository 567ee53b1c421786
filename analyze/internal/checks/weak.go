package checks

import (
	"errors"
	"fmt"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
)

// thinMargins names single points of failure, and nodes that are easier to halt or to fork than the core.
func (s *Survey) thinMargins() []finding.Finding {
	if s.Verdict != analyze.Intersects {
		return nil
	}
	var haltsFirst, forksFirst []finding.Finding
	if s.Self >= 0 && s.Running(true).Has(s.Self) {
		haltsFirst, forksFirst = s.selfHaltsFirst(), s.selfForksFirst()
	}
	if forksFirst == nil {
		forksFirst = s.fringeFork()
	}
	return slices.Concat(s.singlePoints(), haltsFirst, forksFirst)
}

func (s *Survey) selfHaltsFirst() []finding.Finding {
	for i, m := range s.Own[:2] {
		if measure.Smaller(m.Blocking, s.Margins[i].Blocking) {
			message := fmt.Sprintf("%s can halt %s while the network goes on: %s",
				measure.Units(m.By, m.Blocking.Size), s.Net.Label(s.Self), measure.GroupNames(m.Blocking, m.By))
			const fix = "this needs as many working validators and organisations to choose from as the top tier has"
			return finding.New(rule.SelfHaltsFirst, message, fix).MendedBy(s.stepThreshold(-1)).List()
		}
	}
	return nil
}

func (s *Survey) selfForksFirst() []finding.Finding {
	for i, m := range s.Own[:2] {
		own, core := m.SplittingCore, s.Margins[i].SplittingCore
		if measure.Smaller(own, core) && core.Found && own.Size > 0 {
			message := fmt.Sprintf("%s can fork %s from the core, which itself takes %d: %s",
				measure.Units(m.By, own.Size), s.Net.Label(s.Self), core.AtLeast, measure.GroupNames(own, m.By))
			return finding.New(rule.SelfForksFirst, message, needTopTier).MendedBy(s.stepThreshold(+1)).List()
		}
	}
	return nil
}

func (s *Survey) fringeFork() []finding.Finding {
	for _, m := range s.Margins[:2] {
		exposed := m.Splitting.Sides[0].Union(m.Splitting.Sides[1]).Minus(s.Core).Minus(s.selves())
		if measure.Smaller(m.Splitting, m.SplittingCore) && !exposed.Empty() {
			message := fmt.Sprintf("%s can fork %s, outside the core", measure.Units(m.By, m.Splitting.Size), prose.Labels(s.Net, exposed, 3))
			const fix = "their operators should need more of the top tier; --scope core leaves them out of --min-splitting"
			return finding.New(rule.FringeFork, message, fix).List()
		}
	}
	return nil
}

// findCritical takes no node to have failed, since being critical is a matter of configuration.
func (s *Survey) findCritical() (groups []quorum.NodeSet, splitWithoutFailures bool) {
	if s.Verdict != analyze.Intersects {
		return nil, false
	}
	groups, err := analyze.Critical(s.Ctx, s.Net, analyze.Options{SetsOnly: true, Engine: s.Opts.Engine, Solver: s.Opts.Solver})
	if errors.Is(err, analyze.ErrNotIntersecting) {
		return nil, true
	}
	if !s.RecordOutcome("critical groups", true, err) || len(groups) == 0 {
		return nil, false
	}
	return groups, false
}

func (s *Survey) criticalGroups() []finding.Finding {
	if s.hingesOnFailure {
		return finding.New(rule.HingesOnFailures, "the verdict holds only because of the nodes that are taken to have failed",
			"audit again with them up and honest").List()
	}
	if s.Critical == nil {
		return nil
	}
	severity, names := rule.Note, make([]string, len(s.Critical))
	for i, g := range s.Critical {
		names[i] = prose.Brief(s.Net, g, 3)
		if g.Len() > 1 {
			names[i] = "{" + names[i] + "}"
		}
		if !g.Intersect(s.Core).Empty() {
			severity = rule.Warning
		}
	}
	message := prose.Count(len(names), "group") + " could split the network by a bad configuration alone: " + prose.List(names, 3)
	const fix = "no node should be satisfied by one group alone; 'quorate critical' lists them all"
	return finding.New(rule.CriticalGroup, message, fix).As(severity).List()
}

// stranded names the nodes that run but could never decide.
func (n network) stranded() []finding.Finding {
	nodes := n.voters().Minus(n.NotValidating()).Minus(n.Net.GreatestQuorum(n.Net.All())).Minus(n.selves())
	if nodes.Empty() || n.Core.Empty() {
		return nil
	}
	message := count(nodes.Len(), "node is", "nodes are") + " in no quorum, even with everyone up: " + prose.Labels(n.Net, nodes, 3)
	return finding.New(rule.Stranded, message, "their operators should replace the validators that are unknown or gone").As(rule.Note).List()
}
