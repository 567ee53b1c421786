package replay

import (
	"context"
	"errors"
	"slices"

	"github.com/quorate/quorate/quorum"
)

// A Split claims that, with the Faulty nodes lying, A and B can decide differently.
type Split struct {
	Faulty, A, B quorum.NodeSet
	By           *quorum.Grouping // if not nil, Faulty fails in these groups
}

// A Halt claims that, with the Down nodes stopped, nobody can decide.
type Halt struct {
	Down   quorum.NodeSet
	Target quorum.NodeSet // if not empty, the claim is about these nodes alone

	// CoreOnly says that the claim lets Target rely on the core alone. Any other
	// node that it trusts is then down too.
	CoreOnly bool

	By *quorum.Grouping // if not nil, Down fails in these groups
}

// A Staging is a witness put to the test.
type Staging struct {
	Down, Faulty quorum.NodeSet // as staged: the witness's and the scenario's
	Result       *Result
	Reproduced   bool     // the run showed the fault that was claimed
	Control      *Control // nil if no change to the run could remove the fault

	// Note explains a missing control, or why the protocol need not reproduce
	// even a true witness.
	Note string
}

// Confirmed reports whether the fault showed, the control did not show it, and
// no monitor objected.
func (s *Staging) Confirmed() bool {
	return s.Reproduced && len(s.Result.Violations) == 0 &&
		(s.Control == nil || s.Control.Clean && len(s.Control.Result.Violations) == 0)
}

// StageSplit cuts B off from the other honest nodes, gives each side one value
// to propose, and has every faulty node back both. The scenario supplies the
// rest, such as nodes that are down or faulty already.
func StageSplit(ctx context.Context, net *quorum.Network, w Split, s Scenario) (*Staging, error) {
	s = s.withDefaults()
	p, err := s.Protocol.lookup()
	if err != nil {
		return nil, err
	}
	net = net.SeenBy(w.A.Union(w.B))
	own := w.Faulty.Minus(s.Faulty)
	s.Faulty, s.oneValue = s.Faulty.Union(w.Faulty), true
	if w.A.Empty() || w.B.Empty() || !w.A.Intersect(w.B).Empty() || !w.A.Union(w.B).Intersect(s.Faulty).Empty() {
		return nil, errors.New("the sides of a split must be non-empty, disjoint and honest")
	}
	// A group that lies may have members that are down. They stay down.
	s.Faulty = s.Faulty.Minus(s.Down)
	s.Partitions = slices.Insert(slices.Clone(s.Partitions), 0, Partition{Sides: []quorum.NodeSet{w.B}})
	st := &Staging{Down: s.Down, Faulty: s.Faulty}
	if st.Result, err = Run(ctx, net, s); err != nil {
		return nil, err
	}
	_, decisions := st.Result.Decided()
	tookPart := func(side quorum.NodeSet) bool {
		return side.Intersect(p.members(net)).Empty() ||
			slices.ContainsFunc(decisions, func(d Decision) bool { return !d.Nodes.Intersect(side).Empty() })
	}
	if st.Reproduced = st.Result.Outcome == Forked && tookPart(w.A) && tookPart(w.B); !st.Reproduced {
		st.Note = p.caveat
	}
	st.Control = splitControl(net, p.members(net).Minus(s.Down), w, own.Intersect(s.Faulty), s.Faulty)
	return st, st.Control.run(ctx, net, s)
}

// StageHalt stops the witness's nodes and has all others propose one value, so
// that nothing else stands in their way. The scenario supplies the rest; its
// faulty nodes do their worst, which is to say nothing.
func StageHalt(ctx context.Context, net *quorum.Network, w Halt, s Scenario) (*Staging, error) {
	s = s.withDefaults()
	p, err := s.Protocol.lookup()
	if err != nil {
		return nil, err
	}
	net = net.SeenBy(w.Target)
	assumed := s.Down.Union(s.Faulty)
	if w.CoreOnly {
		assumed = assumed.Union(net.Trusted(w.Target).Minus(net.Core()).Minus(w.Target))
	}
	s.Down, s.Faulty, s.watch, s.oneValue = assumed.Union(w.Down), quorum.NodeSet{}, w.Target, true
	st := &Staging{Down: s.Down}
	if st.Result, err = Run(ctx, net, s); err != nil {
		return nil, err
	}
	if st.Reproduced = st.Result.Outcome == Halted; !st.Reproduced {
		st.Note = p.caveat
	}
	if st.Control = haltControl(net, p.members(net), w, w.Down.Minus(assumed), s.Down); st.Control == nil {
		st.Note = "There is no control: even with every node up, no quorum exists."
		if !w.Target.Empty() {
			st.Note = "There is no control: even with every node up, the target is in no quorum of those that take part."
		}
		return st, nil
	}
	return st, st.Control.run(ctx, net, s)
}
