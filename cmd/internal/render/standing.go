package render

import (
	"cmp"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/quorum"
)

// StandingJSON is a verdict with its margins.
func StandingJSON(net *quorum.Network, self int, s *audit.Standing) Object {
	o := CheckJSON(net, s.Intersection)
	if s.Verdict == analyze.Split || s.Verdict == analyze.NoQuorum {
		o = append(o, Field("replay", stagingJSON(s.Replay)))
	}
	if o = append(o, Field("margins", MarginsJSON(net, s.Margins, 3))); s.Own != nil {
		o = append(o, Field("node", net.Node(self).ID), Field("own_margins", MarginsJSON(net, s.Own, 3)))
	}
	if s.Present != nil {
		o = append(o, Field("now", OutageJSON(net, s.Present)))
	}
	if s.Returned != nil {
		o = append(o, Field("all_up", StandingJSON(net, self, s.Returned)))
	}
	return o
}

// OutageJSON is what is left without the nodes that are reported down.
func OutageJSON(net *quorum.Network, now *audit.Outage, more ...Member) Object {
	o := slices.Concat(Object{Field("down", net.IDs(now.Down))}, more, Object{Field("margins", MarginsJSON(net, now.Margins, 1))})
	if now.Own != nil {
		o = append(o, Field("own_margins", MarginsJSON(net, now.Own, 1)))
	}
	return o
}

// WayOutJSON is null unless a change ends a halt.
func WayOutJSON(net *quorum.Network, w *audit.WayOut) *Object {
	if w == nil {
		return nil
	}
	return &Object{Field("any", w.Any), Field("of", net.IDs(w.Of)), Field("few", net.IDs(w.Few))}
}

// MarginsJSON writes the first few of blocking, splitting and splitting_core.
func MarginsJSON(net *quorum.Network, margins []audit.Margin, kinds int) (all Object) {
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
				s.Groups = cmp.Or(w.By, m.By)
			}
			witness := SmallestJSON(net, s, kind, w.Result)
			if w.Found {
				witness = append(witness, Field("replay", stagingJSON(w.Replay)))
			}
			sizes, witnesses, optimal = append(sizes, Field(key, MarginSize(w))), append(witnesses, Field(key, witness)), optimal && w.Optimal
		}
		all = append(all, Field(m.By.By(), append(sizes, Field("optimal", optimal), Field("witnesses", witnesses))))
	}
	return all
}

// MarginSize is a size that a gate can rely on: exact, or else the lower bound.
// It is nil only where no set exists.
func MarginSize(w audit.Witness) *int {
	if w.Optimal && !w.Found {
		return nil
	}
	return &w.AtLeast
}

// ResultSize is [MarginSize] for a set that was not replayed.
func ResultSize(r analyze.Result) *int { return MarginSize(audit.Witness{Result: r}) }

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

// DiligenceJSON is the keys with which an audit and a diff end.
func DiligenceJSON(net *quorum.Network, r Review, d audit.Diligence) Object {
	return Object{
		Field("replays", Object{Field("confirmed", d.Halts+d.Forks), Field("unconfirmed", d.Unconfirmed), Field("skipped", d.Skipped)}),
		Field("unfinished", append([]string{}, d.Unfinished...)),
		Field("assumptions", r.JSON(net)),
	}
}

// ChangesJSON is the changes to quorum sets.
func ChangesJSON(net *quorum.Network, changes []audit.Change) []Object {
	set := func(s *quorum.Set) *SetJSON {
		if s == nil {
			return nil
		}
		return new(NewSetJSON(s))
	}
	out := make([]Object, len(changes))
	for i, c := range changes {
		out[i] = Object{
			Field("kind", ChangeKind(c)), Field("nodes", net.IDs(c.Nodes)), Field("before", set(c.Before)), Field("after", set(c.After)),
			Field("trusted", net.IDs(c.Trusted)), Field("dropped", net.IDs(c.Dropped)),
		}
	}
	return out
}

// ChangeKind is "added", "removed" or "changed".
func ChangeKind(c audit.Change) string {
	switch {
	case c.Before == nil:
		return "added"
	case c.After == nil:
		return "removed"
	}
	return "changed"
}
