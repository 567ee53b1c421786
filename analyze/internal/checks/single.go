package checks

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// singlePoints reports the groups that can halt or fork all alone. One node implies
// all of its groups, and countries and ISPs matter less than operators.
func (s *Survey) singlePoints() (found []finding.Finding) {
	caveatOwed := slices.ContainsFunc(s.Opts.Documents, func(d *format.Document) bool { return !d.Date.IsZero() })
	for i, ref := range []measure.MarginRef{{Kind: measure.Halt, Effect: "halt the network"},
		{Kind: measure.ForkCore, Effect: "fork the core"}} {
		r := []*rule.Rule{rule.SingleHalt, rule.SingleFork}[i]
		single := func(m measure.Margin) bool { return ref.Of(m).Found && ref.Of(m).Size == 1 }
		if row := slices.IndexFunc(s.Margins, single); row < 0 {
			continue
		} else if m := s.Margins[row]; row < 2 {
			message := fmt.Sprintf("%s can %s: %s", measure.Units(m.By, 1), ref.Effect, s.loneGroups(m, ref))
			found = append(found, finding.New(r, message, s.singlePointFix()))
			continue
		}
		var groups, fixes []string
		caveat := ""
		for _, m := range s.Margins {
			if !single(m) {
				continue
			}
			groups = append(groups, fmt.Sprintf("%s (%s)", measure.Units(m.By, 1), s.loneGroups(m, ref)))
			fixes = append(fixes, s.movesFor(m.By, ref))
			if m.By.By() == "country" && caveatOwed {
				caveat, caveatOwed = ". "+prose.GuessedCountries, false
			}
		}
		found = append(found, finding.New(r, strings.Join(groups, " or ")+" can "+ref.Effect, strings.Join(fixes, "; ")+caveat).As(rule.Note))
	}
	return found
}

// loneGroups names every group that is a witness by itself.
func (s *Survey) loneGroups(m measure.Margin, ref measure.MarginRef) string {
	groups := slices.Clone(ref.Of(m).Groups)
	opts, kind := s.Question(false), analyze.BlockingSets
	if opts.Groups = m.By; ref.Kind != measure.Halt {
		opts.CoreOnly, kind = true, analyze.SplittingSets
	}
	if !s.trial {
		for family, err := range analyze.Minimal(s.Ctx, s.Net, kind, 1, opts) {
			s.RecordOutcome("single points of failure", true, err)
			for _, part := range family.Parts {
				groups = append(groups, slices.Concat(part.Pools...)...)
			}
		}
	}
	slices.Sort(groups)
	var names []string
	for _, g := range slices.Compact(groups) {
		names = append(names, m.By.Group(g).Name)
	}
	slices.Sort(names)
	const most = 12
	if len(names) > most {
		return "any of " + prose.List(names, most)
	}
	return strings.Join(names, " or ")
}

// movesFor gives tested moves after which it takes two groups, or else the command that finds them.
func (s *Survey) movesFor(by *quorum.Grouping, ref measure.MarginRef) string {
	want, flag := analyze.PlaceOptions{Floors: analyze.CoreMargins{Splitting: 2}, Quick: true}, ""
	if ref.Kind == measure.Halt {
		want.Floors, flag = analyze.CoreMargins{Blocking: 2}, " --min-blocking 2"
	}
	command := fmt.Sprintf("'quorate place --by %s%s'", by.By(), flag)
	opts := s.Question(false)
	opts.Groups = by
	var p analyze.Placement
	if !s.trial {
		p, _ = analyze.Place(s.Ctx, s.Net, want, opts) // the command reports any error
	}
	if !p.Found {
		return command + " says which validators to move"
	}
	var nodes quorum.NodeSet
	for _, m := range p.Moves {
		nodes.Add(m.Node)
	}
	where := " to a new "
	if nodes.Len() > 1 {
		where = ", each to its own new "
	}
	return "move " + prose.Labels(s.Net, nodes, nodes.Len()) + where + prose.Noun(by) + ", and it takes 2"
}

// singlePointFix says what is short: nodes that are up, organisations, or neither.
func (s *Survey) singlePointFix() string {
	if failed := s.Opts.Down.Union(s.Opts.Faulty).Intersect(s.Core); !failed.Empty() {
		return "this is with " + prose.Brief(s.Net, failed, 3) + " taken to have failed, so let nothing else fail until that is over"
	}
	if orgs := len(s.Net.Organizations().Touched(s.TopTier.Union(s.TopTierOpen))); orgs < 4 {
		return fmt.Sprintf("it takes 4 independent organisations for one to fail, and the top tier has %d", orgs)
	}
	return "the top tier has enough organisations, so look at the thresholds of the sets that count on it; 'quorate diff' tests a change"
}
