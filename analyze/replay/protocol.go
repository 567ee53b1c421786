package replay

import (
	"errors"
	"fmt"
	"strings"

	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/quorum"
)

// A Protocol is a consensus protocol. Its value is its name on the command line.
type Protocol string

// ErrTooLarge is wrapped by the error of a protocol that cannot run so many nodes.
var ErrTooLarge = errors.New("too many nodes")

// An adapter fits a protocol to the simulator.
type adapter struct {
	name    Protocol
	members func(*quorum.Network) quorum.NodeSet // who takes part
	build   func(Scenario) (sim.Protocol, error)

	maxMembers int // or 0 for any number

	// caveat says why a true witness may not reproduce, if there is a reason.
	caveat string
}

func adapters() []adapter {
	return []adapter{
		scpAdapter(),
		hotStuffAdapter(),
		sailfishAdapter(),
	}
}

// Protocols lists the protocols, SCP first.
func Protocols() []Protocol {
	var names []Protocol
	for _, a := range adapters() {
		names = append(names, a.name)
	}
	return names
}

func (p Protocol) lookup() (adapter, error) {
	var names []string
	for _, a := range adapters() {
		if a.name == p {
			return a, nil
		}
		names = append(names, string(a.name))
	}
	return adapter{}, fmt.Errorf("there is no protocol %q; choose from %s", p, strings.Join(names, ", "))
}
