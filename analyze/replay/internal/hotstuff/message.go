package hotstuff

import (
	"crypto/ed25519"
	"crypto/sha256"
	"errors"

	"github.com/quorate/quorate/analyze/replay/internal/committee"
	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/quorum"
)

type hash = [sha256.Size]byte

// A block extends the block whose certificate it carries. Any heights between
// the two stand for the paper's blank nodes.
type block struct {
	Height  uint64
	Command string
	Justify certificate
}

// A certificate is the votes of a quorum for a block. That of genesis, whose
// hash is zero, is empty.
type certificate struct {
	Block hash
	Votes []signature
}

type signature struct {
	Seat  uint32
	Bytes [ed25519.SignatureSize]byte
}

type vote struct {
	Block     hash
	Signature [ed25519.SignatureSize]byte
}

// A newView asks to move to a view, and tells its leader the highest certificate
// that the sender knows.
type newView struct {
	View uint64
	High certificate
}

// A message has one of its fields set.
type message struct {
	Proposal *block
	Vote     *vote
	NewView  *newView
	Request  *hash  // asks for a block
	Block    *block // a block that was asked for or missed; it gets no vote
}

func (b *block) hash() hash { return sha256.Sum256(committee.Encode(b)) }

func voteFor(b hash) []byte { return append([]byte("quorate hotstuff vote "), b[:]...) }

// A run is what the replicas of one simulation share.
type run struct {
	*committee.Committee
	keys    *sim.Keys
	slots   uint64
	checked sim.Cache[*message]
}

// check decodes a message and verifies all that does not depend on its receiver.
func (r *run) check(raw *sim.Message) (*message, error) {
	m, err := committee.Decode[message](raw.Bytes)
	switch {
	case err != nil:
		return nil, err
	case m.Proposal != nil:
		if r.Leader(viewOf(m.Proposal.Height)) != r.Seat(raw.From) {
			return nil, errors.New("the proposer does not lead that height")
		}
		return &message{Proposal: m.Proposal}, r.verify(m.Proposal.Justify)
	case m.Block != nil:
		return &message{Block: m.Block}, r.verify(m.Block.Justify)
	case m.NewView != nil:
		return &message{NewView: m.NewView}, r.verify(m.NewView.High)
	case m.Vote != nil && !r.keys.Verify(raw.From, voteFor(m.Vote.Block), m.Vote.Signature[:]):
		return nil, errors.New("the vote has a bad signature")
	}
	return m, nil
}

func (r *run) verify(c certificate) error {
	if c.Block == (hash{}) {
		return nil
	}
	var signers quorum.NodeSet
	payload := voteFor(c.Block)
	for _, s := range c.Votes {
		if !r.Has(int(s.Seat)) || !r.keys.Verify(r.Node(int(s.Seat)), payload, s.Bytes[:]) {
			return errors.New("the certificate has a bad signature")
		}
		signers.Add(int(s.Seat))
	}
	if !r.IsQuorum(signers) {
		return errors.New("the certificate's signers are no quorum")
	}
	return nil
}
