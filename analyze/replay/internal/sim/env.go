package sim

import (
	"strconv"
	"time"

	"github.com/quorate/quorate/quorum"
)

// An Env is all that a machine can see and do.
type Env struct {
	Self  int         // the node's number in the network
	Set   *quorum.Set // the quorum set that it runs with and advertises
	Lying bool        // it is one of several copies; only monitors may ask

	world   *World
	machine Machine
	id      int
	side    int
	home    int // the honest node whose place in a partition it shares
	crashAt time.Duration
	arrival []time.Duration // by receiver: when the last message in order gets there
}

// A Message is what one call of Send or Broadcast sent. All its receivers share
// it and must not change it.
type Message struct {
	From  int // links are authenticated
	Bytes []byte
	id    int
}

// Now is the virtual time since the run began.
func (e *Env) Now() time.Duration { return e.world.now }

// Input is the value that this node would like decided in a slot. It is text
// that ends in "#" and the slot's number.
func (e *Env) Input(slot uint64) string { return e.proposer() + "#" + strconv.FormatUint(slot, 10) }

func (e *Env) proposer() string {
	switch {
	case e.world.OneValue:
		return sideName(e.side)
	case e.Lying:
		return e.world.Net.Label(e.Self) + "/" + sideName(e.side)
	}
	return e.world.Net.Label(e.Self)
}

// Sign signs with this node's stand-in key.
func (e *Env) Sign(payload []byte) []byte { return e.world.Keys.Sign(e.Self, payload) }

// After calls the machine's Timeout when d has passed.
func (e *Env) After(d time.Duration, t Timer) {
	e.world.queue.push(event{at: e.world.now + d, to: e, what: t})
}

// Broadcast sends to every other node, and not to the sender.
func (e *Env) Broadcast(data []byte) {
	m := e.message(data, -1)
	for _, to := range e.world.envs {
		if to.Self != e.Self {
			e.world.transmit(e, to, m)
		}
	}
}

// Send sends to one node. A message to oneself is free and takes no time.
func (e *Env) Send(to int, data []byte) {
	m := e.message(data, to)
	if to == e.Self {
		e.world.queue.push(event{at: e.world.now, to: e, what: m})
		return
	}
	for _, receiver := range e.world.copies[to] {
		e.world.transmit(e, receiver, m)
	}
}

func (e *Env) message(data []byte, to int) *Message {
	m := &Message{From: e.Self, Bytes: data, id: e.world.messages}
	e.world.messages++
	e.world.trace.send(e.world.now, e, to, m)
	return m
}

// Note puts a step on the timeline, where it reads "NODES action value". Equal
// steps of different nodes become one line, so the fewer kinds the better.
func (e *Env) Note(slot uint64, action, value string) {
	e.world.timeline.add(e.world.now, e, step{slot, action, value, e.Lying})
	e.world.trace.step(e.world.now, "step", e, slot, action, value)
}

// Decide outputs the value of a slot; action is the protocol's word for that.
// Slots count from 1, and those beyond the run's last are ignored.
func (e *Env) Decide(slot uint64, action, value string) {
	w := e.world
	if slot < 1 || slot > uint64(w.Slots) {
		return
	}
	w.timeline.add(w.now, e, step{slot, action, value, e.Lying})
	w.trace.step(w.now, "decide", e, slot, action, value)
	if !e.Lying {
		w.judge.record(e.Self, int(slot), value)
	}
}

// A Cache lets the machines of a run decode and check each message once between
// them. The zero value is ready for use.
type Cache[T any] struct{ entries []*cached[T] }

type cached[T any] struct {
	value T
	err   error
}

// Get returns what decode makes of the message, which must not depend on who
// receives it.
func (c *Cache[T]) Get(m *Message, decode func(*Message) (T, error)) (T, error) {
	for len(c.entries) <= m.id {
		c.entries = append(c.entries, nil)
	}
	if c.entries[m.id] == nil {
		value, err := decode(m)
		c.entries[m.id] = &cached[T]{value, err}
	}
	return c.entries[m.id].value, c.entries[m.id].err
}
