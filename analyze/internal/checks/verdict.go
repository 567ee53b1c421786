package checks

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/analyze/internal/repair"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum/format"
)

func (s *Survey) verdict() []finding.Finding {
	if s.Verdict == analyze.NoQuorum {
		return s.noQuorum().List()
	}
	if s.Verdict != analyze.Split {
		return nil
	}
	fix := "no change of thresholds was found that mends it; have each side's validators need some of the other's"
	if s.Repair != nil {
		fix = repair.Describe(s.Repair, s.Net)
	} else if s.Ctx.Err() != nil {
		fix = "allow more time to search for a repair"
	}
	return finding.New(rule.Split, "two quorums share no honest node, so each can decide differently", fix).MendedBy(s.ownPartOfRepair).List()
}

func (s *Survey) ownPartOfRepair() []finding.Candidate {
	if doc := s.ownConfig(); doc == nil || corecfg.Of(doc).Manual == nil || s.Self < 0 {
		return nil
	}
	found := s.Repair
	if s.trial {
		found = repair.Find(s.Inquiry, s.Intersection)
	}
	if found == nil {
		return nil
	}
	return s.known.For(s.ownConfig()).Adopt(found.Network.Node(s.Self).QuorumSet)
}

func (n network) noQuorum() finding.Finding {
	message := "no set of nodes satisfies all its members, so nothing can be decided"
	fix := "add the configs of the validators that are missing, or lower thresholds that cannot be met"
	if watchers := n.Net.Watchers(); !n.Core.Empty() {
		fix = "bring back nodes that are down, or trust others in their place"
	} else if !watchers.Intersect(n.Net.ListedBy(n.Net.All())).Empty() {
		message += "; a watcher does not vote: " + prose.Labels(n.Net, watchers, 3)
		fix = "set NODE_IS_VALIDATOR=true if it is meant to"
	}
	return finding.New(rule.NoQuorum, message, fix)
}

// ownQuorum says whether the operator's node could reach consensus at all.
func (s *Survey) ownQuorum() (found []finding.Finding) {
	if s.Self < 0 || s.Verdict == analyze.NoQuorum {
		return nil
	}
	for _, split := range s.ownSplit(&s.Standing, "") {
		found = append(found, split.MendedBy(s.stepThreshold(+1)))
	}
	return append(found, s.noOwnQuorum("cannot reach consensus")...)
}

// stepThreshold tries thresholds in the operator's config that are higher or lower by one.
func (s *Survey) stepThreshold(by int) func() []finding.Candidate {
	return func() []finding.Candidate { return s.known.For(s.ownConfig()).Step(by) }
}

const needTopTier = "this needs as much of the top tier as the top tier itself asks for; 'quorate suggest' writes such a config"

// ownSplit reports that the liars who are assumed can already fork the operator's
// node from the core. A verdict on the core alone does not see that.
func (n network) ownSplit(s *measure.Standing, when string) []finding.Finding {
	if s.Verdict != analyze.Intersects || len(s.Own) == 0 || !measure.Below(s.Own[0].SplittingCore, 1) {
		return nil
	}
	message := when + n.Net.Label(n.Self) + " can fork from the core with no failure beyond those assumed"
	return finding.New(rule.SelfSplit, message, needTopTier).List()
}

// noOwnQuorum reports an own node that is in no quorum.
func (n network) noOwnQuorum(cannot string) []finding.Finding {
	if n.Self < 0 {
		return nil
	}
	set, usable := n.Net.Node(n.Self).QuorumSet, n.Running(true)
	if usable.Has(n.Self) {
		return nil
	}
	usable.Add(n.Self)
	message := fmt.Sprintf("%s %s: it needs %d of its %d entries, and can have %d", n.Net.Label(n.Self), cannot,
		set.Threshold, set.Size(), n.Net.MetEntries(set, usable))
	lost := n.Net.Indexes(set.Members()).Minus(usable)
	fix := "trust working validators in place of those in no quorum: " + prose.Labels(n.Net, lost, 6)
	if n.otherNetwork() != nil {
		fix = ""
	} else if lost.Empty() {
		fix = "lower the thresholds that exceed their entries"
	}
	return finding.New(rule.SelfNoQuorum, message, fix).List()
}

// An owner is the node of a further config, with the margins that can make an error.
type owner struct {
	network
	file     string
	standing measure.Standing
}

func (s *Survey) findOwners() (owners []owner) {
	judged := s.selves()
	for _, doc := range s.Opts.Documents {
		v, ok := s.Net.Index(doc.Self)
		if !ok || judged.Has(v) || doc.Kind() == format.KindReport || !s.Net.Node(v).HasSet() || s.Verdict == analyze.NoQuorum {
			continue
		}
		judged.Add(v)
		other := *s.Inquiry
		other.Opts.Node = doc.Self
		o := owner{network{other.WithNetwork(s.Net)}, doc.Name, measure.Standing{Intersection: s.Intersection}}
		for _, attribute := range slices.Compact([]string{"node", cmp.Or(s.Opts.By, "node")}) {
			by, _ := s.Net.GroupBy(attribute) // the survey has made the same
			o.standing.Own = append(o.standing.Own, measure.Margin{By: by, Blocking: o.Blocking(by, true), SplittingCore: o.Fork(by, true, true)})
		}
		owners = append(owners, o)
	}
	return owners
}

// otherOwners holds the node of each further config to the errors of the operator's own.
func (s *Survey) otherOwners() (found []finding.Finding) {
	for _, o := range s.owners {
		for _, one := range slices.Concat(o.ownSplit(&o.standing, ""), o.floors(&o.standing, ""), o.noOwnQuorum("cannot reach consensus")) {
			found = append(found, one.At(o.file, 0))
		}
	}
	return found
}

func (s *Survey) belowFloors() []finding.Finding { return s.floors(&s.Standing, "") }

// floors holds a standing to the least margins that the options ask for.
func (n network) floors(s *measure.Standing, when string) (found []finding.Finding) {
	hold := func(m measure.Margin, subject string, coreOnly bool) {
		below := func(r *rule.Rule, w measure.Witness, least int, verb, fix string) {
			if measure.Below(w, least) {
				message := fmt.Sprintf("%s%s can %s %s, and the least allowed is %d", when, measure.Units(m.By, w.Size), verb, subject, least)
				found = append(found, finding.New(r, message, fix))
			}
		}
		fork := m.Splitting
		if coreOnly {
			fork = m.SplittingCore
		}
		below(rule.MinBlocking, m.Blocking, n.Opts.MinBlocking, "halt",
			"trust more validators, or lower a threshold where the fork margin allows")
		below(rule.MinSplitting, fork, n.Opts.MinSplitting, "fork",
			"trust more organisations, or raise a threshold where the halt margin allows")
	}
	if s.Margins != nil {
		hold(n.Gated(s.Margins), "the network", n.Opts.CoreOnly)
	}
	if s.Own != nil {
		hold(n.Gated(s.Own), n.Net.LabelOf(n.Opts.Node), true)
	}
	return found
}
