// Package hotstuff is event-driven HotStuff, after Algorithms 4 and 5 of Yin,
// Malkhi, Reiter, Gueta and Abraham, with any set that contains a quorum of the
// network in place of n-f replicas. Each block carries one command, and the
// n-th block of the committed chain decides slot n.
package hotstuff

import (
	"crypto/ed25519"

	"github.com/quorate/quorate/analyze/replay/internal/committee"
	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/quorum"
)

// Protocol runs HotStuff among the members of a simulation.
func Protocol(w *sim.World) func(*sim.Env) (sim.Machine, error) {
	shared := &run{Committee: committee.New(w), keys: w.Keys, slots: uint64(w.Slots)}
	return func(env *sim.Env) (sim.Machine, error) {
		genesis := &node{block: &block{}}
		genesis.parent = genesis
		return &replica{
			run: shared, env: env, seat: shared.Seat(env.Self),
			tree: map[hash]*node{{}: genesis}, waiting: map[hash][]*sim.Message{},
			locked: genesis, executed: genesis, leaf: genesis,
			pacemaker: pacemaker{wishes: make([]uint64, shared.Seats())},
		}, nil
	}
}

// A node is a block in a replica's tree, which also holds all its ancestors.
type node struct {
	*block
	id     hash
	parent *node
	slot   uint64

	voters quorum.NodeSet // at the leader that collects its votes
	votes  []signature
}

func (n *node) extends(ancestor *node) bool {
	for n.Height > ancestor.Height {
		n = n.parent
	}
	return n == ancestor
}

type replica struct {
	*run
	env  *sim.Env
	seat int

	tree    map[hash]*node
	waiting map[hash][]*sim.Message // by the block that they need

	// The paper's vheight, b_lock, b_exec, b_leaf and qc_high.
	votedHeight            uint64
	locked, executed, leaf *node
	high                   certificate

	pacemaker
}

// Start implements [sim.Machine].
func (r *replica) Start() {
	r.enter(1)
	r.beat()
}

// Receive implements [sim.Machine].
func (r *replica) Receive(raw *sim.Message) {
	m, err := r.checked.Get(raw, r.check)
	switch {
	case err != nil:
		return
	case m.Proposal != nil:
		if b := r.insert(raw, m.Proposal); b != nil {
			r.onProposal(b)
		}
	case m.Block != nil:
		if b := r.insert(raw, m.Block); b != nil {
			r.update(b)
		}
	case m.NewView != nil:
		r.onNewView(raw, m.NewView)
	case m.Vote != nil:
		r.onVote(raw, m.Vote)
	case m.Request != nil:
		if b := r.tree[*m.Request]; b != nil {
			r.env.Send(raw.From, committee.Encode(&message{Block: b.block}))
		}
	}
	r.beat()
}

// need returns a block that a message names. If it is missing, the message is put
// by and the block is asked of its sender, who has it if honest.
func (r *replica) need(raw *sim.Message, id hash) *node {
	b := r.tree[id]
	if b == nil {
		r.waiting[id] = append(r.waiting[id], raw)
		r.env.Send(raw.From, committee.Encode(&message{Request: &id}))
	}
	return b
}

// insert adds a block to the tree, and returns nil if it cannot, or not yet.
func (r *replica) insert(raw *sim.Message, b *block) *node {
	parent := r.need(raw, b.Justify.Block)
	if parent == nil || b.Height <= parent.Height {
		return nil
	}
	id := b.hash()
	if r.tree[id] == nil {
		r.tree[id] = &node{block: b, id: id, parent: parent, slot: parent.slot + 1}
		waiting := r.waiting[id]
		delete(r.waiting, id)
		for _, m := range waiting {
			r.Receive(m)
		}
	}
	return r.tree[id]
}

func (r *replica) onProposal(b *node) {
	r.update(b)
	if viewOf(b.Height) > r.view {
		r.early = append(r.early, b)
	}
	r.consider(b)
}

// consider votes for a proposal of this view if the safe-node rule allows it.
func (r *replica) consider(b *node) {
	safe := b.extends(r.locked) || b.parent.Height > r.locked.Height
	if !safe || b.Height <= r.votedHeight || viewOf(b.Height) != r.view || r.finished != nil {
		return
	}
	r.votedHeight = b.Height
	r.note(b, "voted for")
	v := &vote{b.id, [ed25519.SignatureSize]byte(r.env.Sign(voteFor(b.id)))}
	r.env.Send(r.Node(r.Leader(viewOf(b.Height+1))), committee.Encode(&message{Vote: v}))
}

// update moves the three blocks below b one phase on. Updating before the vote
// changes no vote: the only new lock is an ancestor of b.
func (r *replica) update(b *node) {
	b2, b1, b0 := b.parent, b.parent.parent, b.parent.parent.parent
	if b1.Height > r.locked.Height {
		r.locked = b1
		r.note(b1, "locked on")
	}
	if b2.Height == b0.Height+2 && b0.Height > r.executed.Height {
		r.commit(b0)
		if r.executed = b0; b0.slot >= r.slots && r.finished == nil {
			r.finished = b
		}
	}
	r.updateHigh(b2, b.Justify)
}

func (r *replica) commit(b *node) {
	if b.Height > r.executed.Height {
		r.commit(b.parent)
		// A longer branch may replace the committed one if too many nodes lie, but
		// what has been decided stays so.
		if b.slot > r.decided {
			r.decided = b.slot
			r.env.Decide(b.slot, "committed", b.Command)
		}
	}
}

func (r *replica) onVote(raw *sim.Message, v *vote) {
	b, seat := r.need(raw, v.Block), r.Seat(raw.From)
	if b == nil || b.Height <= r.leaf.Height || b.voters.Has(seat) {
		return
	}
	b.voters.Add(seat)
	if b.votes = append(b.votes, signature{uint32(seat), v.Signature}); r.IsQuorum(b.voters) {
		r.updateHigh(b, certificate{b.id, b.votes})
	}
}

func (r *replica) note(b *node, action string) {
	if b.slot <= r.slots {
		r.env.Note(b.slot, action, b.Command)
	}
}
