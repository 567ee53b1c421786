package analyze

import (
	"iter"
	"math/big"
	"slices"

	"github.com/quorate/quorate/analyze/internal/problem"
)

// A Family is all the minimal sets that a symmetry of the network turns into
// each other, such as "2 from each of any 5 of these 7 organisations". A set of
// the family makes one choice for each of its parts.
type Family struct {
	Size  int
	Parts []Part
}

// A Part takes Take[i] members from the i-th of any len(Take) distinct pools.
// Members are nodes, or numbers in Options.Groups if that is set. The pools are
// of one size, and are shared between families: do not change them.
type Part struct {
	Pools [][]int
	Take  []int // descending, and above 0
}

// pools returns the members of each unit.
func pools(units []problem.Unit) [][]int {
	out := make([][]int, len(units))
	for u, unit := range units {
		for _, g := range unit.Groups {
			out[u] = append(out[u], int(g))
		}
	}
	return out
}

func newFamily(units []problem.Unit, pools [][]int, level []int) Family {
	var f Family
	level = slices.Clone(level)
	for u := 0; u < len(units); u += units[u].Peers {
		end := u
		for ; end < u+units[u].Peers && level[end] > 0; end++ {
			f.Size += level[end]
		}
		if end > u {
			f.Parts = append(f.Parts, Part{pools[u : u+units[u].Peers], level[u:end:end]})
		}
	}
	return f
}

// Count is the number of sets in the family.
func (f Family) Count() *big.Int {
	p := product{word: 1}
	for _, part := range f.Parts {
		p.times(len(part.Pools), len(part.Pools[0]), part.Take)
	}
	return p.value(new(big.Int))
}

// A product stays in a machine word while it can.
type product struct {
	word  uint64
	large *big.Int
}

// times multiplies by the ways to take from pools of n. Zeros in take are skipped.
func (p *product) times(pools, n int, take []int) {
	for len(take) > 0 && take[0] > 0 {
		run := 1
		for run < len(take) && take[run] == take[0] {
			run++
		}
		p.binomial(pools, run)
		for range run {
			p.binomial(n, take[0])
		}
		pools, take = pools-run, take[run:]
	}
}

func (p *product) binomial(n, k int) {
	if n <= 32 && p.word < 1<<32 {
		c := uint64(1)
		for i := range min(k, n-k) {
			c = c * uint64(n-i) / uint64(i+1)
		}
		p.word *= c
		return
	}
	factor := new(big.Int).Binomial(int64(n), int64(k))
	p.large, p.word = factor.Mul(factor, p.value(new(big.Int))), 1
}

func (p *product) value(z *big.Int) *big.Int {
	if z.SetUint64(p.word); p.large != nil {
		z.Mul(z, p.large)
	}
	return z
}

// Sets yields each set of the family, with its members ascending. The slice is
// reused.
func (f Family) Sets() iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		e := expansion{Family: f, yield: yield, used: make([][]bool, len(f.Parts))}
		for i, part := range f.Parts {
			e.used[i] = make([]bool, len(part.Pools))
		}
		e.pool(0, 0, 0)
	}
}

type expansion struct {
	Family
	yield       func([]int) bool
	used        [][]bool
	set, sorted []int
}

// pool chooses where a part's i-th take comes from. Equal takes use pools in
// ascending order, from the given one on, so that no set comes twice.
func (e *expansion) pool(part, i, from int) bool {
	if part == len(e.Parts) {
		e.sorted = append(e.sorted[:0], e.set...)
		slices.Sort(e.sorted)
		return e.yield(e.sorted)
	}
	p := &e.Parts[part]
	if i == len(p.Take) {
		return e.pool(part+1, 0, 0)
	}
	if i > 0 && p.Take[i] != p.Take[i-1] {
		from = 0
	}
	// The equal takes that follow need free pools after this one.
	spare := 0
	for _, used := range e.used[part][from:] {
		if !used {
			spare++
		}
	}
	for j := i; j < len(p.Take) && p.Take[j] == p.Take[i]; j++ {
		spare--
	}
	for at := from; spare >= 0; at++ {
		if e.used[part][at] {
			continue
		}
		e.used[part][at] = true
		more := e.members(p.Pools[at], p.Take[i], func() bool { return e.pool(part, i+1, at+1) })
		e.used[part][at] = false
		if spare--; !more {
			return false
		}
	}
	return true
}

func (e *expansion) members(pool []int, k int, then func() bool) bool {
	if k == 0 {
		return then()
	}
	for i, member := range pool[:len(pool)-k+1] {
		e.set = append(e.set, member)
		more := e.members(pool[i+1:], k-1, then)
		if e.set = e.set[:len(e.set)-1]; !more {
			return false
		}
	}
	return true
}
