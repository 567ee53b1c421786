package diff

import (
	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

// diffJSON is the answer of diff.
func diffJSON(net *quorum.Network, d *comparison) render.Object {
	r := &d.Rollout
	rollout := render.StandingJSON(net, d.Self, &r.Standing)
	if r.Verdict == analyze.Split || r.Verdict == analyze.NoQuorum {
		var order [][]string
		if r.Order != nil {
			order = render.IDLists(net, r.Order)
		}
		rollout = append(rollout, render.Field("switched", net.IDs(r.Switched)), render.Field("order", order), render.Field("no_order", r.NoOrder))
	}
	return append(render.Object{
		render.Field("outcome", d.Outcome), render.Field("changes", render.ChangesJSON(net, d.Changes)), render.Field("moved", net.IDs(d.Moved)),
		render.Field("before", render.StandingJSON(net, d.Self, &d.Before)), render.Field("after", render.StandingJSON(net, d.Self, &d.After)),
		render.Field("rollout", rollout), render.Field("findings", render.NewFindingsJSON(d.Findings)), render.Field("ignored", render.NewFindingsJSON(d.Ignored)),
		render.Field("stopped_voting", net.IDs(d.Stopped)), render.Field("started_voting", net.IDs(d.Started)),
	}, render.DiligenceJSON(net, d.Review, d.Diligence)...)
}
