package analyze

import (
	"context"
	"math"

	"github.com/quorate/quorate/analyze/internal/enumerate"
	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/quorum"
)

// Power is the Shapley-Shubik index in the game that a set wins by containing a quorum: the
// chance that a node or a group completes the first quorum, if all arrive in a random order.
type Power struct {
	// Of has a figure for each node, or each of Options.Groups. They add up to 1. It is nil
	// if there is no quorum.
	Of []float64
	// Exact says that they are right to about twelve digits. Otherwise they come from so many
	// Samples, and each is within Error of the truth with 95% confidence.
	Exact   bool
	Samples int
	Error   float64
}

// An Effort says how hard [Influence] tries to be exact.
type Effort uint8

// The efforts.
const (
	ExactIfQuick Effort = iota // sample if counting takes more than a few seconds
	ExactOnly
	SampleOnly
)

// The ticks for counting, and for sampling.
const (
	countingTicks = 3_000_000_000
	samplingTicks = 1_000_000_000
)

// Influence finds whose presence decides whether there is a quorum: one with Options.Node in
// it, if that is set. Its result is the same on every run.
func Influence(ctx context.Context, net *quorum.Network, effort Effort, opts Options) (Power, error) {
	return influence(ctx, net, effort, samplingTicks, opts)
}

func influence(ctx context.Context, net *quorum.Network, effort Effort, sampling int64, opts Options) (r Power, err error) {
	q, err := newQuestion(net, Quorums, opts)
	if err != nil {
		return r, err
	}
	// Every minimal quorum lies in the core, and players without power change nobody else's.
	p, m := q.problem().Core(), meter.New(ctx)
	if p.Len() == 0 {
		return Power{Exact: true}, nil
	}
	if r.Of = make([]float64, net.Len()); opts.Groups != nil {
		r.Of = make([]float64, opts.Groups.Len())
	}
	err = meter.Run(func() {
		game, limit := enumerate.NewGame(m, p), int64(countingTicks)
		if effort == ExactOnly {
			limit = math.MaxInt64 / 2
		}
		var byUnit []float64
		if r.Exact = effort != SampleOnly && m.Try(limit, func() { byUnit = game.Exact() }); !r.Exact {
			byUnit, r.Samples, r.Error = game.Sample(sampling)
		}
		for u, unit := range game.Units {
			for _, group := range unit.Groups {
				r.Of[group] = byUnit[u]
			}
		}
	})
	if err != nil {
		return Power{}, err
	}
	return r, nil
}
