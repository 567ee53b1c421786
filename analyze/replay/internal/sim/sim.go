// Package sim is a seeded discrete-event simulator for consensus protocols. It
// supplies virtual time, unreliable links, partitions, crashes and lying nodes,
// and judges the outcome. It knows nothing of any one protocol.
//
// A protocol is a deterministic [Machine] per node, which acts only through its
// [Env]. Links resend what they lose, so a message between two running nodes
// arrives once they are connected, though maybe late, twice or out of order.
package sim

import (
	"context"
	"io"
	"math/rand/v2"
	"time"

	"github.com/quorate/quorate/quorum"
)

// A Machine is one node's state machine. Calls never overlap or nest.
type Machine interface {
	Start()
	Receive(m *Message)
	Timeout(t Timer)
}

// A Protocol prepares one run and returns the constructor of its machines,
// which may share caches and monitors.
type Protocol func(w *World) func(*Env) (Machine, error)

// A Timer tells a machine which of its timers ran out. The fields are its own
// to use. Timers cannot be cancelled: a machine ignores those that are stale.
type Timer struct {
	Kind    int
	Slot, N uint64
}

// A Partition cuts the links between its sides. The nodes that it does not list
// form one more side.
type Partition struct {
	Sides []quorum.NodeSet
	From  time.Duration
	Until time.Duration // zero if it never heals
}

// A Crash stops nodes for good.
type Crash struct {
	Nodes quorum.NodeSet
	At    time.Duration
}

// Links say how each message travels.
type Links struct {
	Delay     time.Duration // the mean; each takes from half of it to one and a half
	Loss      float64       // the chance that an attempt fails
	Duplicate float64       // the chance of arriving twice
	Reorder   float64       // the chance of being held back while later ones pass
}

// A Config describes one run. Slots and Patience must be positive.
type Config struct {
	Net     *quorum.Network
	Members quorum.NodeSet // who takes part, unless down or unknown

	Down, Faulty quorum.NodeSet
	Partitions   []Partition
	Crashes      []Crash
	Links        Links

	Watch    quorum.NodeSet // if not empty, the nodes that have to decide
	OneValue bool           // all the nodes of a side propose the same value

	Slots    int
	Seed     uint64
	Patience time.Duration // how long to wait after the last decision, heal or crash

	// Overtime, if set, is called with each machine when the run has halted. The
	// run then goes on, with as much patience again.
	Overtime func(Machine)

	Tags bool // see Keys

	Protocol string    // its name, for the trace
	Trace    io.Writer // may be nil
}

// A World is one run. Machines may read it for what is common knowledge, and
// monitors for the rest.
type World struct {
	Config
	Keys    *Keys
	Running quorum.NodeSet // the nodes that have a machine, liars included
	Honest  quorum.NodeSet // those of them that do not lie

	rand     *rand.Rand
	now      time.Duration
	deadline time.Duration
	queue    queue
	envs     []*Env
	copies   [][]*Env // by node
	cuts     []cut
	messages int
	trace    *tracer
	judge    judge
	timeline timeline
	result   Result
}

// linger is how long a run goes on for nodes that should be unable to decide,
// once all others have.
const linger = 10 * time.Second

// Run simulates the protocol until everyone has decided, nothing is left to
// happen, or patience runs out.
func Run(ctx context.Context, c Config, protocol Protocol) (*Result, error) {
	w := &World{Config: c, Keys: newKeys(c.Net, c.Tags), rand: rand.New(rand.NewPCG(c.Seed, 0x71756f72617465))}
	if err := w.cast(); err != nil {
		return nil, err
	}
	w.judge = newJudge(w)
	w.trace = newTracer(w)
	w.scheduleFaults()
	newMachine := protocol(w)
	for _, e := range w.envs {
		var err error
		if e.machine, err = newMachine(e); err != nil {
			return nil, err
		}
		w.queue.push(event{to: e})
	}
	err := w.play(ctx)
	if err == nil && w.result.Outcome == Halted && w.Overtime != nil {
		w.beginOvertime()
		err = w.play(ctx)
	}
	if err != nil {
		return nil, err
	}
	return &w.result, w.trace.end(w.now, w.result.Outcome)
}

// play handles the events up to the deadline, and judges the run so far.
func (w *World) play(ctx context.Context) error {
	for !w.queue.empty() {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		ev := w.queue.pop()
		if ev.at > w.deadline || w.judge.undecided == 0 {
			w.queue.push(ev) // for overtime
			break
		}
		w.now = ev.at
		w.handle(ev)
	}
	w.result.Timeline = w.timeline.moments
	w.judge.conclude(&w.result)
	return nil
}

func (w *World) beginOvertime() {
	w.now, w.deadline = w.deadline, w.deadline+w.Patience
	for _, e := range w.envs {
		if w.now < e.crashAt {
			w.Overtime(e.machine)
		}
	}
}

func (w *World) handle(ev event) {
	if ev.to != nil && w.now >= ev.to.crashAt {
		return
	}
	switch what := ev.what.(type) {
	case *Message:
		w.trace.deliver(w.now, ev.to, what, ev.resent)
		ev.to.machine.Receive(what)
	case Timer:
		ev.to.machine.Timeout(what)
	case fault:
		what()
	default:
		ev.to.machine.Start()
	}
}

// scheduleFaults puts crashes and partitions on the timeline. Their effects
// need no event, since the whole schedule is known from the start.
func (w *World) scheduleFaults() {
	w.deadline = w.Patience
	announce := func(at time.Duration, action string, nodes quorum.NodeSet) {
		w.deadline = max(w.deadline, at+w.Patience)
		w.queue.push(event{at: at, what: fault(func() {
			w.timeline.moments = append(w.timeline.moments, Moment{First: at, Last: at, Action: action, Nodes: nodes})
			w.trace.fault(at, action, nodes)
		})})
	}
	for _, c := range w.Crashes {
		announce(c.At, "crashed", c.Nodes)
	}
	for _, p := range w.Partitions {
		for _, side := range p.sides(w.Honest)[1:] {
			announce(p.From, "cut off", side)
			if p.Until > 0 {
				announce(p.Until, "reconnected", side)
			}
		}
	}
}

// Violation records that a monitor saw a rule of the protocol broken.
func (w *World) Violation(text string) {
	const most = 20
	if len(w.result.Violations) < most {
		w.result.Violations = append(w.result.Violations, text)
		w.trace.violation(w.now, text)
	}
}
