package hotstuff

import (
	"slices"
	"strconv"

	"github.com/quorate/quorate/analyze/replay/internal/committee"
	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/quorum"
)

// term is the number of heights in a view. A commit takes three blocks at
// adjacent heights and a fourth to announce it, so one honest leader can bring
// it about alone. With a new leader for each block it would take four honest
// ones in a row, which three of four nodes never have.
const term = 4

// viewOf counts both heights and views from 1.
func viewOf(height uint64) uint64 { return (height + term - 1) / term }

// A pacemaker enters a view when it sees a certificate for the height before it,
// or when a quorum has asked for it. A replica asks after a timeout, or when a
// blocking set has, so all honest replicas enter at about the same time.
type pacemaker struct {
	view     uint64
	wishes   []uint64 // by seat, the highest view asked for
	proposed uint64   // the height of this replica's last proposal
	early    []*node  // proposals for views yet to come
	timer    uint64   // the one that is not stale

	// Once every slot is decided there are no more commands, and the replica only
	// passes the block that settled the last one to those that lag.
	decided  uint64
	finished *node
}

func (r *replica) updateHigh(b *node, c certificate) {
	if b.Height <= r.leaf.Height {
		return
	}
	r.leaf, r.high = b, c
	r.votedHeight = max(r.votedHeight, b.Height) // a vote this low could help only a rival
	r.enter(max(r.view, viewOf(b.Height+1)))
}

// enter moves to a view, or stays in it, and gives its leader time afresh.
func (r *replica) enter(view uint64) {
	r.view = view
	r.timer++
	r.wait(0)
	for _, b := range r.early {
		r.consider(b)
	}
	r.early = slices.DeleteFunc(r.early, func(b *node) bool { return viewOf(b.Height) <= view })
}

func (r *replica) wait(repeats int) {
	failures := r.view - viewOf(r.executed.Height+1)
	r.env.After(r.Committee.Timeout(failures)<<repeats, sim.Timer{Kind: repeats, N: r.timer})
}

// beat proposes the next block, if it is this replica's to propose.
func (r *replica) beat() {
	height := max(r.leaf.Height, (r.view-1)*term) + 1
	if r.Leader(r.view) != r.seat || height <= r.proposed || r.finished != nil {
		return
	}
	r.proposed = height
	b := &node{block: &block{height, r.env.Input(r.leaf.slot + 1), r.high}, slot: r.leaf.slot + 1}
	r.note(b, "proposed")
	data := committee.Encode(&message{Proposal: b.block})
	r.env.Broadcast(data)
	r.env.Send(r.env.Self, data)
}

// Timeout implements [sim.Machine]. The request is repeated ever more rarely, in
// case the others have finished in the meantime.
func (r *replica) Timeout(t sim.Timer) {
	if t.N != r.timer || r.finished != nil {
		return
	}
	r.env.Note(r.decided+1, "timed out in", "view "+strconv.FormatUint(r.view, 10))
	r.wait(t.Kind + 1)
	r.wish(r.view + 1)
	r.synchronize()
	r.beat()
}

func (r *replica) wish(view uint64) {
	r.wishes[r.seat] = max(r.wishes[r.seat], view)
	r.env.Broadcast(committee.Encode(&message{NewView: &newView{r.wishes[r.seat], r.high}}))
}

func (r *replica) onNewView(raw *sim.Message, m *newView) {
	if r.finished != nil {
		r.env.Send(raw.From, committee.Encode(&message{Block: r.finished.block}))
		return
	}
	// The wish counts only with its certificate, so that a new leader extends a
	// block no lower than the lock of any honest member of the quorum.
	if b := r.need(raw, m.High.Block); b != nil {
		r.updateHigh(b, m.High)
		seat := r.Seat(raw.From)
		r.wishes[seat] = max(r.wishes[seat], m.View)
		r.synchronize()
	}
}

func (r *replica) synchronize() {
	if view := r.wishedBy(r.IsBlocking, max(r.view, r.wishes[r.seat])); view != 0 {
		r.wish(view)
	}
	if view := r.wishedBy(r.IsQuorum, r.view); view != 0 {
		r.enter(view)
	}
}

// wishedBy returns the highest view above floor that enough replicas have asked
// to reach or pass, or 0.
func (r *replica) wishedBy(enough func(quorum.NodeSet) bool, floor uint64) (best uint64) {
	for {
		var seats quorum.NodeSet
		lowest := ^uint64(0)
		for seat, view := range r.wishes {
			if view > floor {
				seats.Add(seat)
				lowest = min(lowest, view)
			}
		}
		if seats.Empty() || !enough(seats) {
			return best
		}
		best, floor = lowest, lowest
	}
}
