package audit

import (
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

// auditJSON is the answer of audit.
func auditJSON(net *quorum.Network, a *render.Audit) render.Object {
	o := append(render.Object{render.Field("outcome", a.Outcome)}, render.StandingJSON(net, a.Self, &a.Standing)...)
	o = append(o,
		render.Field("findings", render.NewFindingsJSON(a.Findings)), render.Field("ignored", render.NewFindingsJSON(a.Ignored)),
		render.Field("top_tier", net.IDs(a.TopTier)), render.Field("critical", render.IDLists(net, a.Critical)), render.Field("dead", net.IDs(a.Dead)))
	if !a.TopTierOpen.Empty() {
		o = append(o, render.Field("top_tier_open", net.IDs(a.TopTierOpen)))
	}
	if now := a.Outage; now != nil {
		cascade := render.Field("cascade", render.IDLists(net, net.Cascade(now.Down)))
		o = append(o, render.Field("now", render.OutageJSON(net, now, cascade)))
	}
	var history *render.Object
	if h := a.History; h != nil {
		history = &render.Object{render.Field("best", render.ResultSize(h.Best)), render.Field("now", render.ResultSize(h.Now)), render.Field("nodes", net.IDs(h.Now.Nodes))}
	}
	o = append(o, render.Field("history", history), render.Field("snapshot_date", render.DateJSON(a.Date)))
	o = append(o, render.ArchivesJSON(net, a.Probe)...)
	if f := a.Fitness; f != nil {
		verdict := "unknown"
		if f.Fit {
			verdict = "fit"
		} else if f.Unfit {
			verdict = "unfit"
		}
		o = append(o, render.Field("fitness", render.Object{
			render.Field("organization", f.Organization), render.Field("verdict", verdict), render.Field("validators", net.IDs(f.Validators)),
		}))
	}
	if a.Proof != nil {
		o = append(o, render.Field("proof", a.ProofFile), render.Field("claims", render.ClaimsJSON(a.Proof.Claims)))
	}
	if a.Before != nil {
		o = append(o, render.Field("before", render.StandingJSON(net, a.Self, a.Before)))
	}
	if r := a.Repair; r != nil {
		o = append(o, render.Field("repair", render.Object{
			render.Field("changes", render.ChangesJSON(net, r.Changes)), render.Field("stranded", net.IDs(r.Stranded)), render.Field("blocking", render.MarginSize(r.Blocking)),
			render.Field("splitting", render.MarginSize(r.Splitting)),
		}))
	}
	return append(o, render.DiligenceJSON(net, a.Review, a.Diligence)...)
}
