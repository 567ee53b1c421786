package enumerate

import (
	"math/bits"

	"github.com/quorate/quorate/analyze/internal/problem"
)

// maxWords is the size at which a memory forgets its older half.
const maxWords = 1 << 19

// A memory is a list of sets, stored in pages of 64 with one word for each node,
// so that one operation compares a node against a whole page.
type memory struct {
	pages []uint64
	sets  int
	nodes []int // scratch
}

func (m *memory) add(set problem.Bits) {
	width := 64 * len(set)
	if m.sets%64 == 0 {
		if old := m.sets / 128; len(m.pages) >= maxWords {
			m.pages, m.sets = append(m.pages[:0], m.pages[old*width:]...), m.sets-64*old
		}
		m.pages = append(m.pages, make([]uint64, width)...)
	}
	page := m.pages[len(m.pages)-width:]
	for _, v := range m.list(set, nil) {
		page[v] |= 1 << (m.sets % 64)
	}
	m.sets++
}

// list returns the nodes of set that are not in except, which may be nil.
func (m *memory) list(set, except problem.Bits) []int {
	m.nodes = m.nodes[:0]
	for i, w := range set {
		if except != nil {
			w &^= except[i]
		}
		for ; w != 0; w &= w - 1 {
			m.nodes = append(m.nodes, 64*i+bits.TrailingZeros64(w))
		}
	}
	return m.nodes
}

// hasSuperset reports whether some remembered set has every node of set.
func (m *memory) hasSuperset(set problem.Bits) bool { return m.match(m.list(set, nil), 64*len(set), 0) }

// hasSubset reports whether some remembered set has no node of all outside set.
func (m *memory) hasSubset(set, all problem.Bits) bool {
	return m.match(m.list(all, set), 64*len(set), ^uint64(0))
}

func (m *memory) match(nodes []int, width int, flip uint64) bool {
	candidates := ^uint64(0) >> (-m.sets & 63) // the last page may not be full
	for start := len(m.pages) - width; start >= 0; start -= width {
		page := m.pages[start:]
		for i := 0; i < len(nodes) && candidates != 0; i++ {
			candidates &= page[nodes[i]] ^ flip
		}
		if candidates != 0 {
			return true
		}
		candidates = ^uint64(0)
	}
	return false
}
