package checks

import (
	"fmt"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
)

// unknownNodes reports the answers that rest on an assumption about nodes whose
// quorum sets are not known.
func (s *Survey) unknownNodes() []finding.Finding {
	if s.trial {
		return nil
	}
	listed := s.Net.ListedBy(s.Net.All())
	assumed := listed.Intersect(s.Net.Select(func(n *quorum.Node) bool { return n.Assumed != quorum.Offline }))
	if !assumed.Empty() {
		message := "every answer rests on quorum sets that were assumed for " + prose.Count(assumed.Len(), "validator")
		switch s.Net.Node(assumed.First()).Assumed {
		case quorum.Tier:
			message += "; such a tier is sound by design, so only the node's own margins judge this config"
		case quorum.Agreeable:
			message += "; a fork counts only if each side has a node whose set is known, so the fork margins may be too high"
		}
		return finding.New(rule.AssumedPeers, message, "lay the config over a snapshot of the network: quorate audit nodes.json CONFIG").List()
	}
	// A node that is reported as not validating is known to be in no quorum.
	unknown := listed.Intersect(s.Net.Select(func(n *quorum.Node) bool {
		return n.QuorumSet == nil && n.Role != quorum.Watcher && n.Status != quorum.NotValidating
	})).Minus(s.Opts.Down).Minus(s.Opts.Faulty)
	if unknown.Empty() || s.Verdict == analyze.Split || s.Verdict == analyze.Undecided {
		return nil
	}
	return s.ifRunning(unknown)
}

// ifRunning reports the first answer that changes if unknown nodes run and agree to anything.
func (s *Survey) ifRunning(unknown quorum.NodeSet) []finding.Finding {
	other := s.WithNetwork(measure.Edited(s.Net, unknown, func(_ int, n *quorum.Node) {
		n.QuorumSet, n.Assumed = &quorum.Set{Threshold: 1, Validators: []string{n.ID}}, quorum.Agreeable
	}))
	hinges := func(severity rule.Severity, what string, nodes quorum.NodeSet, then string) []finding.Finding {
		fix := "add the missing quorum sets, or see that case with --unknown agreeable"
		if s.Verdict == analyze.NoQuorum {
			fix = "add the missing quorum sets, as a snapshot of the network does"
		}
		names := prose.Labels(s.Net, nodes.Intersect(unknown), 3)
		message := fmt.Sprintf("%s hinges on %s, unknown and so taken to be offline; if running, %s", what, names, then)
		return finding.New(rule.HingesOnUnknown, message, fix).As(severity).List()
	}
	near := s.Core.Clone()
	if s.Self >= 0 {
		near.Add(s.Self)
	}
	near = s.Net.Trusted(near).Intersect(unknown)
	switch r := other.Check("unknown nodes"); {
	case r.Verdict == analyze.Split:
		other.ReplayFork(other.Question(false), analyze.Result{Sides: r.Quorums})
		return hinges(rule.Warning, "the verdict", r.Quorums[0].Union(r.Quorums[1]), "the network could be split")
	case r.Verdict == analyze.Intersects && s.Verdict == analyze.NoQuorum:
		return hinges(rule.Warning, "the verdict", unknown, "there could be a quorum")
	case r.Verdict != analyze.Intersects || near.Empty():
		return nil
	case s.Self >= 0 && !s.Running(true).Has(s.Self) && other.Running(true).Has(s.Self):
		return hinges(rule.Note, "the lack of a quorum", near, s.Net.Label(s.Self)+" could have one")
	}
	fork := other.Fork(nil, false, true)
	sides := fork.Sides[0].Union(fork.Sides[1])
	if measure.Smaller(fork, s.Margins[0].SplittingCore) && !sides.Intersect(unknown).Empty() {
		return hinges(rule.Warning, "the fork margin", sides, prose.Count(fork.Size, "node")+" could fork the core")
	}
	var halt measure.Witness
	_, halt.Result = other.Smallest(analyze.BlockingSets, nil, false, false)
	if measure.Smaller(s.Margins[0].Blocking, halt) {
		return hinges(rule.Note, "the halt margin", unknown, "a halt could take "+measure.Takes(halt))
	}
	return nil
}
