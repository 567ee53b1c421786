package measure

import (
	"fmt"
	"sync"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/quorum"
)

// maxCast is the most nodes that a replay runs. Its cost grows with their cube.
const maxCast = 200

type stagingKey struct {
	net     *quorum.Network
	witness string
}

// ReplayFork replays a splitting set among the nodes that its sides trust.
func (q *Inquiry) ReplayFork(opts analyze.Options, r analyze.Result) *replay.Staging {
	cast := q.Net.Trusted(r.Sides[0].Union(r.Sides[1]))
	w := replay.Split{Faulty: r.Nodes.Intersect(cast), A: r.Sides[0], B: r.Sides[1], By: opts.Groups}
	s := replay.Scenario{Down: opts.Down, Faulty: opts.Faulty.Intersect(cast), Tags: true}
	liars := q.Net.IDs(s.Faulty.Union(w.Faulty))
	key := fmt.Sprint("fork", q.Net.IDs(s.Down), liars, q.Net.IDs(w.A), q.Net.IDs(w.B), unitOf(w.By, w.Faulty))
	return q.confirmByReplay(key, cast, &q.tally.Forks, func(net *quorum.Network) (*replay.Staging, error) {
		return replay.StageSplit(q.Ctx, net, w, s)
	})
}

// ReplayHalt replays a blocking set among the nodes that its victim trusts. Every
// quorum contains one of the core, so a halt of the core is a halt of all.
func (q *Inquiry) ReplayHalt(opts analyze.Options, r analyze.Result) *replay.Staging {
	w, cast := replay.Halt{By: opts.Groups}, q.Net.All()
	if opts.Node != "" {
		w.Target = quorum.NewNodeSet(q.Self)
		cast = q.Net.Trusted(w.Target)
	} else if !q.Core.Empty() {
		cast = q.Net.Trusted(q.Core)
	}
	w.Down = r.Nodes.Intersect(cast)
	s := replay.Scenario{Down: opts.Down.Union(opts.Faulty).Intersect(cast), Tags: true}
	key := fmt.Sprint("halt", q.Net.IDs(s.Down), q.Net.IDs(w.Down), q.Net.IDs(w.Target), unitOf(w.By, w.Down))
	return q.confirmByReplay(key, cast, &q.tally.Halts, func(net *quorum.Network) (*replay.Staging, error) {
		return replay.StageHalt(q.Ctx, net, w, s)
	})
}

// ReplayNoQuorum replays a network that halts as it is.
func (q *Inquiry) ReplayNoQuorum() *replay.Staging {
	return q.ReplayHalt(q.Question(false), analyze.Result{})
}

// unitOf tells apart stagings of the same nodes whose controls would differ.
func unitOf(by *quorum.Grouping, nodes quorum.NodeSet) string {
	if by == nil || len(by.Touched(nodes)) == nodes.Len() {
		return "node"
	}
	return by.By()
}

// confirmByReplay plays each distinct witness once. Only the cast runs: it trusts nobody
// else, so nobody else could change what it decides.
func (q *Inquiry) confirmByReplay(witness string, cast quorum.NodeSet, confirmed *int, play player) *replay.Staging {
	run := func() *replay.Staging {
		st := q.playAmong(cast, play)
		q.mu.Lock()
		defer q.mu.Unlock()
		switch {
		case st == nil:
			q.tally.Skipped++
		case st.Confirmed():
			*confirmed++
		default:
			q.tally.Unconfirmed++
		}
		return st
	}
	key := stagingKey{q.Net, witness}
	q.mu.Lock()
	once, ok := q.staged[key]
	if !ok {
		once = sync.OnceValue(run)
		q.staged[key] = once
	}
	q.mu.Unlock()
	return once()
}

type player func(*quorum.Network) (*replay.Staging, error)

// playAmong returns nil if replays are off, the cast is too large, or the time runs out.
func (q *Inquiry) playAmong(cast quorum.NodeSet, play player) *replay.Staging {
	tooLarge := cast.Intersect(q.Net.Select((*quorum.Node).HasSet)).Len() > maxCast
	if q.Opts.NoReplay || tooLarge || !q.RecordOutcome("replays", true, q.Ctx.Err()) {
		return nil
	}
	st, err := play(Edited(q.Net, q.Net.All().Minus(cast), func(_ int, n *quorum.Node) { n.QuorumSet, n.Assumed = nil, quorum.Offline }))
	if !q.RecordOutcome("replays", true, err) {
		return nil
	}
	return st
}
