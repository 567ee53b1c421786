package leader

import (
	"errors"
	"slices"
	"time"
)

// maxFruitless is the number of rounds in one step at which core gives up.
const maxFruitless = 1000

// ErrNoNewLeader says that 1,000 rounds in a row added no leader, at which
// stellar-core gives up. It happens when those who are left weigh very little.
var ErrNoNewLeader = errors.New("1,000 rounds in a row add no leader")

// A Step is what happens when nomination starts, or when its timer runs out.
type Step struct {
	Round   uint32        // the round reached, from 1
	Skipped int           // how many rounds just before it were passed over at once
	Added   []string      // the new leaders: one as a rule, but maybe none
	Timeout time.Duration // the wait until the next step
}

// A Schedule follows the leaders of one slot, which only grow in number. It is
// not safe for concurrent use.
type Schedule struct {
	e       *Election
	hasher  hasher
	round   uint32
	leads   []bool // by candidate
	leaders []string
	winners []int
}

// Start begins a slot, with no leaders yet. Previous is the whole value decided
// in the slot before, on the live network the XDR of that ledger's scpValue.
// The Draft rule ignores it.
func (e *Election) Start(slot uint64, previous []byte) *Schedule {
	s := &Schedule{e: e, leads: make([]bool, len(e.candidates))}
	s.Reset(slot, previous)
	return s
}

// Reset begins another slot in the same memory, which the slices from earlier
// calls of Next and Leaders share.
func (s *Schedule) Reset(slot uint64, previous []byte) {
	s.hasher.reset(s.e.rule, slot, previous)
	s.round, s.leaders = 0, s.leaders[:0]
	clear(s.leads)
}

// Next takes a step. Under the Draft rule that is one round, whether or not it
// adds a leader. Under stellar-core's rules, rounds that add nobody are skipped
// unless everyone who can lead already does.
//
// The only error is [ErrNoNewLeader]. The step that comes with it adds nobody
// but is otherwise valid, and the schedule can go on.
func (s *Schedule) Next() (Step, error) {
	var err error
	start, before := s.round, len(s.leaders)
	for s.round++; !s.Complete(); s.round++ {
		s.winners = s.e.winners(s.winners[:0], &s.hasher, s.round)
		for _, i := range s.winners {
			if !s.leads[i] {
				s.leads[i] = true
				s.leaders = append(s.leaders, s.e.candidates[i].id)
			}
		}
		if len(s.leaders) > before || s.e.rule == Draft {
			break
		}
		if s.round-start == maxFruitless {
			err = ErrNoNewLeader
			break
		}
	}
	return Step{s.round, int(s.round - start - 1), slices.Clip(s.leaders[before:]), s.e.Timeout(s.round)}, err
}

// Leaders lists the leaders so far, in the order they were added. The caller
// must not change the list.
func (s *Schedule) Leaders() []string { return slices.Clip(s.leaders) }

// Winners lists who won the round that the last step reached, new or not. It is
// what the draft calls the current round's leader.
func (s *Schedule) Winners() []string {
	var ids []string
	if s.round > 0 {
		for _, i := range s.e.winners(nil, &s.hasher, s.round) {
			ids = append(ids, s.e.candidates[i].id)
		}
	}
	return ids
}

// Complete reports whether everyone who can lead already does.
func (s *Schedule) Complete() bool { return len(s.leaders) == s.e.eligible }
