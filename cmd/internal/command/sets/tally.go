package sets

import (
	"maps"
	"math/big"
	"slices"
	"strconv"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
)

// A tally is how many minimal sets there are of each size.
type tally struct {
	Kind     analyze.Kind
	BySize   map[int]*big.Int
	MaxSize  int
	Complete bool
}

func (t tally) total() *big.Int {
	sum := new(big.Int)
	for _, n := range t.BySize {
		sum.Add(sum, n)
	}
	return sum
}

// JSON is the answer of --count. Counts are strings, since they outgrow a double.
func (t tally) JSON() render.Object {
	bySize := render.Object{}
	for _, size := range slices.Sorted(maps.Keys(t.BySize)) {
		bySize = append(bySize, render.Field(strconv.Itoa(size), t.BySize[size].String()))
	}
	return render.Object{render.Field("count", t.total().String()), render.Field("by_size", bySize), render.Field("optimal", t.Complete)}
}

func bigCount(n *big.Int, noun string) string {
	if !n.IsInt64() || n.Int64() != 1 {
		noun = prose.Plural(noun)
	}
	return prose.Thousands(n.String()) + " " + noun
}

// total writes the number of all the sets.
func (p printer) total(s render.Subject, t tally) {
	total := bigCount(t.total(), "minimal "+render.KindName(t.Kind))
	if t.MaxSize != analyze.AnySize {
		total += " of at most " + s.Sized(t.Kind, t.MaxSize)
	}
	if t.Complete {
		p.Line("%s", text.Bold(total+" in all."))
	} else {
		p.Line("%s %s so far; there may be more.", text.Caution("Stopped early:"), total)
	}
}

// tally writes the total and then each size's share.
func (p printer) tally(s render.Subject, t tally) {
	p.total(s, t)
	width := len(prose.Thousands(t.total().String()))
	for _, size := range slices.Sorted(maps.Keys(t.BySize)) {
		p.Line("  %*s of %s", width, prose.Thousands(t.BySize[size].String()), s.Sized(t.Kind, size))
	}
}
