package sim

import (
	"encoding/json"
	"time"

	"github.com/quorate/quorate/quorum"
)

// A tracer writes JSON Lines. A nil tracer writes nothing.
type tracer struct {
	net *quorum.Network
	enc *json.Encoder
	err error
}

type traceHeader struct {
	Format   string            `json:"format"`
	Version  int               `json:"version"`
	Protocol string            `json:"protocol"`
	Seed     uint64            `json:"seed"`
	Slots    int               `json:"slots"`
	Down     []string          `json:"down"`
	Faulty   []string          `json:"faulty"`
	Keys     map[string][]byte `json:"keys"`
}

type traceEvent struct {
	Time     int64    `json:"time_ms"`
	Event    string   `json:"event"`
	From     string   `json:"from,omitempty"`
	To       string   `json:"to,omitempty"`
	Node     string   `json:"node,omitempty"`
	Copy     string   `json:"copy,omitempty"`
	Nodes    []string `json:"nodes,omitempty"`
	Message  int      `json:"message,omitempty"`
	Resent   int      `json:"resent,omitempty"`
	Envelope []byte   `json:"envelope,omitempty"`
	Slot     uint64   `json:"slot,omitempty"`
	Action   string   `json:"action,omitempty"`
	Value    string   `json:"value,omitempty"`
	Text     string   `json:"text,omitempty"`
	Outcome  Outcome  `json:"outcome,omitempty"`
}

func newTracer(w *World) *tracer {
	if w.Trace == nil {
		return nil
	}
	t := &tracer{net: w.Net, enc: json.NewEncoder(w.Trace)}
	t.enc.SetEscapeHTML(false)
	header := traceHeader{"quorate-trace", 1, w.Protocol, w.Seed, w.Slots, w.Net.IDs(w.Down), w.Net.IDs(w.Faulty), map[string][]byte{}}
	for v := range w.Running.All() {
		header.Keys[w.Net.Node(v).ID] = w.Keys.Public(v)
	}
	t.err = t.enc.Encode(header)
	return t
}

func (t *tracer) write(now time.Duration, e *Env, ev traceEvent) {
	if e != nil && e.Lying {
		ev.Copy = sideName(e.side)
	}
	if ev.Time = now.Milliseconds(); t.err == nil {
		t.err = t.enc.Encode(ev)
	}
}

func (t *tracer) send(now time.Duration, e *Env, to int, m *Message) {
	if t == nil {
		return
	}
	ev := traceEvent{Event: "send", From: t.net.Node(e.Self).ID, Message: m.id + 1, Envelope: m.Bytes}
	if to >= 0 {
		ev.To = t.net.Node(to).ID
	}
	t.write(now, e, ev)
}

func (t *tracer) deliver(now time.Duration, e *Env, m *Message, resent int) {
	if t != nil {
		t.write(now, e, traceEvent{Event: "receive", Node: t.net.Node(e.Self).ID, Message: m.id + 1, Resent: resent})
	}
}

func (t *tracer) step(now time.Duration, event string, e *Env, slot uint64, action, value string) {
	if t != nil {
		t.write(now, e, traceEvent{Event: event, Node: t.net.Node(e.Self).ID, Slot: slot, Action: action, Value: value})
	}
}

func (t *tracer) fault(now time.Duration, action string, nodes quorum.NodeSet) {
	if t != nil {
		t.write(now, nil, traceEvent{Event: "fault", Action: action, Nodes: t.net.IDs(nodes)})
	}
}

func (t *tracer) violation(now time.Duration, text string) {
	if t != nil {
		t.write(now, nil, traceEvent{Event: "violation", Text: text})
	}
}

func (t *tracer) end(now time.Duration, outcome Outcome) error {
	if t == nil {
		return nil
	}
	t.write(now, nil, traceEvent{Event: "end", Outcome: outcome})
	return t.err
}
