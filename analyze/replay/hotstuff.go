package replay

import (
	"github.com/quorate/quorate/analyze/replay/internal/hotstuff"
	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/quorum"
)

// HotStuff is event-driven HotStuff among the nodes of the core, with any set
// that contains a quorum of the network as a quorum.
const HotStuff Protocol = "hotstuff"

const commonKnowledge = "HotStuff and Sailfish run on the core and take its configuration as common knowledge. " +
	"A fault that needs a node to lie about its slices, or that cuts off only some nodes, may not reproduce."

func hotStuffAdapter() adapter {
	return adapter{
		name: HotStuff, members: (*quorum.Network).Core, caveat: commonKnowledge,
		build: func(Scenario) (sim.Protocol, error) { return hotstuff.Protocol, nil },
	}
}
