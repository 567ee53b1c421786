package replay

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
)

// A Scenario says what to run and what goes wrong. The zero value is one slot of
// SCP on a healthy network.
type Scenario struct {
	Protocol Protocol
	Slots    int // at most 1,000

	// Seed draws the delays and chooses the leaders. In SCP, seeds 0 and 1 have the
	// leaders of slots 1 and up, seed 2 those of slots 1,001 and up, and so on.
	Seed uint64

	Down quorum.NodeSet // never start

	// Faulty nodes lie: each tells its own story to each side of the first
	// partition or, without one, to two halves of the network drawn by lot.
	Faulty quorum.NodeSet

	Partitions []Partition
	Crashes    []Crash

	Delay     time.Duration // the mean time on a link; 100 ms when zero
	Loss      float64       // the chance that a message has to be sent again
	Duplicate float64       // the chance that it arrives twice
	Reorder   float64       // the chance that it is held back while later ones pass

	// Patience is the virtual time for which a run waits after the last decision,
	// crash or heal; 30 minutes when zero.
	Patience time.Duration

	// Rule chooses SCP's nomination leaders; the draft's when empty.
	Rule leader.Rule

	// Preimage makes SCP nominate hashes. Fetching a value takes PreimageDelay,
	// and the nodes of Withhold never get one that was proposed in a first round.
	Preimage      Preimage
	PreimageDelay time.Duration
	Withhold      quorum.NodeSet

	// Commit is Sailfish's commit rule; OnQuorum when empty.
	Commit CommitRule

	// Trace receives every event as JSON Lines, unless it is nil.
	Trace io.Writer

	// Tags puts a checksum in the place of each Ed25519 signature, which is much faster and
	// gives the same result. A run with a trace keeps its signatures.
	Tags bool

	watch    quorum.NodeSet
	oneValue bool
	overtime func(sim.Machine)
}

// A Partition cuts the links between its sides. The nodes that it does not list
// form one more side.
type Partition struct {
	Sides []quorum.NodeSet
	From  time.Duration
	Until time.Duration // zero if it never heals
}

// A Crash stops nodes for good.
type Crash struct {
	Nodes quorum.NodeSet
	At    time.Duration
}

const (
	maxSlots    = 1000
	maxDuration = 24 * time.Hour
)

func (s Scenario) withDefaults() Scenario {
	s.Protocol = cmp.Or(s.Protocol, SCP)
	s.Slots = cmp.Or(s.Slots, 1)
	s.Delay = cmp.Or(s.Delay, 100*time.Millisecond)
	s.Patience = cmp.Or(s.Patience, 30*time.Minute)
	s.Rule = cmp.Or(s.Rule, leader.Draft)
	return s
}

func (s Scenario) validate(net *quorum.Network) error {
	if s.Slots < 1 || s.Slots > maxSlots {
		return fmt.Errorf("the number of slots must be from 1 to %d", maxSlots)
	}
	for _, p := range []struct {
		name   string
		chance float64
	}{{"loss", s.Loss}, {"duplication", s.Duplicate}, {"reordering", s.Reorder}} {
		if !(p.chance >= 0 && p.chance <= 1) {
			return fmt.Errorf("the chance of %s must be from 0 to 1, not %v", p.name, p.chance)
		}
	}
	named := s.Down.Union(s.Faulty).Union(s.Withhold).Union(s.watch)
	times := []time.Duration{s.Delay, s.Patience, s.PreimageDelay}
	for _, c := range s.Crashes {
		named, times = named.Union(c.Nodes), append(times, c.At)
	}
	for _, p := range s.Partitions {
		var listed quorum.NodeSet
		for _, side := range p.Sides {
			if twice := listed.Intersect(side).Intersect(net.All()); !twice.Empty() {
				return fmt.Errorf("%s is on two sides of a partition", net.Label(twice.First()))
			}
			listed = listed.Union(side)
		}
		if p.Until != 0 && p.Until <= p.From {
			return errors.New("a partition must heal after it begins")
		}
		named, times = named.Union(listed), append(times, p.From, p.Until)
	}
	switch both := s.Down.Intersect(s.Faulty); {
	case !named.SubsetOf(net.All()):
		return errors.New("the scenario names a node that is not in the network")
	case !both.Empty():
		return fmt.Errorf("%s cannot be both down and faulty", net.Label(both.First()))
	case slices.Min(times) < 0 || slices.Max(times) > maxDuration:
		return errors.New("times must be from 0 to 24h")
	}
	return nil
}

func (s Scenario) config(net *quorum.Network, members quorum.NodeSet) sim.Config {
	c := sim.Config{
		Net: net, Members: members, Down: s.Down, Faulty: s.Faulty, Watch: s.watch, OneValue: s.oneValue,
		Links: sim.Links{Delay: s.Delay, Loss: s.Loss, Duplicate: s.Duplicate, Reorder: s.Reorder},
		Slots: s.Slots, Seed: s.Seed, Patience: s.Patience, Overtime: s.overtime, Protocol: string(s.Protocol), Trace: s.Trace,
		Tags: s.Tags && s.Trace == nil,
	}
	for _, p := range s.Partitions {
		c.Partitions = append(c.Partitions, sim.Partition(p))
	}
	for _, crash := range s.Crashes {
		c.Crashes = append(c.Crashes, sim.Crash(crash))
	}
	return c
}
