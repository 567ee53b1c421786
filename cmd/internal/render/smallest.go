package render

import (
	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// SmallestJSON is the answer of quorums, blocking and splitting.
func SmallestJSON(net *quorum.Network, s Subject, kind analyze.Kind, r analyze.Result) Object {
	var size, atLeast *int
	if r.Found {
		size = &r.Size
	}
	if r.Found || !r.Optimal {
		atLeast = &r.AtLeast
	}
	o := Object{Field("size", size), Field("optimal", r.Optimal), Field("lower_bound", atLeast), Field("nodes", net.IDs(r.Nodes))}
	o = append(o, GroupFields(s.Groups, r.Groups)...)
	if kind == analyze.SplittingSets && r.Found {
		o = append(o, Field("quorums", IDLists(net, r.Sides[:])))
	} else if kind == analyze.SplittingSets {
		o = append(o, Field("quorums", [][]string{}))
	}
	return o
}
