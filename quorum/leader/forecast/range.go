package forecast

import (
	"context"
	"runtime"
	"sync"

	"github.com/quorate/quorate/quorum/leader"
)

// MaxSteps is the most steps of a schedule that are worth following.
const MaxSteps = 1000

// InOrder works through slots on all cores, in batches of a few milliseconds for
// so many steps, and emits the batches in order. Each core gets a worker that adds a
// slot to a batch. Emit must leave the batch empty, for it is used again: three
// batches per core are all the memory there is.
func InOrder[Batch any](ctx context.Context, view *View, slots Slots, steps int, newWorker func() func(context.Context, *Batch, uint64) error, emit func(*Batch) error) error {
	from, to := slots.First, slots.Last
	size := uint64(max(1, 1<<15/max(1, len(view.Election.Candidates()))/max(1, steps+len(view.others))))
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

// Shares returns each candidate's share of first leaderships: counted over
// Options.Slots or, without those, as expected.
func (f *Forecast) Shares(ctx context.Context, view *View) ([]leader.Share, error) {
	shares, slots := view.Election.Shares(), f.opts.Slots
	if slots == nil {
		return shares, nil
	}
	counts, err := countFirstLeaders(ctx, view, *slots)
	for i, share := range shares {
		shares[i].Fraction = float64(counts[share.ID]) / float64(slots.Last-slots.First+1)
	}
	return shares, err
}

func countFirstLeaders(ctx context.Context, view *View, slots Slots) (map[string]uint64, error) {
	newWorker := func() func(context.Context, *[]string, uint64) error {
		schedule := view.Election.Start(0, nil)
		return func(ctx context.Context, ids *[]string, slot uint64) error {
			schedule.Reset(slot, view.previous)
			// Under the draft's rule an onlooker's first steps can be empty.
			for range MaxSteps {
				if step, err := schedule.Next(); err != nil || len(step.Added) > 0 {
					break
				}
			}
			*ids = append(*ids, schedule.Leaders()...)
			return ctx.Err()
		}
	}
	counts := map[string]uint64{}
	return counts, InOrder(ctx, view, slots, 1, newWorker, func(ids *[]string) error {
		for _, id := range *ids {
			counts[id]++
		}
		*ids = (*ids)[:0]
		return nil
	})
}
