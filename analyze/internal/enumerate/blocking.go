package enumerate

import (
	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
)

// Blocking returns a walker of the minimal blocking sets.
func Blocking(m *meter.Meter, p *problem.Problem) *Walker {
	w := &Walker{p: p, m: m, Units: p.Units()}
	w.levels = p.BlockingLevels(w.Units)
	all := problem.Members(p.Marks(func(int32) bool { return true }))
	w.has = &blocking{Walker: w, dense: p.Dense(), all: p.NewBits(all...), alive: p.NewBits()}
	return w
}

type blocking struct {
	*Walker
	dense      *problem.Dense
	all, alive problem.Bits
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
	}
	if f.narrowed && !b.blocks(f.allowed) {
		return -1, 0
	}
	f.narrowed = false
	return b.anyOpen(f)
}
