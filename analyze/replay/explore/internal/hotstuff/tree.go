package hotstuff

import (
	"fmt"
	"iter"

	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
)

// A block is 0 for genesis, and 2h-1 or 2h at height h. A height has a second
// block only where two quorums share no honest node, and a fork needs no third.
type block uint8

const genesis block = 0

const (
	maxHeight = 15

	// A block is stored as its parent, the block whose certificate it carries,
	// and a bit to say that it exists.
	blockBits     = 5
	blockMask     = 1<<blockBits - 1
	entryBits     = 2*blockBits + 1
	blocksPerWord = 64 / entryBits

	// A node's word is its lock and this bit.
	mayVote = 1 << blockBits
)

func (b block) height() int { return (int(b) + 1) / 2 }

func (b block) String() string {
	switch {
	case b == genesis:
		return "genesis"
	case b%2 == 0:
		return fmt.Sprintf("B%d'", b.height())
	}
	return fmt.Sprintf("B%d", b.height())
}

func lock(w uint64) block               { return block(w & blockMask) }
func withLock(w uint64, b block) uint64 { return w&^blockMask | uint64(b) }

// A tree is the certified blocks of a state.
type tree struct {
	exists          [2*maxHeight + 1]bool
	parent, justify [2*maxHeight + 1]block
	top             block
}

func (m *Model) place(b block) (word, shift int) {
	return m.nodes + int(b-1)/blocksPerWord, int(b-1) % blocksPerWord * entryBits
}

func (m *Model) add(s search.State, b, parent, justify block) {
	word, shift := m.place(b)
	s[word] |= (1<<(2*blockBits) | uint64(justify)<<blockBits | uint64(parent)) << shift
}

func (m *Model) tree(s search.State) (t tree) {
	t.exists[genesis] = true
	for b := block(1); b.height() <= m.heights; b++ {
		word, shift := m.place(b)
		if entry := s[word] >> shift & (1<<entryBits - 1); entry != 0 {
			t.exists[b], t.parent[b], t.justify[b], t.top = true, block(entry&blockMask), block(entry>>blockBits&blockMask), b
		}
	}
	return t
}

func (t *tree) blocks() iter.Seq[block] {
	return func(yield func(block) bool) {
		for b := range t.top + 1 {
			if t.exists[b] && !yield(b) {
				return
			}
		}
	}
}

// lineage yields b and its ancestors.
func (t *tree) lineage(b block) iter.Seq[block] {
	return func(yield func(block) bool) {
		for yield(b) && b != genesis {
			b = t.parent[b]
		}
	}
}

// extends reports whether b is ancestor or descends from it.
func (t *tree) extends(b, ancestor block) bool {
	for b > ancestor {
		b = t.parent[b]
	}
	return b == ancestor
}
