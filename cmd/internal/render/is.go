package render

import (
	"cmp"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// IsJSON is the answer of is.
func IsJSON(net *quorum.Network, kind analyze.Kind, set quorum.NodeSet, e analyze.Explanation) Object {
	o := Object{Field("holds", e.Holds), Field("nodes", net.IDs(set)), Field("quorums", idLists(net, e.Quorums))}
	switch kind {
	case analyze.Quorums:
		o = append(o, Field("unsatisfied", net.IDs(e.Unsatisfied)))
	case analyze.BlockingSets:
		o = append(o, Field("cascade", idLists(net, e.Cascade)))
	case analyze.SplittingSets:
		o = append(o, Field("lying", net.IDs(e.Lying)))
	}
	return o
}

// Is writes whether a set is of a kind, and why.
func (p *Printer) Is(s Subject, kind analyze.Kind, set quorum.NodeSet, e analyze.Explanation) {
	these, answer := p.names(set, 6), bold("No:")
	if set.Empty() {
		these = "no node"
	}
	if e.Holds {
		answer = bold("Yes:")
	}
	switch {
	case kind == analyze.Quorums:
		p.isQuorum(s, answer, set, e)
	case kind == analyze.SplittingSets && e.Holds:
		p.line("%s with %s lying, sides A and B can decide differently.", answer, cmp.Or(p.names(e.Lying, 6), "no node"))
		p.sides("Side", [2]quorum.NodeSet(e.Quorums))
	case kind == analyze.SplittingSets:
		p.line("%s with %s lying, there are no two honest sides that can decide apart.", answer, these)
	case s.Direct && e.Holds:
		p.line("%s every slice of %s has one of these or a node that is down.", answer, p.about(s))
	case s.Direct:
		p.line("%s %s has a slice without %s.", answer, p.about(s), these)
	case e.Holds:
		p.line("%s with %s down, %s has no quorum.", answer, these, p.about(s))
		p.cascade(e.Cascade)
	default:
		p.line("%s with %s down, a quorum of %s is left.", answer, these, p.spread(e.Quorums[0]))
		p.cascade(e.Cascade)
	}
}

func (p *Printer) cascade(waves []quorum.NodeSet) {
	for i, wave := range waves {
		p.line("  wave %d blocks %s: %s", i+1, Count(wave.Len(), "node"), p.names(wave, 6))
	}
}

func (p *Printer) isQuorum(s Subject, answer string, set quorum.NodeSet, e analyze.Explanation) {
	switch {
	case e.Holds:
		p.line("%s the set satisfies the quorum set of each of its %s.", answer, Count(set.Minus(s.Faulty).Len(), "member"))
	case !e.Unsatisfied.Empty():
		p.line("%s the set does not satisfy %d of its members.", answer, e.Unsatisfied.Len())
	case s.Node >= 0 && !set.Has(s.Node):
		p.line("%s %s is not in the set.", answer, p.about(s))
	default:
		p.line("%s a quorum needs an honest member with a known quorum set.", answer)
	}
	support := set.Minus(s.Down).Union(s.Faulty)
	for v := range e.Unsatisfied.All() {
		switch own := p.net.Node(v).QuorumSet; {
		case s.Down.Has(v):
			p.line("  %s is down", p.name(v))
		case own == nil:
			p.line("  %s has an unknown quorum set", p.name(v))
		case p.net.MetEntries(own, support) >= own.Threshold:
			p.line("  %s is, or needs, a node outside the core", p.name(v))
		default:
			p.line("  %s needs %d of its %d entries and has %d", p.name(v), own.Threshold, own.Size(), p.net.MetEntries(own, support))
		}
	}
	for _, inside := range e.Quorums {
		p.line("It contains a quorum: %s.", p.names(inside, 12))
	}
}
