package measure

import (
	"cmp"
	"fmt"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A Standing is a network's verdict and margins. Package audit documents it, and the types below.
type Standing struct {
	analyze.Intersection
	Replay       *replay.Staging
	Margins, Own []Margin
	Present      *Outage
	Returned     *Standing
}

// AtBest returns the standing with the absent nodes back.
func (s *Standing) AtBest() *Standing { return cmp.Or(s.Returned, s) }

// An Outage is what is left while the nodes that are reported down stay so.
type Outage struct {
	Down, Felt, Unheard quorum.NodeSet
	Margins, Own        []Margin
}

// A Margin is how many groups of one kind must fail.
type Margin struct {
	By            *quorum.Grouping
	Blocking      Witness
	Splitting     Witness // to fork any two nodes, or the own node from any other
	SplittingCore Witness // to fork the core, or the own node from the core
}

// A Witness is a smallest set and its replay.
type Witness struct {
	analyze.Result
	Replay *replay.Staging // nil if it was not staged
	By     *quorum.Grouping
}

// Below reports whether a set is known that is smaller than n.
func Below(w Witness, n int) bool { return w.Found && w.Size < n }

// Smaller reports whether a set of w is known that is smaller than any of the
// other's. Where none exists, a margin is infinite.
func Smaller(w, other Witness) bool {
	return Below(w, other.AtLeast) || w.Found && other.Optimal && !other.Found
}

// Decide returns a standing without margins.
func (q *Inquiry) Decide() Standing {
	s := Standing{Intersection: q.Check("the verdict")}
	switch s.Verdict {
	case analyze.Split:
		s.Replay = q.ReplayFork(q.Question(false), analyze.Result{Sides: s.Quorums})
	case analyze.NoQuorum:
		s.Replay = q.ReplayNoQuorum()
	case analyze.Intersects, analyze.Undecided:
	}
	return s
}

// Measure adds the margins to a standing that has its verdict.
func (q *Inquiry) Measure(s *Standing, groupings []*quorum.Grouping) {
	q.EachMargin(s, groupings, func(m *Margin, own bool) {
		Together(
			func() { m.Blocking = q.Blocking(m.By, own) },
			func() { m.Splitting, m.SplittingCore = q.splitting(s.Intersection, m.By, own) },
		)
	})
}

// Outage gives the halt margins by node and by organisation, with the nodes down that the inquiry has down.
func (q *Inquiry) Outage(felt quorum.NodeSet, blocking func(by *quorum.Grouping, own bool) Witness) *Outage {
	var s Standing
	byNode, _ := q.Net.GroupBy("node")
	q.EachMargin(&s, []*quorum.Grouping{byNode, q.Net.Organizations()}, func(m *Margin, own bool) { m.Blocking = blocking(m.By, own) })
	return &Outage{Down: q.Opts.Down, Felt: felt, Margins: s.Margins, Own: s.Own}
}

// EachMargin makes room for the margins and has them filled in side by side.
func (q *Inquiry) EachMargin(s *Standing, groupings []*quorum.Grouping, fill func(m *Margin, own bool)) {
	scope := func(own bool) []Margin {
		margins := make([]Margin, len(groupings))
		var tasks []func()
		for i, by := range groupings {
			margins[i].By = by
			if i == 0 || by.Len() < q.Net.Len() {
				tasks = append(tasks, func() { fill(&margins[i], own) })
			}
		}
		Together(tasks...)
		// Groups of one are nodes again.
		for i, by := range groupings {
			if by.Len() == q.Net.Len() {
				m := margins[0]
				margins[i] = Margin{by, m.Blocking.regrouped(by), m.Splitting.regrouped(by), m.SplittingCore.regrouped(by)}
			}
		}
		return margins
	}
	Together(func() { s.Margins = scope(false) }, func() {
		if q.Self >= 0 {
			s.Own = scope(true)
		}
	})
}

func (w Witness) regrouped(by *quorum.Grouping) Witness {
	w.Groups = by.Touched(w.Nodes)
	return w
}

// Smallest finds a smallest set and does not replay it. It also returns the question that it put.
func (q *Inquiry) Smallest(kind analyze.Kind, by *quorum.Grouping, own, coreOnly bool) (analyze.Options, analyze.Result) {
	opts := q.Question(own)
	opts.Groups, opts.CoreOnly = by, coreOnly
	if kind == analyze.SplittingSets {
		if r, ok := q.bracketedFork(opts); ok {
			return opts, r
		}
	}
	r, err := analyze.Smallest(q.Ctx, q.Net, kind, opts)
	q.RecordOutcome("margins", r.Optimal, err)
	return opts, r
}

// Blocking finds and replays a smallest halt of the network, or of the own node.
func (q *Inquiry) Blocking(by *quorum.Grouping, own bool) Witness {
	opts, r := q.Smallest(analyze.BlockingSets, by, own, false)
	if !r.Found {
		return Witness{Result: r}
	}
	return Witness{Result: r, Replay: q.ReplayHalt(opts, r)}
}

// Fork finds and replays a smallest fork of the network, or of the own node.
func (q *Inquiry) Fork(by *quorum.Grouping, own, coreOnly bool) Witness {
	opts, r := q.Smallest(analyze.SplittingSets, by, own, coreOnly)
	if !r.Found {
		return Witness{Result: r}
	}
	return Witness{Result: r, Replay: q.ReplayFork(opts, r)}
}

// splitting returns both splitting margins. Every fork of the core is a fork,
// so a smallest fork that lies in the core answers for both.
func (q *Inquiry) splitting(verdict analyze.Intersection, by *quorum.Grouping, own bool) (all, core Witness) {
	if verdict.Verdict == analyze.Split && !own {
		all.Result = analyze.Result{Found: true, Optimal: true, Sides: verdict.Quorums}
		all.Replay = q.ReplayFork(q.Question(false), all.Result)
	} else {
		all = q.Fork(by, own, false)
	}
	outside := all.Sides[0].Union(all.Sides[1]).Minus(q.Core)
	if own {
		outside.Remove(q.Self)
	}
	if outside.Empty() {
		return all, all
	}
	if core = q.Fork(by, own, true); !core.Optimal {
		core.AtLeast = max(core.AtLeast, all.AtLeast)
	}
	return all, core
}

// Gated returns the margin that the gates count.
func (q *Inquiry) Gated(margins []Margin) Margin {
	by, err := q.Net.GroupBy(q.Opts.By)
	for _, m := range margins {
		if err == nil && m.By.By() == by.By() {
			return m
		}
	}
	return margins[0]
}

// A MarginRef refers to one margin of a standing, under any grouping.
type MarginRef struct {
	Kind   MarginKind
	Own    bool
	Effect string // what that many failures do, such as "halt the network"
}

// A MarginKind is a column of the table of margins.
type MarginKind uint8

// The kinds.
const (
	Halt MarginKind = iota
	ForkCore
	ForkAny
)

// MarginRefs lists the two halt margins and then the fork margins, which are those of the core
// alone unless fringe is set.
func MarginRefs(self string, fringe bool) []MarginRef {
	all := []MarginRef{
		{Halt, false, "halt the network"}, {Halt, true, "halt " + self},
		{ForkCore, false, "fork the core"}, {ForkCore, true, "fork " + self + " from the core"},
	}
	if fringe {
		all = append(all, MarginRef{ForkAny, false, "fork a node outside the core"})
	}
	return all
}

// Margins returns the rows of the network, or of the own node.
func (r MarginRef) Margins(s *Standing) []Margin {
	if r.Own {
		return s.Own
	}
	return s.Margins
}

// Of picks the margin from a row.
func (r MarginRef) Of(m Margin) Witness {
	return [...]Witness{m.Blocking, m.SplittingCore, m.Splitting}[r.Kind]
}

// Units writes "1 node" or "3 organisations".
func Units(by *quorum.Grouping, n int) string { return prose.Count(n, prose.Noun(by)) }

// GroupNames lists the groups of a witness.
func GroupNames(w Witness, by *quorum.Grouping) string {
	names := make([]string, len(w.Groups))
	for i, g := range w.Groups {
		names[i] = by.Group(g).Name
	}
	return prose.List(names, 6)
}

// Takes words a margin by node, as in "it takes ... to halt".
func Takes(w Witness) string {
	switch {
	case !w.Optimal:
		return "at least " + prose.Count(w.AtLeast, "node")
	case !w.Found:
		return "more nodes than there are"
	}
	return prose.Count(w.Size, "node")
}

// Figure words a margin as a bare number.
func Figure(w Witness) string {
	if w.Optimal && !w.Found {
		return "no number"
	}
	return fmt.Sprint(w.AtLeast)
}
