package sailfish

import (
	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
)

// A round is numbered from 1. It also stands for its leader's vertex, and 0 for
// none.
type round uint64

const (
	roundBits = 4
	maxRound  = 1<<roundBits - 1
)

// A node's word holds two slots, for its vertices of this round and the last.
// A slot is the vertex's anchor and these flags.
const (
	exists = 1 << (roundBits + iota)
	leads
	moved    // the node has had its turn in the round
	slotBits = iota + roundBits
	slotMask = 1<<slotBits - 1
)

// The flags that follow the slots.
const (
	missed = 1 << (2*slotBits + iota) // it failed to commit a leader that it had to
	misled                            // it delivered the other of a faulty node's two vertices
)

// A layer is the vertices of one round.
type layer struct {
	exist, leader, moved system.Set
	byAnchor             [maxRound + 1]system.Set
}

func (m *Model) layers(s search.State) (current, previous layer) {
	for v, w := range s[:m.nodes] {
		current.add(v, w)
		previous.add(v, w>>slotBits)
	}
	return current, previous
}

func (l *layer) add(v int, slot uint64) {
	if slot&exists != 0 {
		l.exist |= system.One(v)
		l.byAnchor[slot&maxRound] |= system.One(v)
	}
	if slot&leads != 0 {
		l.leader |= system.One(v)
	}
	if slot&moved != 0 {
		l.moved |= system.One(v)
	}
}

func (m *Model) flagged(s search.State, flag uint64) (set system.Set) {
	for v, w := range s[:m.nodes] {
		if w&flag != 0 {
			set |= system.One(v)
		}
	}
	return set
}

// progress is the part of a state that belongs to no node.
type progress struct {
	now       round
	committed round  // the latest leader that any honest node has committed
	skipped   round  // an earlier one that its chain leaves out
	stable    bool   // this round is after GST
	wasStable bool   // so was the last
	owed      bool   // the leader of two rounds ago was honest and after GST
	invalid   uint16 // a bit for each round whose leader is invalid yet linked to, which takes a broken rule
	anchors   uint64
}

// before returns the leader that is committed just before that of round r.
func (p *progress) before(r round) round { return round(p.anchors >> (r * roundBits) & maxRound) }

// commitsInvalid reports whether the longest log holds an invalid leader.
func (p *progress) commitsInvalid() bool {
	for r := p.committed; p.invalid != 0 && r != 0; r = p.before(r) {
		if p.invalid>>r&1 != 0 {
			return true
		}
	}
	return false
}

func (p *progress) commit(r round) {
	earlier := r
	for earlier > p.committed {
		earlier = p.before(earlier)
	}
	if earlier != p.committed {
		p.skipped = p.committed
	}
	p.committed = r
}

func (m *Model) progress(s search.State) progress {
	w := s[m.nodes]
	return progress{
		now: round(w & maxRound), committed: round(w >> 4 & maxRound), skipped: round(w >> 8 & maxRound),
		stable: w>>12&1 != 0, wasStable: w>>13&1 != 0, owed: w>>14&1 != 0,
		invalid: uint16(w >> 16), anchors: s[m.nodes+1],
	}
}

func (m *Model) store(s search.State, p progress) {
	w := uint64(p.now|p.committed<<4|p.skipped<<8) | uint64(p.invalid)<<16
	for i, flag := range [...]bool{p.stable, p.wasStable, p.owed} {
		if flag {
			w |= 1 << (12 + i)
		}
	}
	s[m.nodes], s[m.nodes+1] = w, p.anchors
}
