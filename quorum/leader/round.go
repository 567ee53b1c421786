package leader

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/big"
)

// A digest is a hash as a big-endian number. Under stellar-core's rules only
// its first 8 bytes count, and the rest are zero.
type digest [32]byte

func (d *digest) compare(other *digest) int {
	a, b := binary.BigEndian.Uint64(d[:]), binary.BigEndian.Uint64(other[:])
	switch {
	case a < b:
		return -1
	case a > b:
		return 1
	}
	return bytes.Compare(d[8:], other[8:])
}

// width is the number of digest bytes that the rule uses.
func (r Rule) width() int {
	if r == Draft {
		return sha256.Size
	}
	return 8
}

// neighborLimit is the largest hash that passes the test for a positive weight
// p/q. Core tests hash <= weight. The draft tests hash·q < p·2^256, which for
// integers is hash <= (p·2^256 - 1) / q.
func neighborLimit(rule Rule, weight *big.Rat) (limit digest) {
	n := new(big.Int)
	if rule == Draft {
		n.Lsh(weight.Num(), 256).Sub(n, big.NewInt(1))
	} else {
		n.SetUint64(math.MaxUint64).Mul(n, weight.Num())
	}
	n.Quo(n, weight.Denom()).FillBytes(limit[:rule.width()])
	return limit
}

// What a hash is for.
const (
	neighborTag = 1
	priorityTag = 2
)

// A hasher holds the hash input of one slot. Its last 44 bytes vary: the tag,
// the round, the key type (always zero) and the key.
type hasher struct {
	input []byte
	width int
	slot  uint64
}

const varying = 4 + 4 + 4 + 32

func (h *hasher) reset(rule Rule, slot uint64, previous []byte) {
	b, padding := binary.BigEndian.AppendUint64(h.input[:0], slot), 0
	if rule != Draft {
		b = append(binary.BigEndian.AppendUint32(b, uint32(len(previous))), previous...)
		padding = -len(previous) & 3
	}
	b = append(b, make([]byte, padding+varying)...)
	h.input, h.width, h.slot = b, rule.width(), slot
}

func (h *hasher) sum(tag, round uint32, c *candidate) digest {
	tail := h.input[len(h.input)-varying:]
	binary.BigEndian.PutUint32(tail, tag)
	binary.BigEndian.PutUint32(tail[4:], round)
	*(*[32]byte)(tail[12:]) = c.key
	d := digest(sha256.Sum256(h.input))
	if h.width < len(d) {
		clear(d[8:])
	}
	return d
}

// winners appends the neighbors that share the round's highest priority. Only a
// candidate that would take the lead needs its neighbor hash, so few do.
func (e *Election) winners(out []int, h *hasher, round uint32) []int {
	var best digest
	contenders, n := make([]int, 0, 2), len(e.candidates)
	if e.common != nil {
		contenders = e.contenders(contenders, h, round)
		n = len(contenders)
	}
	for i := range n {
		if e.common != nil {
			i = contenders[i]
		}
		c := e.candidates[i]
		if c.weight.Sign() == 0 {
			continue
		}
		priority := h.sum(priorityTag, round, c)
		order := priority.compare(&best)
		if order < 0 || priority == (digest{}) {
			continue
		}
		if hash := h.sum(neighborTag, round, c); hash.compare(&c.limit) > 0 {
			continue
		}
		if order > 0 {
			best, out = priority, out[:0]
		}
		out = append(out, i)
	}
	return out
}

// A Draw is how one candidate fares in one round. Hashes are big-endian: 32
// bytes under the Draft rule and 8 under the others.
type Draw struct {
	Candidate
	NeighborHash []byte
	Neighbor     bool
	PriorityHash []byte // its priority, if it is a neighbor
	Leader       bool   // no neighbor has a higher priority
}

// Round returns every candidate's draw in one round of a slot, sorted by
// identity. Previous is as for [Election.Start].
func (e *Election) Round(slot uint64, previous []byte, round uint32) []Draw {
	var h hasher
	h.reset(e.rule, slot, previous)
	draws := make([]Draw, len(e.candidates))
	for i, public := range e.Candidates() {
		c := e.candidates[i]
		hash, priority := h.sum(neighborTag, round, c), h.sum(priorityTag, round, c)
		draws[i] = Draw{
			Candidate:    public,
			NeighborHash: hash[:h.width],
			Neighbor:     c.weight.Sign() > 0 && hash.compare(&c.limit) <= 0,
			PriorityHash: priority[:h.width],
		}
	}
	for _, i := range e.winners(nil, &h, round) {
		draws[i].Leader = true
	}
	return draws
}
