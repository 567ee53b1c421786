// Package committee is what HotStuff and Sailfish share: a fixed list of members
// whose quorums are common knowledge, a rotation of leaders, timeouts, and an
// encoding.
package committee

import (
	"time"

	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/quorum"
)

// A Committee is the members of one run. It numbers them afresh, as seats, so
// that no test pays for the rest of the network.
type Committee struct {
	net     *quorum.Network // numbered by seat; has seats for nodes that are only mentioned
	members quorum.NodeSet
	order   []int // the members' seats
	seats   map[int]int
	nodes   []int // by seat
	offset  uint64
	timeout time.Duration
}

// New seats the members of a run.
func New(w *sim.World) *Committee {
	c := &Committee{net: w.Net.Subnetwork(w.Members), seats: map[int]int{}, timeout: max(time.Second, 10*w.Links.Delay)}
	c.nodes = make([]int, c.net.Len())
	for v := range w.Members.All() {
		seat, _ := c.net.Index(w.Net.Node(v).ID)
		c.members.Add(seat)
		c.order, c.seats[v], c.nodes[seat] = append(c.order, seat), seat, v
	}
	c.offset = w.Seed % uint64(max(1, len(c.order)))
	return c
}

// Size is the number of members.
func (c *Committee) Size() int { return len(c.order) }

// Seats is one more than the highest seat.
func (c *Committee) Seats() int { return len(c.nodes) }

// Has reports whether a member has the seat.
func (c *Committee) Has(seat int) bool { return c.members.Has(seat) }

// Seat returns the seat of a member, given its number in the network.
func (c *Committee) Seat(node int) int { return c.seats[node] }

// Node is the inverse of Seat.
func (c *Committee) Node(seat int) int { return c.nodes[seat] }

// IsQuorum reports whether the seats contain a quorum.
func (c *Committee) IsQuorum(seats quorum.NodeSet) bool { return !c.net.GreatestQuorum(seats).Empty() }

// IsBlocking reports whether the seats meet every quorum.
func (c *Committee) IsBlocking(seats quorum.NodeSet) bool { return !c.IsQuorum(c.members.Minus(seats)) }

// Leader returns the seat that leads a view or round. Members take turns in the
// order of their identities, and the seed chooses who starts.
func (c *Committee) Leader(turn uint64) int {
	n := uint64(len(c.order))
	return c.order[(turn%n+c.offset)%n]
}

// Timeout is how long to wait for a leader after so many have failed in a row.
// It grows without bound, so that it outlasts any delay in the end.
func (c *Committee) Timeout(failures uint64) time.Duration {
	return c.timeout + c.timeout/4*time.Duration(failures)
}
