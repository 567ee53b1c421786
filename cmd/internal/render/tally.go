package render

import (
	"maps"
	"math/big"
	"slices"
	"strconv"

	"github.com/quorate/quorate/analyze"
)

// A Tally is how many minimal sets there are of each size.
type Tally struct {
	Kind     analyze.Kind
	BySize   map[int]*big.Int
	MaxSize  int
	Complete bool
}

func (t Tally) total() *big.Int {
	sum := new(big.Int)
	for _, n := range t.BySize {
		sum.Add(sum, n)
	}
	return sum
}

// JSON is the answer of --count. Counts are strings, since they outgrow a double.
func (t Tally) JSON() Object {
	bySize := Object{}
	for _, size := range slices.Sorted(maps.Keys(t.BySize)) {
		bySize = append(bySize, Field(strconv.Itoa(size), t.BySize[size].String()))
	}
	return Object{Field("count", t.total().String()), Field("by_size", bySize), Field("optimal", t.Complete)}
}

func bigCount(n *big.Int, noun string) string {
	if !n.IsInt64() || n.Int64() != 1 {
		noun = Plural(noun)
	}
	return Thousands(n.String()) + " " + noun
}

// Total writes the number of all the sets.
func (p *Printer) Total(s Subject, t Tally) {
	text := bigCount(t.total(), "minimal "+kindName(t.Kind))
	if t.MaxSize != analyze.AnySize {
		text += " of at most " + s.sized(t.Kind, t.MaxSize)
	}
	if t.Complete {
		p.line("%s", bold(text+" in all."))
	} else {
		p.line("%s %s so far; there may be more.", caution("Stopped early:"), text)
	}
}

// Tally writes the total and then each size's share.
func (p *Printer) Tally(s Subject, t Tally) {
	p.Total(s, t)
	width := len(Thousands(t.total().String()))
	for _, size := range slices.Sorted(maps.Keys(t.BySize)) {
		p.line("  %*s of %s", width, Thousands(t.BySize[size].String()), s.sized(t.Kind, size))
	}
}
