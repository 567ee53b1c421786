package diff

import (
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

// diffJSON is the answer of diff.
func diffJSON(net *quorum.Network, d *comparison) render.Object {
	return append(render.Object{
		render.Field("outcome", d.Outcome), render.Field("changes", render.ChangesJSON(net, d.Changes)), render.Field("moved", net.IDs(d.Moved)),
		render.Field("before", render.StandingJSON(net, d.Self, &d.Before)), render.Field("after", render.StandingJSON(net, d.Self, &d.After)),
		render.Field("rollout", render.RolloutJSON(net, d.Self, &d.Rollout)), render.Field("findings", render.NewFindingsJSON(d.Findings)), render.Field("ignored", render.NewFindingsJSON(d.Ignored)),
		render.Field("stopped_voting", net.IDs(d.Stopped)), render.Field("started_voting", net.IDs(d.Started)),
		render.Field("way_out", render.WayOutJSON(net, d.WayOut)),
	}, render.DiligenceJSON(net, d.Review, d.Diligence)...)
}
