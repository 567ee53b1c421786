package replay

import (
	"context"

	"github.com/quorate/quorate/analyze/replay/internal/scp"
	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/quorum"
)

// A DraftRule is a rule of SCP's Internet-Draft that stellar-core does not have.
type DraftRule string

// OwnMessage is the rule that a message reaches quorum threshold at a node only
// if that node has issued it too.
const OwnMessage DraftRule = "own-message"

// DraftRuleBehind returns the rule of the draft that alone keeps a run halted, or
// "" if it can show none. Result is what [Run] made of the network and scenario.
//
// It plays the run again up to the halt and goes on from there, once with
// stellar-core's rule, which must agree, and once with the draft's, which must
// stay halted. Changing the rule from the start would change the schedule too,
// and might miss the halt by luck.
func DraftRuleBehind(ctx context.Context, net *quorum.Network, s Scenario, result *Result) (DraftRule, error) {
	if result.Protocol != SCP || result.Outcome != Halted || result.Stuck.Empty() {
		return "", nil
	}
	s.Trace, s.overtime = nil, scp.WaiveOwnMessage
	if waived, err := Run(ctx, net, s); err != nil || waived.Outcome != Agreed || len(waived.Violations) > 0 {
		return "", err
	}
	s.overtime = func(sim.Machine) {}
	if control, err := Run(ctx, net, s); err != nil || control.Outcome != Halted {
		return "", err
	}
	return OwnMessage, nil
}
