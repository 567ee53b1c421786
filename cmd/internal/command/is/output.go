package is

import (
	"cmp"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A printer adds this package's own output to the shared printer.
type printer struct{ *render.Printer }

// isJSON is the answer of is.
func isJSON(net *quorum.Network, kind analyze.Kind, set quorum.NodeSet, e analyze.Explanation) render.Object {
	o := render.Object{render.Field("holds", e.Holds), render.Field("nodes", net.IDs(set)), render.Field("quorums", render.IDLists(net, e.Quorums))}
	switch kind {
	case analyze.Quorums:
		o = append(o, render.Field("unsatisfied", net.IDs(e.Unsatisfied)))
	case analyze.BlockingSets:
		o = append(o, render.Field("cascade", render.IDLists(net, e.Cascade)))
	case analyze.SplittingSets:
		o = append(o, render.Field("lying", net.IDs(e.Lying)))
	}
	return o
}

// is writes whether a set is of a kind, and why.
func (p printer) is(s render.Subject, kind analyze.Kind, set quorum.NodeSet, e analyze.Explanation) {
	these, answer := p.Names(set, 6), text.Bold("No:")
	if set.Empty() {
		these = "no node"
	}
	if e.Holds {
		answer = text.Bold("Yes:")
	}
	switch {
	case kind == analyze.Quorums:
		p.isQuorum(s, answer, set, e)
	case kind == analyze.SplittingSets && e.Holds:
		p.Line("%s with %s lying, sides A and B can decide differently.", answer, cmp.Or(p.Names(e.Lying, 6), "no node"))
		p.Sides("Side", [2]quorum.NodeSet(e.Quorums))
	case kind == analyze.SplittingSets:
		p.Line("%s with %s lying, there are no two honest sides that can decide apart.", answer, these)
	case s.Direct && e.Holds:
		p.Line("%s every slice of %s has one of these or a node that is down.", answer, p.About(s))
	case s.Direct:
		p.Line("%s %s has a slice without %s.", answer, p.About(s), these)
	case e.Holds:
		p.Line("%s with %s down, %s has no quorum.", answer, these, p.About(s))
		p.cascade(e.Cascade)
	default:
		p.Line("%s with %s down, a quorum of %s is left.", answer, these, p.Spread(e.Quorums[0]))
		p.cascade(e.Cascade)
	}
}

func (p printer) cascade(waves []quorum.NodeSet) {
	for i, wave := range waves {
		p.Line("  wave %d blocks %s: %s", i+1, prose.Count(wave.Len(), "node"), p.Names(wave, 6))
	}
}

func (p printer) isQuorum(s render.Subject, answer string, set quorum.NodeSet, e analyze.Explanation) {
	switch {
	case e.Holds:
		p.Line("%s the set satisfies the quorum set of each of its %s.", answer, prose.Count(set.Minus(s.Faulty).Len(), "member"))
	case !e.Unsatisfied.Empty():
		p.Line("%s the set does not satisfy %d of its members.", answer, e.Unsatisfied.Len())
	case s.Node >= 0 && !set.Has(s.Node):
		p.Line("%s %s is not in the set.", answer, p.About(s))
	default:
		p.Line("%s a quorum needs an honest member with a known quorum set.", answer)
	}
	support := set.Minus(s.Down).Union(s.Faulty)
	for v := range e.Unsatisfied.All() {
		switch own := p.Net.Node(v).QuorumSet; {
		case s.Down.Has(v):
			p.Line("  %s is down", p.Name(v))
		case own == nil:
			p.Line("  %s has an unknown quorum set", p.Name(v))
		case p.Net.MetEntries(own, support) >= own.Threshold:
			p.Line("  %s is, or needs, a node outside the core", p.Name(v))
		default:
			p.Line("  %s needs %d of its %d entries and has %d", p.Name(v), own.Threshold, own.Size(), p.Net.MetEntries(own, support))
		}
	}
	for _, inside := range e.Quorums {
		p.Line("It contains a quorum: %s.", p.Names(inside, 12))
	}
}
