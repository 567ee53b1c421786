package system

import (
	"iter"
	"math/bits"
)

// A Set is a set of participants, named by their place in a [System].
type Set uint64

// One is the set of v alone.
func One(v int) Set { return 1 << v }

// Has reports whether v is a member.
func (s Set) Has(v int) bool { return s>>v&1 != 0 }

// Len is the number of members.
func (s Set) Len() int { return bits.OnesCount64(uint64(s)) }

// First is the lowest member of a set that has one.
func (s Set) First() int { return bits.TrailingZeros64(uint64(s)) }

// All yields the members in ascending order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := s; rest != 0 && yield(rest.First()); {
			rest &= rest - 1
		}
	}
}

// A memo remembers a function of sets: all of it for a few participants, and
// otherwise a bounded number of recent answers.
type memo[T bool | Set] struct {
	compute func(Set) T
	slots   []slot[T]
}

type slot[T bool | Set] struct {
	key    Set
	answer T
	filled bool
}

const memoBits = 16

func newMemo[T bool | Set](participants int, compute func(Set) T) memo[T] {
	return memo[T]{compute, make([]slot[T], 1<<min(participants, memoBits))}
}

func (m *memo[T]) get(key Set) T {
	at := key
	if len(m.slots) == 1<<memoBits {
		at = key * 0x9e3779b97f4a7c15 >> (64 - memoBits)
	}
	s := &m.slots[at]
	if !s.filled || s.key != key {
		*s = slot[T]{key, m.compute(key), true}
	}
	return s.answer
}
