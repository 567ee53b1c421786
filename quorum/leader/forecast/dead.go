package forecast

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
)

// findDead adds the nodes that those of Options.Down block. They cannot close the ledger
// before, so they propose nothing either.
func (f *Forecast) findDead() error {
	if f.opts.Down == nil {
		return nil
	}
	net, dead := f.in.Network, *f.opts.Down
	if v, ok := net.Index(f.opts.Node); ok && dead.Has(v) {
		return fmt.Errorf("%s is down, so it has no view of the leaders", net.Label(v))
	}
	for _, wave := range net.Cascade(dead) {
		dead = dead.Union(wave)
	}
	if net.GreatestQuorum(net.All().Minus(dead)).Empty() && !dead.Equal(*f.opts.Down) {
		f.note("With these nodes down no quorum is left, so no slot is decided, whoever leads it.", true)
		dead = *f.opts.Down
	} else if blocked := dead.Minus(*f.opts.Down).Intersect(net.ListedBy(quorum.NewNodeSet(f.subject))); !blocked.Empty() {
		f.note("These are blocked by the nodes that are down, and count as down too: "+prose.Labels(net, blocked, 6)+".", true)
	}
	f.dead = map[string]bool{}
	for _, id := range net.IDs(dead) {
		f.dead[id] = true
	}
	return nil
}

// IsDead reports whether a node is taken to propose nothing.
func (view *View) IsDead(id string) bool { return view.dead[id] }

// A Start is the step at which a slot first has a leader that runs.
type Start struct {
	Step    int      // from 1, or 0 if no such leader comes within [MaxSteps]
	Leaders []string // those of that step that run
	// After is the time from the start of nomination, and Delay the part of it that
	// passes while there are leaders and all are dead.
	After, Delay time.Duration
}

// start follows a schedule of its own, so that it may go past the steps that are shown.
func (view *View) start(schedule *leader.Schedule, slot uint64, previous []byte) (start Start) {
	schedule.Reset(slot, previous)
	for n := 1; n <= MaxSteps && !schedule.Complete(); n++ {
		step, err := schedule.Next()
		if start.Leaders = slices.DeleteFunc(slices.Clone(step.Added), view.IsDead); len(start.Leaders) > 0 {
			start.Step = n
			return start
		} else if err != nil {
			break
		}
		if start.After += step.Timeout; len(schedule.Leaders()) > 0 {
			start.Delay += step.Timeout
		}
	}
	return Start{}
}

// A Cost is what dead leaders do to many slots.
type Cost struct {
	Delayed float64 // the fraction of slots whose first leader is dead
	Stalled float64 // the fraction that never get a leader that runs
	// Mean is the delay of a slot that gets one, and MeanDelayed that of one that is delayed.
	Mean, MeanDelayed time.Duration
	// Sampled says that the times are estimated from a fixed sample of slots.
	Sampled bool
}

// Sizes of that sample: it stops at so many delayed slots, or else at so many slots.
const (
	sampledDelays = 10_000
	sampledSlots  = 200_000
)

// Cost counts over Options.Slots. Without those, the fraction delayed follows from the
// weights. The length of a delay depends on how many rounds are skipped, and is sampled.
func (f *Forecast) Cost(ctx context.Context, view *View) (Cost, error) {
	var c Cost
	slots, count := Slots{1, sampledSlots}, struct{ all, delayed, stalled, seconds float64 }{}
	if c.Sampled = f.opts.Slots == nil; !c.Sampled {
		slots = *f.opts.Slots
	}
	for _, share := range view.Election.Shares() {
		if view.IsDead(share.ID) {
			c.Delayed += share.Fraction
		}
	}
	if c.Delayed == 0 {
		return Cost{}, nil
	}
	newWorker := func() func(context.Context, *[]Start, uint64) error {
		schedule := view.Election.Start(0, nil)
		return func(ctx context.Context, starts *[]Start, slot uint64) error {
			*starts = append(*starts, view.start(schedule, slot, view.previous))
			return ctx.Err()
		}
	}
	enough := errors.New("the sample is large enough")
	err := InOrder(ctx, view, slots, 2, newWorker, func(starts *[]Start) error {
		for _, start := range *starts {
			if count.all++; start.Step == 0 {
				count.stalled++
			} else if start.Delay > 0 {
				count.delayed, count.seconds = count.delayed+1, count.seconds+start.Delay.Seconds()
			}
		}
		if *starts = (*starts)[:0]; c.Sampled && count.delayed+count.stalled >= sampledDelays {
			return enough
		}
		return nil
	})
	if err != nil && !errors.Is(err, enough) {
		return c, err
	}
	if c.Stalled = count.stalled / count.all; !c.Sampled {
		c.Delayed = (count.delayed + count.stalled) / count.all
	}
	if count.delayed > 0 {
		c.MeanDelayed = time.Duration(count.seconds / count.delayed * float64(time.Second))
		c.Mean = time.Duration(float64(c.MeanDelayed) * max(0, c.Delayed-c.Stalled) / (1 - c.Stalled))
	}
	return c, nil
}
