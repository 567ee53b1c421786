package audit

import (
	"context"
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

// stageFork replays a splitting set among the nodes that its sides trust.
func (q *inquiry) stageFork(opts analyze.Options, r analyze.Result) *replay.Staging {
	cast := q.net.Trusted(r.Sides[0].Union(r.Sides[1]))
	w := replay.Split{Faulty: r.Nodes.Intersect(cast), A: r.Sides[0], B: r.Sides[1], By: opts.Groups}
	s := replay.Scenario{Down: opts.Down, Faulty: opts.Faulty.Intersect(cast)}
	key := fmt.Sprint("fork", q.net.IDs(s.Down), q.net.IDs(s.Faulty.Union(w.Faulty)), q.net.IDs(w.A), q.net.IDs(w.B), unitOf(w.By, w.Faulty))
	return q.stage(key, cast, &q.tally.Forks, func(net *quorum.Network) (*replay.Staging, error) {
		return replay.StageSplit(q.ctx, net, w, s)
	})
}

// stageHalt replays a blocking set among the nodes that its victim trusts. Every
// quorum contains one of the core, so a halt of the core is a halt of all.
func (q *inquiry) stageHalt(opts analyze.Options, r analyze.Result) *replay.Staging {
	w, cast := replay.Halt{By: opts.Groups}, q.net.All()
	if opts.Node != "" {
		w.Target = quorum.NewNodeSet(q.self)
		cast = q.net.Trusted(w.Target)
	} else if !q.core.Empty() {
		cast = q.net.Trusted(q.core)
	}
	w.Down = r.Nodes.Intersect(cast)
	s := replay.Scenario{Down: opts.Down.Union(opts.Faulty).Intersect(cast)}
	key := fmt.Sprint("halt", q.net.IDs(s.Down), q.net.IDs(w.Down), q.net.IDs(w.Target), unitOf(w.By, w.Down))
	return q.stage(key, cast, &q.tally.Halts, func(net *quorum.Network) (*replay.Staging, error) {
		return replay.StageHalt(q.ctx, net, w, s)
	})
}

func (q *inquiry) stageNoQuorum() *replay.Staging {
	return q.stageHalt(q.question(false), analyze.Result{})
}

// unitOf tells apart stagings of the same nodes whose controls would differ.
func unitOf(by *quorum.Grouping, nodes quorum.NodeSet) string {
	if by == nil || len(by.Touched(nodes)) == nodes.Len() {
		return "node"
	}
	return by.By()
}

// stage plays each distinct witness once. Only the cast runs: it trusts nobody
// else, so nobody else could change what it decides.
func (q *inquiry) stage(witness string, cast quorum.NodeSet, confirmed *int, play func(*quorum.Network) (*replay.Staging, error)) *replay.Staging {
	run := func() (st *replay.Staging) {
		if !q.opts.NoReplay && cast.Intersect(q.net.Select((*quorum.Node).HasSet)).Len() <= maxCast && q.enter("replays", true, q.ctx.Err()) {
			var err error
			st, err = play(edited(q.net, q.net.All().Minus(cast), func(_ int, n *quorum.Node) { n.QuorumSet, n.Assumed = nil, quorum.Offline }))
			if !q.enter("replays", true, err) {
				st = nil
			}
		}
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
	key := stagingKey{q.net, witness}
	q.mu.Lock()
	once, ok := q.staged[key]
	if !ok {
		once = sync.OnceValue(run)
		q.staged[key] = once
	}
	q.mu.Unlock()
	return once()
}

// A Replay is the witness of a result, as it was staged. It has Split or Halt.
type Replay struct {
	*replay.Staging
	Split *replay.Split
	Halt  *replay.Halt
}

// Stage replays a splitting or blocking set that was found under opts, on the whole
// network. The runner is handed the witness's nodes, and nothing of the verdict.
func Stage(ctx context.Context, net *quorum.Network, kind analyze.Kind, opts analyze.Options, found analyze.Result, s replay.Scenario) (r Replay, err error) {
	if kind == analyze.SplittingSets {
		r.Split = &replay.Split{Faulty: found.Nodes, A: found.Sides[0], B: found.Sides[1], By: opts.Groups}
		r.Staging, err = replay.StageSplit(ctx, net, *r.Split, s)
		return r, err
	}
	r.Halt = &replay.Halt{Down: found.Nodes, CoreOnly: opts.CoreOnly, By: opts.Groups}
	if v, ok := net.Index(opts.Node); ok {
		r.Halt.Target.Add(v)
	}
	r.Staging, err = replay.StageHalt(ctx, net, *r.Halt, s)
	return r, err
}
