// Package diagnose tells from nodes' own reports why they are stuck, and what would get
// them going again.
//
// It first settles whether a node closes ledgers, which only its /info or its log can show.
// The state of its quorum then says why it does not.
//
// A report is one node's view. A peer that it does not hear may be down or only cut off,
// and it takes a snapshot or a second report to tell which.
package diagnose

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/stellar/progress"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/load"
)

// A Diagnosis says how a node stands.
type Diagnosis string

// The diagnoses, from the least grave.
const (
	Healthy     Diagnosis = "healthy"
	Behind      Diagnosis = "behind"      // its quorum decides, but it does not apply those ledgers
	Blocked     Diagnosis = "blocked"     // it hears peers, yet does not decide
	Isolated    Diagnosis = "isolated"    // it hears none
	Disagreeing Diagnosis = "disagreeing" // peers accepted or closed another value than it did
	Split       Diagnosis = "split"       // two quorums share no node
)

// gravity puts an open question before a settled answer of the same kind.
func (n *Node) gravity() int {
	gravity := 2 * slices.Index([]Diagnosis{Healthy, Behind, Blocked, Isolated, Disagreeing, Split}, n.Diagnosis)
	if n.Diagnosis == Healthy && !n.Complete {
		gravity++
	}
	return gravity
}

// Progress says whether a node closes ledgers.
type Progress string

// The kinds of progress.
const (
	Closing = Progress(progress.Closing)
	Stuck   = Progress(progress.Stuck)
	Unknown = Progress(progress.Unknown) // the input cannot show it
)

// A Cause says where to look.
type Cause string

// The causes. A healthy node has none.
const (
	OwnNode Cause = "node"
	Network Cause = "network"
	Unclear Cause = "unclear"
)

// A Result has a finding for each node that reports, the gravest first.
type Result struct {
	Nodes []*Node
	// Pattern is what several reports show together, or nil.
	Pattern *Pattern
}

// A Node is the finding on one node. Its sets have the numbers of the situation's network.
type Node struct {
	Self      int
	Report    *quorum.Report
	Diagnosis Diagnosis
	Progress  Progress
	Cause     Cause
	// Answer is a sentence on whether the fault is the node's or the network's, and
	// Evidence are those that it rests on. Names in them are not escaped.
	Answer   string
	Evidence []string

	Peers     quorum.NodeSet // the others in its quorum set
	Absent    quorum.NodeSet // of all that it relies on, those that it cannot count on now
	MaybeDead quorum.NodeSet // not heard for many minutes, though they may be back
	Assumed   quorum.NodeSet // peers whose sets are unknown, and were taken to be like its own
	// KnockOn are the waves of running nodes that the absent ones block.
	KnockOn []quorum.NodeSet

	Recovery *Recovery // nil unless the return of absent nodes would help
	Margin   *Margin   // nil unless it is healthy, and its report names its peers

	// Complete is false if the context ended before every question was answered, or if the
	// node's last ledger is too old to show progress and too young to show a halt.
	Complete bool
}

// ErrNoReport says that the input has no word from a running node.
var ErrNoReport = errors.New("the input has no report from a running node; give the node's URL, such as http://localhost:11626, " +
	"its log, or the answer of \"stellar-core http-command 'quorum?fullkeys=true'\"")

// Run diagnoses each node that has a report in the situation.
func Run(ctx context.Context, s *load.Situation) (*Result, error) {
	var views []*view
	for v := range s.Network.Select(func(n *quorum.Node) bool { return n.Report != nil }).All() {
		w, err := newView(s, v)
		if err != nil {
			return nil, err
		}
		views = append(views, w)
	}
	if views == nil {
		return nil, ErrNoReport
	}
	for _, w := range views {
		w.all = views
	}
	r := &Result{Pattern: patternOf(views)}
	for _, w := range views {
		if err := w.judge(ctx); err != nil {
			return nil, err
		}
		w.noteOtherNetworks()
		r.Nodes = append(r.Nodes, w.Node)
	}
	slices.SortStableFunc(r.Nodes, func(a, b *Node) int {
		return cmp.Or(b.gravity()-a.gravity(), cmp.Compare(s.Network.Label(a.Self), s.Network.Label(b.Self)))
	})
	return r, nil
}

// answered records whether a question was settled, and returns any other fault.
func (w *view) answered(ctx context.Context, r analyze.Result, err error) error {
	w.Complete = w.Complete && r.Optimal
	if err != nil && errors.Is(err, ctx.Err()) {
		return nil
	}
	return err
}
