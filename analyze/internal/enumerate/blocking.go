package enumerate

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/base/circuit"
)

// Blocking returns a walker of the minimal blocking sets.
func Blocking(m *meter.Meter, p *problem.Problem) *Walker {
	w := &Walker{p: p, m: m, Units: p.Units()}
	w.levels = p.BlockingLevels(w.Units)
	w.has = &blocking{Walker: w, dense: p.Dense(), all: p.AllBits(), alive: p.NewBits(), lonely: len(p.Owners[circuit.True]) > 0}
	return w
}

type blocking struct {
	*Walker
	dense      *problem.Dense
	all, alive problem.Bits
	lonely     bool // a node may be a quorum without any gate listing it
}

func (b *blocking) blocks(down problem.Bits) bool {
	b.m.Tick(2 * b.dense.Cost)
	for i := range b.alive {
		b.alive[i] = b.all[i] &^ down[i]
	}
	return !b.dense.Prune(b.alive, nil)
}

func (b *blocking) holds(f *frame) bool { return b.blocks(f.chosen) }

// branch leaves out what the cascade has taken already: adding it changes nothing.
func (b *blocking) branch(f *frame) (unit, level int) {
	if f.fresh {
		b.dropDead(f, b.alive)
		if b.idle(f) {
			return -1, 0
		}
	}
	if f.narrowed && !b.blocks(f.allowed) {
		return -1, 0
	}
	f.narrowed = false
	return b.anyOpen(f)
}

// idle reports whether some chosen group is of no use to any larger set. Each
// group of a minimal blocking set is all that the set shares with some minimal
// quorum. So with that group back, one of its nodes is alive, and is listed by a
// gate that holds or else is the quorum's only anchor.
func (b *blocking) idle(f *frame) bool {
	matters := func(v int32) bool {
		return b.alive.Has(v) && (b.lonely || slices.ContainsFunc(b.p.NodeUsers[v], b.dense.Holds))
	}
	for u, level := range f.level {
		if level > 0 && b.without(f, u, func() bool {
			return !b.holds(f) && !slices.ContainsFunc(b.Units[u].Members[level-1], matters)
		}) {
			return true
		}
	}
	return false
}
