package audit

import (
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/quorum"
)

// A Standing is a network's verdict and margins.
type Standing struct {
	analyze.Intersection
	Replay *replay.Staging // of a split, or of the lack of a quorum

	Margins []Margin // by node, by organisation, and then by any other attribute
	Own     []Margin // the same for Options.Node, or nil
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
}

// below reports whether a set is known that is smaller than n.
func (w Witness) below(n int) bool { return w.Found && w.Size < n }

// smallerThan reports whether a set is known that is smaller than any of the
// other's. Where none exists, a margin is infinite.
func (w Witness) smallerThan(other Witness) bool {
	return w.below(other.AtLeast) || w.Found && other.Optimal && !other.Found
}

func (q *inquiry) verdict() Standing {
	s := Standing{Intersection: q.check("the verdict")}
	switch s.Verdict {
	case analyze.Split:
		s.Replay = q.stageFork(q.question(false), analyze.Result{Sides: s.Quorums})
	case analyze.NoQuorum:
		s.Replay = q.stageNoQuorum()
	case analyze.Intersects, analyze.Undecided:
	}
	return s
}

// measure adds the margins to a standing that has its verdict.
func (q *inquiry) measure(s *Standing, groupings []*quorum.Grouping) {
	q.eachMargin(s, groupings, func(m *Margin, own bool) {
		together(
			func() { m.Blocking = q.blocking(m.By, own) },
			func() { m.Splitting, m.SplittingCore = q.splitting(s.Intersection, m.By, own) },
		)
	})
}

// eachMargin makes room for the margins and has them filled in side by side.
func (q *inquiry) eachMargin(s *Standing, groupings []*quorum.Grouping, fill func(m *Margin, own bool)) {
	scope := func(own bool) []Margin {
		margins := make([]Margin, len(groupings))
		var tasks []func()
		for i, by := range groupings {
			if margins[i].By = by; i == 0 || by.Len() < q.net.Len() {
				tasks = append(tasks, func() { fill(&margins[i], own) })
			}
		}
		together(tasks...)
		// Groups of one are nodes again.
		for i, by := range groupings {
			if by.Len() == q.net.Len() {
				m := margins[0]
				margins[i] = Margin{by, m.Blocking.regrouped(by), m.Splitting.regrouped(by), m.SplittingCore.regrouped(by)}
			}
		}
		return margins
	}
	together(func() { s.Margins = scope(false) }, func() {
		if q.self >= 0 {
			s.Own = scope(true)
		}
	})
}

func (w Witness) regrouped(by *quorum.Grouping) Witness {
	w.Groups = by.Touched(w.Nodes)
	return w
}

func (q *inquiry) smallest(kind analyze.Kind, by *quorum.Grouping, own, coreOnly bool) (analyze.Options, analyze.Result) {
	opts := q.question(own)
	opts.Groups, opts.CoreOnly = by, coreOnly
	r, err := analyze.Smallest(q.ctx, q.net, kind, opts)
	q.enter("margins", r.Optimal, err)
	return opts, r
}

func (q *inquiry) blocking(by *quorum.Grouping, own bool) Witness {
	opts, r := q.smallest(analyze.BlockingSets, by, own, false)
	if !r.Found {
		return Witness{Result: r}
	}
	return Witness{r, q.stageHalt(opts, r)}
}

func (q *inquiry) fork(by *quorum.Grouping, own, coreOnly bool) Witness {
	opts, r := q.smallest(analyze.SplittingSets, by, own, coreOnly)
	if !r.Found {
		return Witness{Result: r}
	}
	return Witness{r, q.stageFork(opts, r)}
}

// splitting returns both splitting margins. Every fork of the core is a fork,
// so a smallest fork that lies in the core answers for both.
func (q *inquiry) splitting(verdict analyze.Intersection, by *quorum.Grouping, own bool) (all, core Witness) {
	if verdict.Verdict == analyze.Split && !own {
		all.Result = analyze.Result{Found: true, Optimal: true, Sides: verdict.Quorums}
		all.Replay = q.stageFork(q.question(false), all.Result)
	} else {
		all = q.fork(by, own, false)
	}
	outside := all.Sides[0].Union(all.Sides[1]).Minus(q.core)
	if own {
		outside.Remove(q.self)
	}
	if outside.Empty() {
		return all, all
	}
	if core = q.fork(by, own, true); !core.Optimal {
		core.AtLeast = max(core.AtLeast, all.AtLeast)
	}
	return all, core
}

// gated returns the margin that the gates count.
func (q *inquiry) gated(margins []Margin) Margin {
	by, err := q.net.GroupBy(q.opts.By)
	return margins[max(0, slices.IndexFunc(margins, func(m Margin) bool { return err == nil && m.By.By() == by.By() }))]
}
