package render

import (
	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/quorum"
)

// AuditJSON is the answer of audit.
func AuditJSON(net *quorum.Network, a *Audit) Object {
	o := append(Object{Field("outcome", a.Outcome)}, standingJSON(net, a.Self, &a.Standing)...)
	o = append(o,
		Field("findings", NewFindingsJSON(a.Findings)), Field("ignored", NewFindingsJSON(a.Ignored)),
		Field("top_tier", net.IDs(a.TopTier)), Field("critical", idLists(net, a.Critical)), Field("dead", net.IDs(a.Dead)))
	if now := a.Outage; now != nil {
		live := Object{Field("down", net.IDs(now.Down)), Field("cascade", idLists(net, net.Cascade(now.Down))), Field("margins", marginsJSON(net, now.Margins, 1))}
		if now.Own != nil {
			live = append(live, Field("own_margins", marginsJSON(net, now.Own, 1)))
		}
		o = append(o, Field("now", live))
	}
	if r := a.Repair; r != nil {
		o = append(o, Field("repair", Object{
			Field("changes", changesJSON(net, r.Changes)), Field("stranded", net.IDs(r.Stranded)), Field("blocking", marginSize(r.Blocking)),
		}))
	}
	return append(o, diligenceJSON(net, a.Review, a.Diligence)...)
}

func standingJSON(net *quorum.Network, self int, s *audit.Standing) Object {
	o := CheckJSON(net, s.Intersection)
	if s.Verdict == analyze.Split || s.Verdict == analyze.NoQuorum {
		o = append(o, Field("replay", stagingJSON(s.Replay)))
	}
	if o = append(o, Field("margins", marginsJSON(net, s.Margins, 3))); s.Own != nil {
		o = append(o, Field("node", net.Node(self).ID), Field("own_margins", marginsJSON(net, s.Own, 3)))
	}
	return o
}

// marginsJSON writes the first few of blocking, splitting and splitting_core.
func marginsJSON(net *quorum.Network, margins []audit.Margin, kinds int) (all Object) {
	for _, m := range margins {
		var sizes, witnesses Object
		optimal := true
		for i, w := range []audit.Witness{m.Blocking, m.Splitting, m.SplittingCore}[:kinds] {
			key, kind := []string{"blocking", "splitting", "splitting_core"}[i], analyze.SplittingSets
			if i == 0 {
				kind = analyze.BlockingSets
			}
			var s Subject
			if m.By.By() != "node" {
				s.Groups = m.By
			}
			witness := SmallestJSON(net, s, kind, w.Result)
			if w.Found {
				witness = append(witness, Field("replay", stagingJSON(w.Replay)))
			}
			sizes, witnesses, optimal = append(sizes, Field(key, marginSize(w))), append(witnesses, Field(key, witness)), optimal && w.Optimal
		}
		all = append(all, Field(m.By.By(), append(sizes, Field("optimal", optimal), Field("witnesses", witnesses))))
	}
	return all
}

// marginSize is a size that a gate can rely on: exact, or else the lower bound.
// It is nil only where no set exists.
func marginSize(w audit.Witness) *int {
	if w.Optimal && !w.Found {
		return nil
	}
	return &w.AtLeast
}

// stagingJSON is null for a witness that was not staged.
func stagingJSON(st *replay.Staging) *Object {
	if st == nil {
		return nil
	}
	var control *Object
	if st.Control != nil {
		control = &Object{Field("outcome", st.Control.Result.Outcome)}
	}
	return &Object{Field("outcome", st.Result.Outcome), Field("confirmed", st.Confirmed()), Field("control", control)}
}

func diligenceJSON(net *quorum.Network, r Review, d audit.Diligence) Object {
	return Object{
		Field("replays", Object{Field("confirmed", d.Halts+d.Forks), Field("unconfirmed", d.Unconfirmed), Field("skipped", d.Skipped)}),
		Field("unfinished", append([]string{}, d.Unfinished...)),
		Field("assumptions", r.JSON(net)),
	}
}

// DiffJSON is the answer of diff.
func DiffJSON(net *quorum.Network, d *Diff) Object {
	r := &d.Rollout
	rollout := standingJSON(net, d.Self, &r.Standing)
	if r.Verdict == analyze.Split || r.Verdict == analyze.NoQuorum {
		var order [][]string
		if r.Order != nil {
			order = idLists(net, r.Order)
		}
		rollout = append(rollout, Field("switched", net.IDs(r.Switched)), Field("order", order), Field("no_order", r.NoOrder))
	}
	return append(Object{
		Field("outcome", d.Outcome), Field("changes", changesJSON(net, d.Changes)), Field("moved", net.IDs(d.Moved)),
		Field("before", standingJSON(net, d.Self, &d.Before)), Field("after", standingJSON(net, d.Self, &d.After)),
		Field("rollout", rollout), Field("findings", NewFindingsJSON(d.Findings)), Field("ignored", NewFindingsJSON(d.Ignored)),
		Field("stopped_voting", net.IDs(d.Stopped)), Field("started_voting", net.IDs(d.Started)),
	}, diligenceJSON(net, d.Review, d.Diligence)...)
}

func changesJSON(net *quorum.Network, changes []audit.Change) []Object {
	set := func(s *quorum.Set) *SetJSON {
		if s == nil {
			return nil
		}
		return new(NewSetJSON(s))
	}
	out := make([]Object, len(changes))
	for i, c := range changes {
		out[i] = Object{
			Field("kind", changeKind(c)), Field("nodes", net.IDs(c.Nodes)), Field("before", set(c.Before)), Field("after", set(c.After)),
			Field("trusted", net.IDs(c.Trusted)), Field("dropped", net.IDs(c.Dropped)),
		}
	}
	return out
}

func changeKind(c audit.Change) string {
	switch {
	case c.Before == nil:
		return "added"
	case c.After == nil:
		return "removed"
	}
	return "changed"
}
