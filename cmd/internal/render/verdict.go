package render

import (
	"cmp"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/quorum"
)

// CheckJSON is the answer of check.
func CheckJSON(net *quorum.Network, r analyze.Intersection) Object {
	o := Object{Field("verdict", r.Verdict)}
	if r.Reported != nil {
		sides := r.Reported.Checker.Quorums
		return append(o, Field("quorums", [][]string{append([]string{}, sides[0]...), append([]string{}, sides[1]...)}), Field("reported_in", r.Reported.Source))
	}
	if r.Verdict == analyze.Split {
		o = append(o, Field("quorums", IDLists(net, r.Quorums[:])))
	}
	if down := ReportedDown(net).Intersect(r.Quorums[0].Union(r.Quorums[1])); !down.Empty() {
		o = append(o, Field("reported_down", net.IDs(down)))
	}
	return o
}

// ReportedDown returns the nodes that the source says are not validating.
func ReportedDown(net *quorum.Network) quorum.NodeSet {
	return net.Select(func(n *quorum.Node) bool { return n.Status == quorum.NotValidating })
}

// Split shows two quorums, and whether they are running.
func (p *Printer) Split(r analyze.Intersection) {
	if r.Reported != nil {
		for i, side := range r.Reported.Checker.Quorums {
			names := make([]string, len(side))
			for j, id := range side {
				names[j] = text.Safe(p.Net.LabelOf(id))
			}
			p.Line("\nQuorum %c, as reported:\n  %s", 'A'+i, cmp.Or(strings.Join(names, ", "), "not given"))
		}
		return
	}
	p.Sides("Quorum", r.Quorums)
	for i, side := range r.Quorums {
		if down := ReportedDown(p.Net).Intersect(side); down.Equal(side) {
			p.Line("\nAll of quorum %c is reported down. The split returns with those nodes; --live asks about the rest.", 'A'+i)
		} else if !down.Empty() {
			p.Line("\nPart of quorum %c is reported down: %s. --live asks about the rest.", 'A'+i, p.Names(down, 6))
		}
	}
}
