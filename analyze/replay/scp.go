package replay

import (
	"errors"
	"fmt"
	"slices"

	"github.com/quorate/quorate/analyze/replay/internal/scp"
	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
)

// SCP is the Stellar Consensus Protocol, as draft-mazieres-dinrg-scp-06 has it.
const SCP Protocol = "scp"

// A Preimage is the step of SCP's nomination before which a node must hold the
// value behind a hash. When it is empty, values themselves are nominated.
type Preimage string

// The steps.
const (
	BeforeVote    Preimage = "vote"
	BeforeAccept  Preimage = "accept"
	BeforeConfirm Preimage = "confirm"
)

func scpAdapter() adapter {
	return adapter{name: SCP, members: (*quorum.Network).All, build: buildSCP}
}

func buildSCP(s Scenario) (sim.Protocol, error) {
	rule, err := leader.ParseRule(string(s.Rule))
	if err != nil {
		return nil, err
	}
	step := slices.Index([]Preimage{
		scp.NoPreimage: "", scp.BeforeVote: BeforeVote, scp.BeforeAccept: BeforeAccept, scp.BeforeConfirm: BeforeConfirm,
	}, s.Preimage)
	if step < 0 {
		return nil, fmt.Errorf("a pre-image is needed before vote, accept or confirm, not %q", s.Preimage)
	}
	if s.Preimage == "" && (s.PreimageDelay != 0 || !s.Withhold.Empty()) {
		return nil, errors.New("pre-images can be delayed or withheld only if a step needs them")
	}
	return scp.Protocol(scp.Options{
		Rule: rule, Preimage: scp.Preimage(step), PreimageDelay: s.PreimageDelay, Withhold: s.Withhold,
		// Every rule hashes the slot's number, and no two seeds from 1 on share one.
		SlotOffset: (max(s.Seed, 1) - 1) * maxSlots,
	}), nil
}
