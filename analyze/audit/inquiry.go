package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/quorum"
)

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

// An inquiry puts questions to one network. A question that fails or is cut
// short is entered in the journal, so that none can be forgotten.
type inquiry struct {
	*journal
	net  *quorum.Network
	view *quorum.Network // net as the own node sees it, which differs for a watcher
	core quorum.NodeSet
	opts Options
	self int // or -1
}

// A journal is shared by the inquiries of one audit or comparison.
type journal struct {
	ctx    context.Context
	mu     sync.Mutex
	tally  Diligence
	err    error
	staged map[stagingKey]func() *replay.Staging
}

func newInquiry(ctx context.Context, net *quorum.Network, opts Options) (*inquiry, error) {
	if _, ok := net.Index(opts.Node); !ok && opts.Node != "" {
		return nil, fmt.Errorf("the network has no node %q", opts.Node)
	}
	j := &journal{ctx: ctx, staged: map[stagingKey]func() *replay.Staging{}}
	return (&inquiry{journal: j, opts: opts}).on(net), nil
}

// on returns the same inquiry into another network with the same node numbers.
func (q *inquiry) on(net *quorum.Network) *inquiry {
	other := &inquiry{journal: q.journal, net: net, view: net, core: net.Core(), opts: q.opts, self: -1}
	if v, ok := net.Index(q.opts.Node); ok && net.Node(v).HasSet() {
		other.self, other.view = v, net.SeenBy(quorum.NewNodeSet(v))
	}
	return other
}

// without returns the inquiry with more nodes down.
func (q *inquiry) without(down quorum.NodeSet) *inquiry {
	other := *q
	other.opts.Down = q.opts.Down.Union(down.Minus(q.opts.Faulty))
	return &other
}

// question returns the options for a question about the network, or about the
// operator's own node.
func (q *inquiry) question(own bool) analyze.Options {
	opts := analyze.Options{Down: q.opts.Down, Faulty: q.opts.Faulty, SetsOnly: true, Engine: q.opts.Engine, Solver: q.opts.Solver}
	if own {
		self := quorum.NewNodeSet(q.self)
		opts.Node, opts.Down, opts.Faulty = q.opts.Node, opts.Down.Minus(self), opts.Faulty.Minus(self)
	}
	return opts
}

// running returns the nodes that are in a quorum without the help of liars.
func (q *inquiry) running(own bool) quorum.NodeSet {
	opts, net := q.question(own), q.net
	if own {
		net = q.view
	}
	return net.GreatestQuorum(net.All().Minus(opts.Down).Minus(opts.Faulty))
}

func (q *inquiry) check(topic string) analyze.Intersection {
	opts := q.question(false)
	opts.CoreOnly = q.opts.CoreOnly
	r, err := analyze.Check(q.ctx, q.net, opts)
	if !q.enter(topic, r.Verdict != analyze.Undecided, err) {
		return analyze.Intersection{Verdict: analyze.Undecided}
	}
	return r
}

// enter records how a question ended, and reports whether it was answered.
func (j *journal) enter(topic string, answered bool, err error) bool {
	if answered && err == nil {
		return true
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if err != nil && !errors.Is(err, j.ctx.Err()) {
		j.err = cmp.Or(j.err, err)
	}
	j.tally.Unfinished = append(j.tally.Unfinished, topic)
	return false
}

func (j *journal) close() (Diligence, error) {
	slices.Sort(j.tally.Unfinished)
	j.tally.Unfinished = slices.Compact(j.tally.Unfinished)
	return j.tally, j.err
}

// groupings returns nodes, organisations, those of the optional attributes that
// the core has, and the one that the gates count.
func (q *inquiry) groupings(optional ...string) ([]*quorum.Grouping, error) {
	var all []*quorum.Grouping
	for _, by := range slices.Concat([]string{"node", "org"}, optional, []string{cmp.Or(q.opts.By, "node")}) {
		g, err := q.net.GroupBy(by)
		if err != nil {
			return nil, err
		}
		listed := slices.ContainsFunc(all, func(h *quorum.Grouping) bool { return h.By() == g.By() })
		given := slices.ContainsFunc(g.Touched(q.core), func(i int) bool { return !g.Group(i).Alone })
		if !listed && (given || len(all) < 2 || by == q.opts.By) {
			all = append(all, g)
		}
	}
	return all, nil
}

func together(tasks ...func()) {
	var wg sync.WaitGroup
	for _, task := range tasks {
		wg.Go(task)
	}
	wg.Wait()
}

// isKnown reports whether the input itself gives a node's quorum set.
func isKnown(n *quorum.Node) bool { return n.QuorumSet != nil && n.Assumed == quorum.Offline }

// edited returns a network with some nodes changed. An edit mentions no new key
// and adds no level, so the result is valid and has the same node numbers.
func edited(net *quorum.Network, which quorum.NodeSet, edit func(v int, n *quorum.Node)) *quorum.Network {
	nodes := net.Nodes()
	for v := range which.All() {
		edit(v, &nodes[v])
	}
	out, _ := quorum.New(nodes)
	return out
}
