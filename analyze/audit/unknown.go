package audit

import (
	"fmt"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

var (
	ruleSelfUnnamed     = Rule{Name: "self-unnamed", Severity: Warning, Doc: "A validator's config was added to a snapshot as a new node, for want of `--self`."}
	ruleAssumedPeers    = Rule{Name: "assumed-peers", Severity: Note, Doc: "The answers rest on quorum sets that were assumed."}
	ruleHingesOnUnknown = Rule{Name: "hinges-on-unknown", Severity: Warning, Doc: "The verdict or the core's fork margin changes if unknown nodes run and agree to anything. It is a note if only halts do."}
)

var unnamedCheck = check{rules: []*Rule{&ruleSelfUnnamed}, both: (*auditor).unnamed}

var unknownCheck = check{rules: []*Rule{&ruleAssumedPeers, &ruleHingesOnUnknown}, audit: (*auditor).unknownNodes, aside: true}

// unnamed warns of a validator's config that was added to a snapshot as a new
// node. Nobody trusts that node, so the config's effect on others goes unseen.
func (a *auditor) unnamed() []Finding {
	i := slices.IndexFunc(a.opts.Documents, func(d *format.Document) bool {
		return d.Self == format.Unnamed && corecfg.Of(d) != nil && corecfg.Of(d).IsValidator
	})
	if _, ok := a.net.Index(format.Unnamed); i < 0 || !ok || !a.hasSnapshot() {
		return nil
	}
	doc := a.opts.Documents[i]
	return ruleSelfUnnamed.foundAt(doc.Name, 0,
		"this validator's key is not given, so it counts as a new node and its effect on those who trust it is not seen",
		"name it with --self")
}

// unknownNodes reports the answers that rest on an assumption about nodes whose
// quorum sets are not known.
func (a *auditor) unknownNodes() []Finding {
	listed := a.net.ListedBy(a.net.All())
	if assumed := listed.Intersect(a.net.Select(func(n *quorum.Node) bool { return n.Assumed != quorum.Offline })); !assumed.Empty() {
		message := "every answer rests on quorum sets that were assumed for " + prose.Count(assumed.Len(), "validator")
		if a.net.Node(assumed.First()).Assumed == quorum.Tier {
			message += "; such a tier is sound by design, so only the node's own margins judge this config"
		} else if a.net.Node(assumed.First()).Assumed == quorum.Agreeable {
			message += "; a fork counts only if each side has a node whose set is known, so the fork margins may be too high"
		}
		return ruleAssumedPeers.found(message,
			"lay the config over a snapshot of the network: quorate audit nodes.json CONFIG")
	}
	// A node that is reported as not validating is known to be in no quorum.
	unknown := listed.Intersect(a.net.Select(func(n *quorum.Node) bool {
		return n.QuorumSet == nil && n.Role != quorum.Watcher && n.Status != quorum.NotValidating
	}))
	if unknown = unknown.Minus(a.opts.Down).Minus(a.opts.Faulty); unknown.Empty() || a.Verdict == analyze.Split || a.Verdict == analyze.Undecided {
		return nil
	}
	other := a.on(edited(a.net, unknown, func(_ int, n *quorum.Node) {
		n.QuorumSet, n.Assumed = &quorum.Set{Threshold: 1, Validators: []string{n.ID}}, quorum.Agreeable
	}))
	hinge := func(severity Severity, what string, nodes quorum.NodeSet, then string) []Finding {
		fix := "add the missing quorum sets, or see that case with --unknown agreeable"
		if a.Verdict == analyze.NoQuorum {
			fix = "add the missing quorum sets, as a snapshot of the network does"
		}
		return ruleHingesOnUnknown.as(severity).found(
			fmt.Sprintf("%s on %s, unknown and so taken to be offline; if running, %s", what, prose.Labels(a.net, nodes.Intersect(unknown), 3), then),
			fix)
	}
	near := a.core.Clone()
	if a.self >= 0 {
		near.Add(a.self)
	}
	near = a.net.Trusted(near).Intersect(unknown)
	switch r := other.check("unknown nodes"); {
	case r.Verdict == analyze.Split:
		other.stageFork(other.question(false), analyze.Result{Sides: r.Quorums})
		return hinge(Warning, "the verdict hinges", r.Quorums[0].Union(r.Quorums[1]), "the network could be split")
	case r.Verdict == analyze.Intersects && a.Verdict == analyze.NoQuorum:
		return hinge(Warning, "the verdict hinges", unknown, "there could be a quorum")
	case r.Verdict != analyze.Intersects || near.Empty():
		return nil
	case a.self >= 0 && !a.running(true).Has(a.self) && other.running(true).Has(a.self):
		return hinge(Note, "the lack of a quorum hinges", near, a.net.Label(a.self)+" could have one")
	}
	if fork := other.fork(nil, false, true); fork.smallerThan(a.Margins[0].SplittingCore) && !fork.Sides[0].Union(fork.Sides[1]).Intersect(unknown).Empty() {
		return hinge(Warning, "the fork margin hinges", fork.Sides[0].Union(fork.Sides[1]), prose.Count(fork.Size, "node")+" could fork the core")
	}
	if _, halt := other.smallest(analyze.BlockingSets, nil, false, false); a.Margins[0].Blocking.smallerThan(Witness{Result: halt}) {
		return hinge(Note, "the halt margin hinges", unknown, "a halt could take "+Witness{Result: halt}.takes())
	}
	return nil
}
