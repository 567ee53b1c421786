// Package replay runs a consensus protocol on a network, in a seeded simulator
// with virtual time, and judges whether it agreed, forked or halted.
//
// [Run] plays a [Scenario]. [StageSplit] and [StageHalt] build the scenario that
// a witness calls for, and play it beside a control that must not show the
// fault. A witness is plain sets of nodes: nothing here takes it on trust.
package replay

import (
	"context"
	"fmt"
	"time"

	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/quorum"
)

// An Outcome is how a run ended.
type Outcome string

// The outcomes.
const (
	Agreed Outcome = "agreed" // all honest running nodes that can form a quorum decided the same
	Forked Outcome = "forked" // two honest nodes decided differently
	Halted Outcome = "halted" // neither
)

// A Result is what one run showed.
type Result struct {
	Protocol Protocol
	Seed     uint64
	Outcome  Outcome

	Honest quorum.NodeSet // the honest nodes that ran
	Stuck  quorum.NodeSet // the nodes that had to decide every slot and did not
	Slots  [][]Decision   // for each slot from 1, the values that honest nodes decided

	// Messages counts each attempt on each link, and Bytes their size, until the
	// last node that can decide has done so.
	Messages, Bytes int64

	Timeline []Moment // by the time that each began

	// Violations are rules of the protocol that a monitor saw broken. They mean a
	// bug in its implementation, and never a fault of the network.
	Violations []string
}

// A Decision is one value of one slot, and who decided it when.
type Decision struct {
	Value       string
	Nodes       quorum.NodeSet
	First, Last time.Duration
}

// A Moment is a step that some nodes took, each for the first time, between
// First and Last. It reads "Nodes Action Value".
type Moment struct {
	First, Last time.Duration
	Slot        uint64 // zero for a crash or a partition
	Action      string
	Value       string
	Nodes       quorum.NodeSet
	Lying       bool
}

// Run plays a scenario. The same network and scenario give the same result.
func Run(ctx context.Context, net *quorum.Network, s Scenario) (*Result, error) {
	s = s.withDefaults()
	p, err := s.Protocol.lookup()
	if err != nil {
		return nil, err
	}
	return p.run(ctx, net, s)
}

func (p adapter) run(ctx context.Context, net *quorum.Network, s Scenario) (*Result, error) {
	if err := s.validate(net); err != nil {
		return nil, err
	}
	protocol, err := p.build(s)
	if err != nil {
		return nil, err
	}
	members := p.members(net)
	if p.maxMembers > 0 && members.Len() > p.maxMembers {
		return nil, fmt.Errorf("%w: %s runs on a core of at most %d nodes, and this one has %d", ErrTooLarge, p.name, p.maxMembers, members.Len())
	}
	run, err := sim.Run(ctx, s.config(net, members), protocol)
	if err != nil {
		return nil, err
	}
	r := &Result{
		Protocol: s.Protocol, Seed: s.Seed, Outcome: Outcome(run.Outcome), Honest: run.Honest, Stuck: run.Stuck,
		Slots: make([][]Decision, len(run.Slots)), Messages: run.Messages, Bytes: run.Bytes, Violations: run.Violations,
	}
	for i, values := range run.Slots {
		for _, d := range values {
			r.Slots[i] = append(r.Slots[i], Decision(d))
		}
	}
	for _, m := range run.Timeline {
		r.Timeline = append(r.Timeline, Moment(m))
	}
	return r, nil
}

// Decided returns the slot that tells the story, with its decisions: the first
// that forked, or else the last in which anyone decided. It is 0 if none did.
func (r *Result) Decided() (slot int, decisions []Decision) {
	for i, values := range r.Slots {
		if len(values) > 0 && len(decisions) < 2 {
			slot, decisions = i+1, values
		}
	}
	return slot, decisions
}

// Elapsed is the virtual time of the last decision, or zero without any.
func (r *Result) Elapsed() (last time.Duration) {
	for _, values := range r.Slots {
		for _, d := range values {
			last = max(last, d.Last)
		}
	}
	return last
}
