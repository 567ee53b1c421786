// Package measure finds a network's verdict and margins, and confirms each by replay.
package measure

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/internal/stellar/probe"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
	"github.com/quorate/quorate/sat"
)

// Options are those of package audit, which documents them.
type Options struct {
	Down, Faulty, Planned      quorum.NodeSet
	Node, By                   string
	Documents                  []*format.Document
	MinBlocking, MinSplitting  int
	Now                        time.Time
	MaxAge                     time.Duration
	CoreOnly, Live, NowAndBest bool
	Probe                      *probe.Report
	NoReplay                   bool
	Engine                     analyze.Engine
	Solver                     sat.Solver
	// Organization has the keys of the organisation whose fitness for the top tier is asked.
	Organization []string
	// Reload makes the network again from Documents. It is nil if the network was not made from them.
	Reload *load.Options
	// Bracket, if set, may settle the fork margins of trial edits.
	Bracket *Bracket
}

// Diligence says how far the answers were proved and replayed.
type Diligence struct {
	// Unfinished names the questions that were open when the context ended.
	Unfinished []string
	// Halts and Forks count the distinct witnesses that a replay confirmed,
	// Unconfirmed those that it did not, and Skipped those that were not staged.
	Halts, Forks, Unconfirmed, Skipped int
}

// Settled reports whether every question was answered and no replay disagreed.
func (d Diligence) Settled() bool { return len(d.Unfinished) == 0 && d.Unconfirmed == 0 }

// An Inquiry puts questions to one network. A question that fails or is cut
// short is entered in the journal, so that none can be forgotten.
type Inquiry struct {
	*journal
	Net  *quorum.Network
	Core quorum.NodeSet
	Opts Options
	Self int             // the own node, or -1
	view *quorum.Network // Net as the own node sees it, which differs for a watcher
}

// A journal is shared by the inquiries of one audit or comparison.
type journal struct {
	Ctx    context.Context
	mu     sync.Mutex
	tally  Diligence
	err    error
	staged map[stagingKey]func() *replay.Staging
}

// NewInquiry starts a journal, and an inquiry into a network.
func NewInquiry(ctx context.Context, net *quorum.Network, opts Options) (*Inquiry, error) {
	if _, ok := net.Index(opts.Node); !ok && opts.Node != "" {
		return nil, fmt.Errorf("the network has no node %q", opts.Node)
	}
	j := &journal{Ctx: ctx, staged: map[stagingKey]func() *replay.Staging{}}
	return (&Inquiry{journal: j, Opts: opts}).WithNetwork(net), nil
}

// WithNetwork returns the same inquiry into another network with the same node numbers.
func (q *Inquiry) WithNetwork(net *quorum.Network) *Inquiry {
	other := &Inquiry{journal: q.journal, Net: net, view: net, Core: net.Core(), Opts: q.Opts, Self: -1}
	if v, ok := net.Index(q.Opts.Node); ok && net.Node(v).HasSet() {
		other.Self, other.view = v, net.SeenBy(quorum.NewNodeSet(v))
	}
	return other
}

// WithDown returns the inquiry with more nodes down.
func (q *Inquiry) WithDown(down quorum.NodeSet) *Inquiry {
	other := *q
	other.Opts.Down = q.Opts.Down.Union(down.Minus(q.Opts.Faulty))
	return &other
}

// While returns the inquiry with just these nodes down.
func (q *Inquiry) While(down quorum.NodeSet) *Inquiry {
	other := *q
	other.Opts.Down = down
	return &other
}

// NotValidating returns the nodes that the input reports as down.
func (q *Inquiry) NotValidating() quorum.NodeSet {
	return q.Net.Select(func(n *quorum.Node) bool { return n.Status == quorum.NotValidating })
}

// Question returns the options for a question about the network, or about the
// operator's own node.
func (q *Inquiry) Question(own bool) analyze.Options {
	opts := analyze.Options{Down: q.Opts.Down, Faulty: q.Opts.Faulty, SetsOnly: true, Engine: q.Opts.Engine, Solver: q.Opts.Solver}
	if own {
		self := quorum.NewNodeSet(q.Self)
		opts.Node = q.Opts.Node
		opts.Down, opts.Faulty = opts.Down.Minus(self), opts.Faulty.Minus(self)
	}
	return opts
}

// Running returns the nodes that are in a quorum without the help of liars.
func (q *Inquiry) Running(own bool) quorum.NodeSet {
	opts, net := q.Question(own), q.Net
	if own {
		net = q.view
	}
	return net.GreatestQuorum(net.All().Minus(opts.Down).Minus(opts.Faulty))
}

// Runs reports whether the network, or the own node, has a quorum without the help of liars.
func (q *Inquiry) Runs(own bool) bool {
	if own {
		return q.Self >= 0 && q.Running(true).Has(q.Self)
	}
	return !q.Running(false).Empty()
}

// Check decides whether all quorums intersect. The topic names the question if it is left open.
func (q *Inquiry) Check(topic string) analyze.Intersection { return q.CheckNetwork(q.Net, topic) }

// CheckNetwork is Check for another network with the same node numbers.
func (q *Inquiry) CheckNetwork(net *quorum.Network, topic string) analyze.Intersection {
	opts := q.Question(false)
	opts.CoreOnly = q.Opts.CoreOnly
	r, err := analyze.Check(q.Ctx, net, opts)
	if !q.RecordOutcome(topic, r.Verdict != analyze.Undecided, err) {
		return analyze.Intersection{Verdict: analyze.Undecided}
	}
	return r
}

// RecordOutcome records how a question ended, and reports whether it was answered.
func (j *journal) RecordOutcome(topic string, answered bool, err error) bool {
	if answered && err == nil {
		return true
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if err != nil && !errors.Is(err, j.Ctx.Err()) {
		j.err = cmp.Or(j.err, err)
	}
	j.tally.Unfinished = append(j.tally.Unfinished, topic)
	return false
}

// Close returns how far the questions so far were answered, and the first error. None may be under way.
func (j *journal) Close() (Diligence, error) {
	slices.Sort(j.tally.Unfinished)
	j.tally.Unfinished = slices.Compact(j.tally.Unfinished)
	return j.tally, j.err
}

// Groupings returns nodes, organisations, those of the optional attributes that
// the core has, and the one that the gates count.
func (q *Inquiry) Groupings(optional ...string) ([]*quorum.Grouping, error) {
	var all []*quorum.Grouping
	for _, by := range slices.Concat([]string{"node", "org"}, optional, []string{cmp.Or(q.Opts.By, "node")}) {
		g, err := q.Net.GroupBy(by)
		if err != nil {
			return nil, err
		}
		listed := slices.ContainsFunc(all, func(h *quorum.Grouping) bool { return h.By() == g.By() })
		given := slices.ContainsFunc(g.Touched(q.Core), func(i int) bool { return !g.Group(i).Alone })
		if !listed && (given || len(all) < 2 || by == q.Opts.By) {
			all = append(all, g)
		}
	}
	return all, nil
}

// Together runs tasks side by side, and waits for them all.
func Together(tasks ...func()) {
	var wg sync.WaitGroup
	for _, task := range tasks {
		wg.Go(task)
	}
	wg.Wait()
}

// IsKnown reports whether the input itself gives a node's quorum set.
func IsKnown(n *quorum.Node) bool { return n.QuorumSet != nil && n.Assumed == quorum.Offline }

// Edited returns a network with some nodes changed. An edit mentions no new key
// and adds no level, so the result is valid and has the same node numbers.
func Edited(net *quorum.Network, which quorum.NodeSet, edit func(v int, n *quorum.Node)) *quorum.Network {
	out, _ := net.Edit(which, edit)
	return out
}
