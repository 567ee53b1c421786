// Package analyze answers the questions that an operator has about a network:
// whether its quorums intersect, and how few nodes can halt or fork it.
//
//	net, _ := fixtures.Example("tier1")
//	r, err := analyze.SmallestBlocking(ctx, net, analyze.Options{})
//	...
//	fmt.Println(r.Size, net.IDs(r.Nodes)) // 6 [...]
//
// Every witness is checked against the definition before it is returned. When
// its context ends, a question about a smallest set or about intersection
// returns the bounds reached and no error; the others return the context's error.
package analyze

import (
	"errors"
	"fmt"

	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/sat"
)

// An Engine is a way to find answers. All give the same sizes and verdicts.
type Engine uint8

// The engines.
const (
	Auto   Engine = iota // the search, raced against SAT once it proves slow
	Search               // counting over organisations
	SAT                  // totalizers on a SAT solver
)

// Options are the assumptions of a question and the means to answer it. The
// zero value assumes nothing.
type Options struct {
	Down   quorum.NodeSet // crashed: in no quorum, and never faulty
	Faulty quorum.NodeSet // lying: they support any side, or stay silent

	// Groups, if set, fail as one, and sizes count them instead of nodes.
	Groups *quorum.Grouping
	// CoreOnly lets only core nodes, and Node, be honest members of a quorum.
	CoreOnly bool
	// Node, if set, is the identity of the node that a question is about. It is
	// in the quorum, on side A of the split, or the node that is to be blocked,
	// and it never fails itself.
	Node string
	// Direct limits a blocking set to the draft's blocking threshold on Node's
	// own quorum set, in which Node counts like any other.
	Direct bool

	// SetsOnly makes [Check] judge the quorum sets alone, and pass over a node's
	// own report of a split. Of the other questions, only [Critical] and [Intact] heed one.
	SetsOnly bool

	Engine Engine
	// Solver replaces the built-in one. It makes Auto mean SAT.
	Solver sat.Solver
	// Progress, if set, is told the bounds on a smallest size as they improve,
	// one call at a time. The upper one is -1 until a set is found.
	Progress func(atLeast, atMost int)
}

// A Kind is a kind of set.
type Kind uint8

// The kinds.
const (
	Quorums Kind = iota
	BlockingSets
	SplittingSets
)

// A question is a network with its options checked.
type question struct {
	Options
	net    *quorum.Network       // as the target sees it
	core   func() quorum.NodeSet // of the network as it was given
	kind   Kind
	target int // or -1
	group  func(v int) int32

	decider Engine // the one that answered; Auto until one has run
}

func newQuestion(net *quorum.Network, kind Kind, opts Options) (*question, error) {
	q := &question{Options: opts, net: net, core: net.Core, kind: kind, target: -1, group: func(v int) int32 { return int32(v) }}
	if opts.Groups != nil {
		q.group = func(v int) int32 { return int32(opts.Groups.Of(v)) }
	}
	if q.Engine == Auto && q.Solver != nil {
		q.Engine = SAT
	}
	switch {
	case !opts.Down.Intersect(opts.Faulty).Empty():
		return nil, errors.New("a node cannot be both down and faulty")
	case opts.Direct && (opts.Node == "" || kind != BlockingSets):
		return nil, errors.New("only the blocking sets of one node can be direct")
	case kind == BlockingSets: // a liar blocks best by staying silent
		q.Down, q.Faulty = q.Down.Union(q.Faulty), quorum.NodeSet{}
	}
	if opts.Node == "" {
		return q, nil
	}
	v, ok := net.Index(opts.Node)
	switch {
	case !ok:
		return nil, fmt.Errorf("the network has no node %q", opts.Node)
	case !net.Node(v).HasSet():
		return nil, fmt.Errorf("the quorum set of %s is unknown", net.Label(v))
	case !opts.Direct && (q.Down.Has(v) || q.Faulty.Has(v)):
		return nil, fmt.Errorf("the question is about %s, which is taken to be down or faulty", net.Label(v))
	}
	q.target, q.net = v, net.SeenBy(quorum.NewNodeSet(v))
	return q, nil
}

// honest returns the nodes that may be members of a quorum.
func (q *question) honest() quorum.NodeSet {
	nodes := q.net.All()
	if q.CoreOnly {
		if nodes = q.core(); q.target >= 0 {
			nodes.Add(q.target)
		}
	}
	return nodes.Minus(q.Down).Minus(q.Faulty).Minus(q.net.Watchers())
}

// groupOf is the group that takes v with it, or None if none does.
func (q *question) groupOf(v int) int32 {
	if q.Down.Has(v) || q.Faulty.Has(v) || v == q.target && q.kind != Quorums && !q.Direct {
		return problem.None
	}
	return q.group(v)
}

func (q *question) problem() *problem.Problem {
	return problem.New(q.net, problem.Spec{
		Down: q.Down, Faulty: q.Faulty, Honest: q.honest(), Group: q.groupOf, Target: int32(q.target), Direct: q.Direct,
	})
}

// members returns the nodes of a witness's groups.
func (q *question) members(w *problem.Witness) (nodes quorum.NodeSet) {
	for v := range q.net.Len() {
		if w.Has(q.groupOf(v)) {
			nodes.Add(v)
		}
	}
	return nodes
}
