package search

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"
)

// Why a search stops short.
var (
	ErrStates = errors.New("state limit")
	ErrMemory = errors.New("memory limit")
	errFound  = errors.New("the gravest property is violated")
)

// Options direct a search.
type Options struct {
	Properties uint    // a bit for each property to check
	Twins      [][]int // classes of interchangeable nodes
	MaxStates  int
	MaxMemory  int64
}

// A Search is the outcome of [Run].
type Search struct {
	Exhaustive bool
	Limit      error  // ErrStates, ErrMemory or the context's error, if one ended it
	Violated   uint   // a bit for each property that some state violates
	AtStake    uint   // a bit for each property, checked or not, that some state puts at stake
	Breach     Breach // the furthest that any move goes
	Decides    bool   // some node decides in some state
	Depth      int    // the steps to the farthest state found

	model   Model
	twins   [][]int
	seen    *store
	witness [bits.UintSize]int // by property, the first state that violates it
}

// Run visits the states of m in order of their distance from the initial one,
// so the first that violates a property ends a shortest counterexample. A lesser
// violation is noted and the search goes on, since it often heralds a graver
// one; a violation of the first property checked ends it.
//
// States that differ only by a swap of twins count as one. Swapping twins maps
// executions to executions and keeps every property, so nothing is lost.
func Run(ctx context.Context, m Model, opts Options) *Search {
	nodes, shared := m.Shape()
	s := &Search{model: m, seen: newStore(nodes + shared)}
	for _, class := range opts.Twins {
		if class[0] < nodes {
			s.twins = append(s.twins, class)
		}
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)

	var (
		sorted      = make(State, nodes+shared)
		gravest     = opts.Properties & -opts.Properties
		maxStates   = min(opts.MaxStates, math.MaxInt32)
		from, depth int
	)
	visit := func(next State, move Move) {
		s.Breach = max(s.Breach, move.Breach)
		copy(sorted, next)
		s.sortTwins(sorted, nil)
		h := hash(sorted)
		switch {
		case s.seen.has(sorted, h) || ctx.Err() != nil:
		case s.seen.len >= maxStates:
			stop(ErrStates)
		case s.seen.bytesToAdd() > opts.MaxMemory:
			stop(ErrMemory)
		default:
			s.seen.add(sorted, h, from)
			s.Depth = depth
			if s.judge(sorted, opts.Properties); s.Violated&gravest != 0 {
				stop(errFound)
			}
		}
	}
	visit(make(State, nodes+shared), Move{})
	for levelEnd := 0; from < s.seen.len && ctx.Err() == nil; from++ {
		if from == levelEnd {
			depth, levelEnd = depth+1, s.seen.len
		}
		m.Next(ctx, s.seen.state(from), visit)
	}
	cause := context.Cause(ctx)
	if s.Exhaustive = cause == nil; !errors.Is(cause, errFound) {
		s.Limit = cause
	}
	return s
}

// States is the number of distinct states found.
func (s *Search) States() int { return s.seen.len }

func (s *Search) judge(newest State, properties uint) {
	j := s.model.Judge(newest)
	s.Decides = s.Decides || j.Decided
	s.AtStake |= j.AtStake | j.Violated
	for fresh := j.Violated & properties &^ s.Violated; fresh != 0; fresh &= fresh - 1 {
		s.witness[bits.TrailingZeros(fresh)] = s.seen.len - 1
	}
	s.Violated |= j.Violated & properties
}

// sortTwins orders the words of each class, and moves who's entries with them.
func (s *Search) sortTwins(state State, who []int) {
	for _, class := range s.twins {
		for i := 1; i < len(class); i++ {
			for j := i; j > 0 && state[class[j]] > state[class[j-1]]; j-- {
				a, b := class[j], class[j-1]
				state[a], state[b] = state[b], state[a]
				if who != nil {
					who[a], who[b] = who[b], who[a]
				}
			}
		}
	}
}

// path lists the states from the initial one to the i-th.
func (s *Search) path(i int) []State {
	path := []State{s.seen.state(i)}
	for i != 0 {
		i = s.seen.parent(i)
		path = append(path, s.seen.state(i))
	}
	slices.Reverse(path)
	return path
}
