package enumerate

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/problem"
)

// A chart has one bit for each set of liars, which says whether it contains a splitting set.
// It counts nodes, and serves where the classes of twins are few.
//
// A side is described by how many of each class count for it, as members or as liars. Only
// numbers that tip a gate matter. Two sides with x and y of a class of n need x + y - n liars
// there. A side that does not satisfy the class has no member in it, so all its x lie. Those are
// the fewest liars for the pair, and if each side is left an honest anchor, they split. Any
// splitting set contains the liars of its own two sides. So marking the liars of every pair,
// and then all that contains a marked set, gives exactly the sets that contain a splitting set.
type chart struct {
	*Walker
	digits []digit // by unit
	inWord int     // how many sets share a word
	words  int
	sides  [][]uint8 // by side and unit: twice the place in counts, and 1 if it is satisfied
	bits   []uint64
}

// A digit says where a unit's level goes in the number of a set.
type digit struct {
	counts    []int // those that a side can have, from 0 up
	bit, word int   // one of them is its weight, and the other 0
}

func (d *digit) most() int { return d.counts[len(d.counts)-1] }

// Limits that keep a chart within 64 MiB, and its sides within 32.
const (
	maxChartWords = 1 << 23
	maxSideBytes  = 1 << 25
)

// newChart returns nil if the sets are too many, or if groups are counted.
func newChart(w *Walker) (c *chart, sides int) {
	c, sides = &chart{Walker: w, inWord: 1, words: 1}, 1
	if len(w.Units) > 255 || slices.Contains(w.p.Group, problem.None) {
		return nil, 0
	}
	for _, unit := range w.Units {
		d, n := digit{counts: []int{0}}, len(unit.Groups)
		for q := 1; q <= n; q++ {
			if w.p.Pivotal(unit.Members[0][0], n, q) {
				d.counts = append(d.counts, q)
			}
		}
		if radix := d.most() + 1; c.inWord*radix <= 64 {
			d.bit, c.inWord = c.inWord, c.inWord*radix
		} else {
			d.word, c.words = c.words, c.words*radix
		}
		if c.digits, sides = append(c.digits, d), sides*len(d.counts); len(unit.Members[0]) > 1 || len(d.counts) > 64 || c.words > maxChartWords || sides*len(w.Units) > maxSideBytes {
			return nil, 0
		}
	}
	return c, sides
}

// listSides finds the sides that satisfy some anchor. It leaves out those that satisfy the same
// with less of one class, since that side needs no more liars. It returns the ticks of fill.
func (c *chart) listSides() int64 {
	dense, present, place := c.p.Dense(), c.p.NewBits(), make([]int, len(c.digits))
	known := map[string]int32{}
	var satisfied []int32 // by side: the number of its pattern of satisfied units
	pattern := make([]byte, len(c.digits))
	for {
		c.m.Tick(2*dense.Cost + 12*len(place) + 40)
		dense.Eval(present)
		anchored := false
		for u := range pattern {
			v := c.Units[u].Members[0][0]
			if pattern[u] = 0; dense.Holds(c.p.Root[v]) {
				pattern[u], anchored = 1, anchored || c.p.Anchor(v)
			}
		}
		if _, ok := known[string(pattern)]; !ok {
			known[string(pattern)] = int32(len(known))
		}
		number, stride := len(satisfied), 1
		satisfied = append(satisfied, known[string(pattern)])
		for u, d := range c.digits {
			anchored, stride = anchored && (place[u] == 0 || satisfied[number-stride] != satisfied[number]), stride*len(d.counts)
		}
		if anchored {
			side := slices.Clone(pattern)
			for u := range side {
				side[u] += uint8(2 * place[u])
			}
			c.sides = append(c.sides, side)
		}
		u := 0
		for ; u < len(place) && place[u] == len(c.digits[u].counts)-1; u++ {
			c.mark(present.Remove, u, 0, c.digits[u].most())
			place[u] = 0
		}
		if u == len(place) {
			return int64(len(c.sides))*int64(len(c.sides))*ticksPerPair/2 + int64(c.words)*int64(len(c.digits))*2
		}
		place[u]++
		c.mark(present.Add, u, 0, c.digits[u].counts[place[u]])
	}
}

const ticksPerPair = 6

// What a pair of sides comes to is a sum over units, with these fields above the word's number.
const (
	bitField    = 24 + 8*iota
	anchorsA    // units that can spare side A an anchor
	anchorsB    // and side B
	anchorsAny  // one side or the other
	anchorsBoth // both at once
)

// share is one unit's part of that sum.
func (c *chart) share(u int, a, b uint8) (sum uint64) {
	d, n := &c.digits[u], len(c.Units[u].Groups)
	x, y := d.counts[a/2], d.counts[b/2]
	liars := max(0, x+y-n, x*int(1-a%2), y*int(1-b%2))
	fits := func(anchorA, anchorB int) bool {
		return c.p.Anchor(c.Units[u].Members[0][0]) && anchorA <= int(a%2) && anchorB <= int(b%2) && liars+max(x-liars, anchorA)+max(y-liars, anchorB) <= n
	}
	for field, ok := range map[int]bool{anchorsA: fits(1, 0), anchorsB: fits(0, 1), anchorsAny: fits(1, 0) || fits(0, 1), anchorsBoth: fits(1, 1)} {
		if ok {
			sum += 1 << field
		}
	}
	return sum + uint64(liars*d.word) + uint64(liars*d.bit)<<bitField
}

// A chunk is the shares of a few units together, for every two ways in which sides have them.
type chunk struct {
	sums [][]uint64
	way  []uint8 // by side
}

func (c *chart) chunks() (chunks []chunk) {
	for from, to := 0, 0; from < len(c.digits); from = to {
		for ways := 1; to < len(c.digits) && ways*2*len(c.digits[to].counts) <= 256; to++ {
			ways *= 2 * len(c.digits[to].counts)
		}
		k := chunk{sums: [][]uint64{{0}}, way: make([]uint8, len(c.sides))}
		for u := from; u < to; u++ {
			below, states := len(k.sums), 2*len(c.digits[u].counts)
			sums := make([][]uint64, below*states)
			for a := range states {
				for b := range states {
					share := c.share(u, uint8(a), uint8(b))
					for i, row := range k.sums {
						for _, sum := range row {
							sums[a*below+i] = append(sums[a*below+i], sum+share)
						}
					}
				}
			}
			for i, side := range c.sides {
				k.way[i] += side[u] * uint8(below)
			}
			k.sums = sums
		}
		chunks = append(chunks, k)
	}
	return chunks
}

func (c *chart) fill() {
	chunks, sums, bits := c.chunks(), make([]uint64, len(c.sides)), make([]uint64, c.words)
	for a := range c.sides {
		c.m.Tick(ticksPerPair * (a + 1))
		row := sums[:a+1]
		clear(row)
		for _, k := range chunks {
			shares := k.sums[k.way[a]]
			for b, way := range k.way[:len(row)] {
				row[b] += shares[way]
			}
		}
		for _, sum := range row {
			if field := func(at int) uint8 { return uint8(sum >> at) }; field(anchorsBoth) > 0 || field(anchorsA) > 0 && field(anchorsB) > 0 && field(anchorsAny) > 1 {
				bits[sum&(1<<bitField-1)] |= 1 << (field(bitField) & 63)
			}
		}
	}
	for _, d := range c.digits {
		c.m.Tick(2 * len(bits))
		d.spread(bits, c.inWord)
	}
	c.bits, c.sides = bits, nil
}

// spread marks each set that has more of one unit than a marked set.
func (d *digit) spread(bits []uint64, inWord int) {
	radix := d.most() + 1
	if d.word > 0 {
		for start := 0; start < len(bits); start += d.word * radix {
			span := bits[start:][:d.word*radix]
			for i := d.word; i < len(span); i++ {
				span[i] |= span[i-d.word]
			}
		}
		return
	}
	var belowTop uint64
	for i := range inWord {
		if i/d.bit%radix < radix-1 {
			belowTop |= 1 << i
		}
	}
	for i := range bits {
		for range radix - 1 {
			bits[i] |= bits[i] & belowTop << d.bit
		}
	}
}

// holds reports whether the set with these levels contains a splitting set.
func (c *chart) holds(level []int) bool {
	word, bit := 0, 0
	for u := range c.digits {
		d := &c.digits[u]
		n := min(level[u], d.most())
		word, bit = word+n*d.word, bit+n*d.bit
	}
	return c.bits[word]>>bit&1 != 0
}
