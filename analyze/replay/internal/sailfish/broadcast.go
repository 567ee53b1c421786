package sailfish

import (
	"crypto/sha256"
	"errors"

	"github.com/quorate/quorate/analyze/replay/internal/committee"
	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/quorum"
)

type digest = [sha256.Size]byte

// A position is where a vertex belongs. Reliable broadcast delivers at most one
// vertex for each, so a position also names its vertex.
type position struct {
	Round  uint64
	Source uint32 // a seat
}

// A body is a vertex as it travels.
type body struct {
	At      position
	Command string
	Links   []byte // a bit for each seat whose vertex of the round before it cites
}

type phase = uint32

const (
	propose phase = iota
	echo
	ready
	request // asks a node that echoed a digest for the vertex
	supply
)

// A message has a Body if it proposes or supplies, and otherwise a Ref.
type message struct {
	Phase phase
	Body  *body
	Ref   *reference
}

type reference struct {
	At     position
	Digest digest
}

// A parsed message has a reference in any phase.
type parsed struct {
	phase phase
	reference
	vertex *vertex
}

func (r *run) check(raw *sim.Message) (*parsed, error) {
	m, err := committee.Decode[message](raw.Bytes)
	if err != nil {
		return nil, err
	}
	p := &parsed{phase: m.Phase}
	switch hasBody := m.Phase == propose || m.Phase == supply; {
	case hasBody && m.Body != nil:
		p.reference = reference{m.Body.At, sha256.Sum256(committee.Encode(m.Body))}
		p.vertex = &vertex{m.Body, unpack(m.Body.Links)}
	case !hasBody && m.Ref != nil:
		p.reference = *m.Ref
	default:
		return nil, errors.New("the message lacks its content")
	}
	switch {
	case p.At.Round == 0 || !r.Has(int(p.At.Source)):
		return nil, errors.New("there is no such position")
	case p.phase == propose && int(p.At.Source) != r.Seat(raw.From):
		return nil, errors.New("the sender is not the source")
	case p.vertex == nil:
	case p.At.Round == 1 && !p.vertex.links.Empty(), p.At.Round > 1 && !r.IsQuorum(p.vertex.links):
		return nil, errors.New("the vertex does not link to a quorum of the round before")
	}
	return p, nil
}

func pack(seats quorum.NodeSet) (bits []byte) {
	for seat := range seats.All() {
		for len(bits) <= seat/8 {
			bits = append(bits, 0)
		}
		bits[seat/8] |= 1 << (seat % 8)
	}
	return bits
}

func unpack(bits []byte) (seats quorum.NodeSet) {
	for seat := range 8 * len(bits) {
		if bits[seat/8]>>(seat%8)&1 != 0 {
			seats.Add(seat)
		}
	}
	return seats
}

// An instance is Bracha's reliable broadcast for one position. A node echoes the
// first proposal, is ready once a quorum has echoed a digest or a blocking set is
// ready for it, and delivers once a quorum is ready.
//
// Two quorums share an honest node, so only one digest gathers enough echoes.
// For the same reason the honest members of a quorum are a blocking set, so when
// one node delivers, all become ready.
type instance struct {
	echoed, readied, delivered bool
	candidates                 map[digest]*candidate
}

type candidate struct {
	vertex                 *vertex
	echoes, readies, asked quorum.NodeSet
	chosen                 bool // a quorum is ready
}

// Receive implements [sim.Machine].
func (n *node) Receive(raw *sim.Message) {
	m, err := n.checked.Get(raw, n.check)
	if err != nil {
		return
	}
	in := n.instances[m.At]
	if in == nil {
		in = &instance{candidates: map[digest]*candidate{}}
		n.instances[m.At] = in
	}
	c, from := in.candidates[m.Digest], n.Seat(raw.From)
	if c == nil {
		c = &candidate{}
		in.candidates[m.Digest] = c
	}
	switch m.phase {
	case propose:
		if c.vertex = m.vertex; !in.echoed {
			in.echoed = true
			n.announce(&message{Phase: echo, Ref: &m.reference})
		}
	case supply:
		c.vertex = m.vertex
	case request:
		if c.vertex != nil {
			n.env.Send(raw.From, committee.Encode(&message{Phase: supply, Body: c.vertex.body}))
		}
	case echo:
		c.echoes.Add(from)
	case ready:
		c.readies.Add(from)
		c.chosen = c.chosen || n.IsQuorum(c.readies)
	}
	if !in.readied && (c.chosen || m.phase == echo && n.IsQuorum(c.echoes) || m.phase == ready && n.IsBlocking(c.readies)) {
		in.readied = true
		n.announce(&message{Phase: ready, Ref: &m.reference})
	}
	switch {
	case !c.chosen || in.delivered:
	case c.vertex != nil:
		in.delivered = true
		n.deliver(c.vertex)
	default:
		// The source kept the vertex from this node, but some honest node echoed it.
		for seat := range c.echoes.Minus(c.asked).All() {
			c.asked.Add(seat)
			n.env.Send(n.Node(seat), committee.Encode(&message{Phase: request, Ref: &m.reference}))
		}
	}
}

// announce sends to every member, this one included.
func (n *node) announce(m *message) {
	data := committee.Encode(m)
	n.env.Broadcast(data)
	n.env.Send(n.env.Self, data)
}
