package replay

import (
	"fmt"

	"github.com/quorate/quorate/analyze/replay/internal/sailfish"
	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/quorum"
)

// Sailfish is signature-free Sailfish among the nodes of the core, with the same
// quorums as [HotStuff]. Its messages grow with the cube of their number, so it
// takes at most 100.
const Sailfish Protocol = "sailfish"

// A CommitRule says whose votes commit a leader in Sailfish.
type CommitRule string

// The rules.
const (
	OnQuorum   CommitRule = "quorum"
	OnBlocking CommitRule = "blocking" // a set that meets every quorum
)

func sailfishAdapter() adapter {
	return adapter{name: Sailfish, members: (*quorum.Network).Core, build: buildSailfish, caveat: commonKnowledge, maxMembers: 100}
}

func buildSailfish(s Scenario) (sim.Protocol, error) {
	if s.Commit != "" && s.Commit != OnQuorum && s.Commit != OnBlocking {
		return nil, fmt.Errorf("there is no commit rule %q; choose quorum or blocking", s.Commit)
	}
	return sailfish.Protocol(s.Commit == OnBlocking), nil
}
