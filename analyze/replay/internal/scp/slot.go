package scp

import (
	"slices"
	"time"

	"github.com/quorate/quorate/analyze/replay/internal/sim"
)

// slotInterval is the pause from the end of one nomination to the next.
const slotInterval = 5 * time.Second

// A slot is one node's state in one slot. Until it begins, it only collects
// messages.
type slot struct {
	*node
	index      uint64
	nomination *nomination
	balloting  *balloting
	running    bool
	began      time.Duration
	nominated  time.Duration // when nomination ended
}

func (n *node) newSlot(index uint64) *slot {
	s := &slot{node: n, index: index}
	peers := len(n.roster.nodes)
	s.nomination = &nomination{slot: s, tally: newTally(peers, n.place, n.slices, n.waived)}
	s.balloting = &balloting{slot: s, tally: newTally(peers, n.place, n.slices, n.waived), accepted: map[string]int64{}}
	return s
}

func (s *slot) start() {
	s.running, s.began = true, s.host.Now()
	s.nomination.schedule = s.election.Start(s.options.SlotOffset+s.index, []byte(s.previous))
	s.nomination.nextRound()
	s.advance()
}

func (s *slot) receive(m *statement) {
	if m.Type == typeNominate {
		// A quorum for any other value does not pass through the sender.
		if s.nomination.tally.receive(m) && s.running && s.nomination.advance(m.named) {
			s.ballot()
		}
		return
	}
	invalid := func(x string) bool { return !s.options.Valid(s.index, x) }
	// Balloting has taken every step that it could, so it has no other until a count comes out otherwise.
	if t := s.balloting.tally; !slices.ContainsFunc(m.named, invalid) && t.receive(m) && t.lacking <= 0 {
		s.ballot()
	}
}

func (s *slot) timeout(t sim.Timer) {
	switch t.Kind {
	case roundTimer:
		s.nomination.nextRound()
	case fetchTimer:
		s.obtain(s.index, int(t.N))
	case ballotTimer:
		s.balloting.expire(uint32(t.N))
	case capTimer:
		s.balloting.waiting = false
	}
	s.advance()
}

func (s *slot) advance() {
	if s.running {
		s.nomination.advance(s.nomination.tally.values)
		s.ballot()
	}
}

func (s *slot) ballot() {
	if !s.running {
		return
	}
	if s.balloting.advance(); s.balloting.phase == typeExternalize {
		s.finish(s.balloting.ballot.Value, s.nominated+slotInterval)
	}
}

func (s *slot) endNomination() {
	if !s.nomination.ended {
		s.nomination.ended, s.nominated = true, s.host.Now()
	}
}

func (s *slot) statement(p pledges) *statement { return newStatement(p, s.place, s.index, s.slices) }

// send broadcasts the node's own statement in a tally, if it says more than the
// last one sent.
func (s *slot) send(t *tally, sent **pledges) {
	own := t.latest[s.place]
	if own == nil || *sent == &own.pledges || *sent != nil && !own.supersedes(*sent) {
		return
	}
	*sent = &own.pledges
	s.watch(own)
	s.host.Broadcast(seal(&wireStatement{nodeID{Ed25519: s.key}, s.index, s.slices.hash, own.pledges}, s.host.Sign))
}

func (s *slot) note(action, value string) { s.host.Note(s.index, action, value) }

func (s *slot) timer(kind int, n uint64) sim.Timer { return timer(kind, s.index, n) }
