package replay

import (
	"github.com/quorate/quorate/analyze/replay/internal/hotstuff"
	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/quorum"
)

// HotStuff is event-driven HotStuff among the nodes of the core, with any set
// that contains a quorum of the network as a quorum.
const HotStuff Protocol = "hotstuff"

const commonKnowledge = "This protocol runs on the core alone and takes the configuration as common knowledge, " +
	"so a fault that needs a node to lie about its slices, or that strikes only some nodes' own slices, may not reproduce."

func hotStuffAdapter() adapter {
	return adapter{
		name: HotStuff, members: (*quorum.Network).Core, caveat: commonKnowledge,
		build: func(Scenario) (sim.Protocol, error) { return hotstuff.Protocol, nil },
	}
}
