package scp

import "github.com/quorate/quorate/analyze/replay/internal/sim"

// WaiveOwnMessage has a machine of [Protocol] judge quorum threshold from now on
// as stellar-core does: a quorum that holds one of its slices will do, whether or
// not the node has issued the message itself.
func WaiveOwnMessage(m sim.Machine) {
	n := m.(*node)
	n.waived = true
	for _, s := range n.slots {
		s.nomination.tally.waived, s.balloting.tally.waived = true, true
	}
	if s := n.slots[n.current]; s != nil {
		s.advance()
	}
}
