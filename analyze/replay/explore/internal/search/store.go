package search

import "slices"

const (
	chunkBits = 10 // states are allocated 1,024 at a time and never moved
	chunkLen  = 1 << chunkBits
)

// A store numbers distinct states in the order of their discovery, which makes
// it the queue of the search as well.
type store struct {
	width  int
	len    int
	chunks []chunk
	// table is open-addressed. An entry is half of a state's hash, then its
	// number plus one, so that neither a miss nor growth reads any state.
	table []uint64
}

type chunk struct {
	words   []uint64
	parents []uint32
}

func newStore(width int) *store { return &store{width: width, table: make([]uint64, 2*chunkLen)} }

func (st *store) state(i int) State {
	at := i % chunkLen * st.width
	return st.chunks[i>>chunkBits].words[at : at+st.width]
}

func (st *store) parent(i int) int { return int(st.chunks[i>>chunkBits].parents[i%chunkLen]) }

func hash(s State) uint32 {
	var h uint64
	for _, w := range s {
		h = (h ^ w ^ w>>31) * 0x9e3779b97f4a7c15
		h ^= h >> 29
	}
	return uint32(h * 0xbf58476d1ce4e5b9 >> 32)
}

func (st *store) has(s State, h uint32) bool {
	mask := len(st.table) - 1
	for at := int(h) & mask; st.table[at] != 0; at = (at + 1) & mask {
		if e := st.table[at]; uint32(e>>32) == h && slices.Equal(st.state(int(uint32(e))-1), s) {
			return true
		}
	}
	return false
}

func (st *store) crowded() bool { return st.len >= len(st.table)/4*3 }

// bytesToAdd is the memory allocated so far and by one more add. It counts the
// tables outgrown, since the collector may not have freed them yet.
func (st *store) bytesToAdd() int64 {
	table := int64(len(st.table)) * 8
	if st.crowded() {
		table *= 2
	}
	return 2*table + int64(st.len>>chunkBits+1)*chunkLen*int64(8*st.width+4)
}

// add stores a state that is not there yet.
func (st *store) add(s State, h uint32, parent int) {
	if st.crowded() {
		old := st.table
		st.table = make([]uint64, 2*len(old))
		for _, e := range old {
			if e != 0 {
				st.enter(e)
			}
		}
	}
	if st.len%chunkLen == 0 {
		st.chunks = append(st.chunks, chunk{make([]uint64, chunkLen*st.width), make([]uint32, chunkLen)})
	}
	copy(st.state(st.len), s)
	st.chunks[st.len>>chunkBits].parents[st.len%chunkLen] = uint32(parent)
	st.len++
	st.enter(uint64(h)<<32 | uint64(st.len))
}

func (st *store) enter(e uint64) {
	mask := len(st.table) - 1
	at := int(e>>32) & mask
	for st.table[at] != 0 {
		at = (at + 1) & mask
	}
	st.table[at] = e
}
