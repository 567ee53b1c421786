package diagnose

import (
	"slices"

	"github.com/quorate/quorate/analyze/diagnose"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/internal/live"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/load"
)

// answer has the first node's finding at the top, and any other's under "others".
func answer(s *load.Situation, r *diagnose.Result, watched map[string]live.Watched) render.Object {
	var pattern *render.Object
	if p := r.Pattern; p != nil {
		pattern = &render.Object{
			render.Field("kind", map[bool]string{true: "outage", false: "partition"}[p.Cut.Empty()]),
			render.Field("cut", s.Network.IDs(p.Cut)), render.Field("down", s.Network.IDs(p.Down)), render.Field("sides", render.IDLists(s.Network, p.Sides)),
		}
	}
	others := []render.Object{}
	for _, n := range r.Nodes[1:] {
		others = append(others, nodeJSON(s, n, watched))
	}
	return append(nodeJSON(s, r.Nodes[0], watched),
		render.Field("pattern", pattern), render.Field("others", others), render.Field("snapshot_date", render.DateJSON(s.Date)))
}

func nodeJSON(s *load.Situation, n *diagnose.Node, watched map[string]live.Watched) render.Object {
	net := s.Network
	var cause *diagnose.Cause
	var recovery, margin, seen *render.Object
	if w, ok := watched[net.Node(n.Self).ID]; ok {
		seen = new(watchedJSON(w))
	}
	if n.Cause != "" {
		cause = &n.Cause
	}
	if n.Recovery != nil {
		recovery = new(recoveryJSON(s, n.Recovery))
	}
	if m := n.Margin; m != nil {
		margin = &render.Object{
			render.Field("size", render.ResultSize(m.Nodes)), render.Field("nodes", net.IDs(m.Nodes.Nodes)), render.Field("organizations", render.ResultSize(m.Organizations)),
			render.Field("brink", render.IDLists(net, m.Brink)), render.Field("out", render.IDLists(net, m.Out)),
		}
	}
	return render.Object{
		render.Field("diagnosis", n.Diagnosis), render.Field("cause", cause), render.Field("node", net.Node(n.Self).ID),
		render.Field("answer", n.Answer), render.Field("evidence", append([]string{}, n.Evidence...)),
		render.Field("absent", net.IDs(n.Absent)), render.Field("maybe_dead", net.IDs(n.MaybeDead)), render.Field("cascade", render.IDLists(net, n.KnockOn)),
		render.Field("recovery", recovery), render.Field("margin", margin),
		render.Field("assumed", net.IDs(n.Assumed)), render.Field("complete", n.Complete),
		render.Field("progress", n.Progress), render.Field("watched", seen),
	}
}

func recoveryJSON(s *load.Situation, r *diagnose.Recovery) render.Object {
	picks := func(picks []diagnose.Pick) []render.Object {
		out := make([]render.Object, len(picks))
		for i, p := range picks {
			out[i] = render.Object{render.Field("count", p.Count), render.Field("of", s.Network.IDs(p.Of))}
		}
		return out
	}
	ways, orgs, contacts := []render.Object{}, s.Network.Organizations(), map[string][]string{}
	var named quorum.NodeSet
	for _, w := range r.Ways {
		ways = append(ways, render.Object{render.Field("needed", picks(w.Needed)), render.Field("take", w.Take), render.Field("choices", picks(w.Choices))})
		for _, p := range slices.Concat(w.Needed, w.Choices) {
			named = named.Union(p.Of)
		}
	}
	for _, i := range orgs.Touched(named) {
		if found := s.Contacts(orgs.Group(i)); found != nil {
			contacts[orgs.Group(i).Name] = found
		}
	}
	return render.Object{
		render.Field("size", r.Size), render.Field("nodes", s.Network.IDs(r.Nodes)), render.Field("optimal", r.Optimal),
		render.Field("ways", ways), render.Field("all_ways", r.All), render.Field("contacts", contacts),
	}
}
