// Package scp implements the Stellar Consensus Protocol as the Internet-Draft
// draft-mazieres-dinrg-scp-06 specifies it, as a state machine for package sim.
// docs/scp.md lists the choices made where the draft is silent.
package scp

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
)

// Options choose among variants of the protocol.
type Options struct {
	Rule leader.Rule

	// SlotOffset is added to a slot's number where it is hashed to choose leaders,
	// as if the run began that much later in the network's life.
	SlotOffset uint64

	Preimage      Preimage
	PreimageDelay time.Duration  // how long fetching one takes
	Withhold      quorum.NodeSet // never get those of a first round's proposals

	// The application's functions. By default a value is valid if it names its
	// slot, and candidates combine to their union.
	Valid   func(slot uint64, value string) bool
	Combine func(sorted []string) string
}

func (o Options) withDefaults() Options {
	if o.Valid == nil {
		o.Valid = func(slot uint64, value string) bool {
			i := strings.LastIndexByte(value, '#')
			return i >= 0 && value[i+1:] == strconv.FormatUint(slot, 10)
		}
	}
	if o.Combine == nil {
		o.Combine = func(sorted []string) string { return strings.Join(sorted, "+") }
	}
	return o
}

// Protocol returns SCP for the simulator, with every run monitored.
func Protocol(o Options) sim.Protocol {
	return func(w *sim.World) func(*sim.Env) (sim.Machine, error) {
		run := newRun(newRoster(w.Net, w.Running, w.Keys.Verify), w.Slots, o)
		watcher := newMonitor(w.Net, w.Running, w.Honest, w.Violation)
		return func(e *sim.Env) (sim.Machine, error) {
			return run.newNode(e, e.Self, e.Set, func(s *statement) { watcher.see(e.Self, s) })
		}
	}
}

// A run is what the nodes of one simulation share.
type run struct {
	options  Options
	roster   *roster
	library  library
	lastSlot uint64
	opened   sim.Cache[*statement]
	leaders  leader.Pool
}

func newRun(r *roster, slots int, o Options) *run {
	return &run{options: o.withDefaults(), roster: r, library: library{byHash: map[string]int{}}, lastSlot: uint64(slots)}
}

// A host is the part of sim.Env that a node uses.
type host interface {
	Now() time.Duration
	Input(slot uint64) string
	Sign(payload []byte) []byte
	After(time.Duration, sim.Timer)
	Broadcast([]byte)
	Note(slot uint64, action, value string)
	Decide(slot uint64, action, value string)
}

// The kinds of timer.
const (
	slotTimer = iota
	roundTimer
	fetchTimer
	ballotTimer
	capTimer
)

func timer(kind int, slot, n uint64) sim.Timer { return sim.Timer{Kind: kind, Slot: slot, N: n} }

// A node runs one slot after another.
type node struct {
	*run
	host     host
	watch    func(*statement) // sees all that the node sends
	id       string
	key      [32]byte
	place    int
	slices   *sliceSet
	election *leader.Election

	current  uint64 // the first slot that is not externalized
	previous string // the value of the slot before it
	slots    map[uint64]*slot
	held     map[string]bool // pre-images by hash: false while awaited
	waived   bool            // see WaiveOwnMessage
}

func (r *run) newNode(h host, v int, set *quorum.Set, watch func(*statement)) (*node, error) {
	net := r.roster.net
	id := net.Node(v).ID
	config := leader.Config{Rule: r.options.Rule, Set: set, Self: id}
	if config.Rule == leader.Quality {
		// Without a weight of their own, nodes that list only each other would wait for ever.
		config.Validators = leader.Rate(net, set).Including(net.Node(v)).Validators
	}
	election, err := r.leaders.New(config)
	if err != nil && config.Rule == leader.Quality {
		// Nobody is rated above LOW, so stellar-core could not use this rule either.
		election, err = leader.New(leader.Config{Rule: leader.QSet, Set: set, Self: id})
	}
	if err != nil {
		return nil, fmt.Errorf("the leaders of %s: %w", net.Label(v), err)
	}
	return &node{
		run: r, host: h, watch: watch, id: id, key: quorum.Key(id), place: r.roster.byID[id],
		slices: r.roster.publish(set), election: election,
		current: 1, slots: map[uint64]*slot{}, held: map[string]bool{},
	}, nil
}

// Start begins slot 1.
func (n *node) Start() { n.slot(1).start() }

// Receive handles an envelope. One that is invalid or stale is dropped.
func (n *node) Receive(m *sim.Message) {
	if s, err := n.opened.Get(m, func(m *sim.Message) (*statement, error) { return n.roster.open(m.Bytes) }); err == nil {
		n.handle(s)
	}
}

func (n *node) handle(s *statement) {
	if s.from != n.place && n.current <= s.slot && s.slot <= n.lastSlot {
		n.slot(s.slot).receive(s)
	}
}

// Timeout handles a timer.
func (n *node) Timeout(t sim.Timer) {
	switch {
	case t.Slot != n.current:
	case t.Kind == slotTimer:
		n.slot(t.Slot).start()
	default:
		n.slot(t.Slot).timeout(t)
	}
}

func (n *node) slot(index uint64) *slot {
	if n.slots[index] == nil {
		n.slots[index] = n.newSlot(index)
	}
	return n.slots[index]
}

// finish outputs the current slot and forgets it. The links go on offering its
// EXTERNALIZE to stragglers.
func (n *node) finish(value string, next time.Duration) {
	n.host.Decide(n.current, "externalized", value)
	delete(n.slots, n.current)
	if n.current, n.previous = n.current+1, value; n.current <= n.lastSlot {
		n.host.After(max(0, next-n.host.Now()), timer(slotTimer, n.current, 0))
	}
}
