package cli

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum/leader"
)

// A slotter computes one slot after another in the same memory.
type slotter struct {
	view     *leaderView
	steps    int
	schedule *leader.Schedule
	others   []*leader.Schedule
	slot     render.LeaderSlot
}

// newSlotter takes so many steps in each slot, and shows a round unless it is 0.
func newSlotter(view *leaderView, steps int, round uint32) *slotter {
	s := &slotter{view: view, steps: steps, schedule: view.election.Start(0, nil)}
	s.slot.Rule, s.slot.Round = view.election.Rule(), round
	for _, other := range view.others {
		s.others = append(s.others, other.election.Start(0, nil))
	}
	return s
}

// compute returns a result that is good until the next call.
func (s *slotter) compute(ctx context.Context, slot uint64, previous []byte) (*render.LeaderSlot, error) {
	out := &s.slot
	out.Slot, out.Steps, out.Views, out.GaveUp = slot, out.Steps[:0], out.Views[:0], false
	s.schedule.Reset(slot, previous)
	for len(out.Steps) < s.steps && !out.GaveUp {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		step, err := s.schedule.Next()
		out.Steps, out.GaveUp = append(out.Steps, step), err != nil
	}
	if out.Round > 0 {
		out.Draws = s.view.election.Round(slot, previous, out.Round)
	}
	for i, schedule := range s.others {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		schedule.Reset(slot, previous)
		step, _ := schedule.Next() // a view that gives up chooses nobody
		rule := s.view.others[i].election.Rule()
		at := slices.IndexFunc(out.Views, func(v render.LeaderView) bool { return v.Rule == rule && slices.Equal(v.Leaders, step.Added) })
		if at < 0 {
			at, out.Views = len(out.Views), append(out.Views, render.LeaderView{Rule: rule, Leaders: append([]string{}, step.Added...)})
		}
		out.Views[at].Nodes = append(out.Views[at].Nodes, s.view.others[i].node)
	}
	slices.SortStableFunc(out.Views, func(a, b render.LeaderView) int { return cmp.Compare(len(b.Nodes), len(a.Nodes)) })
	return out, nil
}

// inSlotOrder works through the slots from..to on all cores, in batches of size
// slots, and emits the batches in order. Each core gets a worker that adds a
// slot to a batch. Emit must leave the batch empty, for it is used again: three
// batches per core are all the memory there is.
func inSlotOrder[Batch any](ctx context.Context, from, to, size uint64, newWorker func() func(context.Context, *Batch, uint64) error, emit func(*Batch) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel(nil)

	last := (to - from) / size // batches are numbered from 0, so that nothing overflows
	done := make([]chan *Batch, min(uint64(runtime.GOMAXPROCS(0)-1), last)+1)
	cores := uint64(len(done))
	for core := range cores {
		done[core] = make(chan *Batch, 1)
		running.Go(func() {
			work, batches := newWorker(), [3]Batch{} // one filling, one waiting, one being emitted
			for turn := uint64(0); ; turn++ {
				n, batch := core+turn*cores, &batches[turn%3]
				start := from + n*size
				for i := range min(size-1, to-start) + 1 {
					if err := work(ctx, batch, start+i); err != nil {
						cancel(err)
						return
					}
				}
				select {
				case done[core] <- batch:
				case <-ctx.Done():
					return
				}
				if last-n < cores {
					return
				}
			}
		})
	}
	for n := uint64(0); ; n++ {
		select {
		case batch := <-done[n%cores]:
			if err := emit(batch); err != nil || n == last {
				return err
			}
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// batchSize is a number of slots that takes a few milliseconds.
func (v *leaderView) batchSize(steps int) uint64 {
	return uint64(max(1, 1<<15/len(v.election.Candidates())/(steps+len(v.others))))
}

// stream prints a line for each slot of a range.
func (r *leadersRun) stream(view *leaderView) error {
	r.sayNotes(false)
	layout, out := r.layout(view, 1), r.cmd.OutOrStdout()
	if _, err := out.Write(render.NewLeaderLines(r.in.Network, layout).Header()); err != nil {
		return err
	}
	newWorker := func() func(context.Context, *[]byte, uint64) error {
		slots, lines := newSlotter(view, layout.Steps, r.round), render.NewLeaderLines(r.in.Network, layout)
		return func(ctx context.Context, text *[]byte, n uint64) error {
			slot, err := slots.compute(ctx, n, r.value)
			if err == nil {
				*text = lines.Append(*text, slot)
			}
			return err
		}
	}
	return inSlotOrder(r.cmd.Context(), r.from, r.to, view.batchSize(layout.Steps), newWorker, func(text *[]byte) error {
		_, err := out.Write(*text)
		*text = (*text)[:0]
		return cmp.Or(err, flush(r.cmd))
	})
}

// shares prints the expected shares, or those counted over the given slots.
func (r *leadersRun) shares(view *leaderView) error {
	shares := &render.LeaderShares{Rule: view.election.Rule(), Node: view.node, Nodes: view.election.Shares(), Ratings: view.ratings}
	if r.hasSlot {
		bar := startProgress(r.cmd)
		counts, err := r.countFirstLeaders(view)
		if bar.stop(); err != nil {
			return err
		}
		shares.Slots = r.to - r.from + 1
		for i, share := range shares.Nodes {
			shares.Nodes[i].Fraction = float64(counts[share.ID]) / float64(shares.Slots)
		}
	}
	err := r.printer().LeaderShares(shares, r.format())
	r.sayNotes(r.format() == render.LeadersText)
	return err
}

func (r *leadersRun) countFirstLeaders(view *leaderView) (map[string]uint64, error) {
	newWorker := func() func(context.Context, *[]string, uint64) error {
		schedule := view.election.Start(0, nil)
		return func(ctx context.Context, ids *[]string, slot uint64) error {
			schedule.Reset(slot, r.value)
			// Under the draft's rule an onlooker's first steps can be empty.
			for range maxLeaderSteps {
				if step, err := schedule.Next(); err != nil || len(step.Added) > 0 {
					break
				}
			}
			*ids = append(*ids, schedule.Leaders()...)
			return ctx.Err()
		}
	}
	counts := map[string]uint64{}
	return counts, inSlotOrder(r.cmd.Context(), r.from, r.to, view.batchSize(1), newWorker, func(ids *[]string) error {
		for _, id := range *ids {
			counts[id]++
		}
		*ids = (*ids)[:0]
		return nil
	})
}
