package analyze

import (
	"context"
	"iter"
	"math"
	"math/big"
	"slices"

	"github.com/quorate/quorate/analyze/internal/enumerate"
	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/base/circuit"
	"github.com/quorate/quorate/quorum"
)

// AnySize is the maxSize that leaves out no set.
const AnySize = math.MaxInt

// Families are held back, to be sorted, until there are so many or so many
// ticks have passed.
const (
	batchFamilies = 20_000
	batchTicks    = 300_000_000
)

// Minimal yields the minimal sets of a kind with at most maxSize nodes or
// groups, family by family. A minimal set contains no other of its kind. An
// error, if any, comes last.
//
// The order is the same on every run. Smaller sets come first, except that a
// long listing is sorted in batches so that it starts at once.
func Minimal(ctx context.Context, net *quorum.Network, kind Kind, maxSize int, opts Options) iter.Seq2[Family, error] {
	return func(yield func(Family, error) bool) {
		m := meter.New(ctx)
		var batch []Family
		more, due := true, int64(batchTicks)
		release := func() {
			slices.SortStableFunc(batch, func(a, b Family) int { return a.Size - b.Size })
			for i := 0; i < len(batch) && more; i++ {
				more = yield(batch[i], nil)
			}
			batch, due = batch[:0], m.Used()+batchTicks
		}
		err := withWalker(m, net, kind, opts, func(w *enumerate.Walker) {
			members := pools(w.Units)
			w.Walk(maxSize, func(level []int) bool {
				if batch = append(batch, newFamily(w.Units, members, level)); len(batch) == batchFamilies || m.Used() > due {
					release()
				}
				return more
			})
		})
		if release(); err != nil && more {
			yield(Family{}, err)
		}
	}
}

// Count returns how many minimal sets of a kind there are of each size up to
// maxSize, without listing them. With an error it returns those counted so far.
func Count(ctx context.Context, net *quorum.Network, kind Kind, maxSize int, opts Options) (map[int]*big.Int, error) {
	bySize := map[int]*big.Int{}
	var term big.Int
	err := withWalker(meter.New(ctx), net, kind, opts, func(w *enumerate.Walker) {
		w.Walk(maxSize, func(level []int) bool {
			sets, size := product{word: 1}, 0
			for u, n := range level {
				if size += n; n > 0 && w.Units[u].Cluster == u {
					sets.times(w.Units[u].Peers, len(w.Units[u].Groups), level[u:u+w.Units[u].Peers])
				}
			}
			if bySize[size] == nil {
				bySize[size] = new(big.Int)
			}
			bySize[size].Add(bySize[size], sets.value(&term))
			return true
		})
	})
	return bySize, err
}

func withWalker(m *meter.Meter, net *quorum.Network, kind Kind, opts Options, use func(*enumerate.Walker)) error {
	q, err := newQuestion(net, kind, opts)
	if err != nil {
		return err
	}
	p := q.problem()
	return meter.Run(func() {
		switch kind {
		case Quorums:
			use(enumerate.Quorums(m, p.Core()))
		case BlockingSets:
			use(enumerate.Blocking(m, p.Core()))
		case SplittingSets:
			p = p.Around(problem.Members(p.Marks(func(v int32) bool { return p.Root[v] != circuit.False || v == p.Target })))
			use(enumerate.Splitting(m, p, q.splitTest(m, p), q.Engine != SAT))
		}
	})
}
