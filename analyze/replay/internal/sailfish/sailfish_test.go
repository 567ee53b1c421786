package sailfish

import (
	"crypto/sha256"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quorate/quorate/analyze/replay/internal/committee"
	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
)

// scripted is a machine that does one thing at the start.
type scripted func()

func (s scripted) Start()             { s() }
func (scripted) Receive(*sim.Message) {}
func (scripted) Timeout(sim.Timer)    {}

// play runs three of four with seed 0, so that b, c, d and a lead rounds 1 to 4.
// A node for which cast returns nil follows the protocol.
func play(t *testing.T, onBlocking bool, slots int, cast func(*node) scripted) *sim.Result {
	net, _ := fixtures.Example("four")
	config := sim.Config{Net: net, Members: net.All(), Slots: slots, Patience: time.Minute, Links: sim.Links{Delay: 10 * time.Millisecond}}
	r, err := sim.Run(t.Context(), config, func(w *sim.World) func(*sim.Env) (sim.Machine, error) {
		build := Protocol(onBlocking)(w)
		return func(env *sim.Env) (sim.Machine, error) {
			m, err := build(env)
			if script := cast(m.(*node)); script != nil {
				return script, err
			}
			return m, err
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func logOf(r *sim.Result) string {
	var values []string
	for _, d := range slices.Concat(r.Slots...) {
		values = append(values, d.Value)
	}
	return strings.Join(values, " ")
}

// parse reads "c2:abd" as c's vertex of round 2, which links to a, b and d.
func parse(text string) *vertex {
	name, links, _ := strings.Cut(text, ":")
	v := &vertex{body: &body{At: position{uint64(name[1] - '0'), uint32(name[0] - 'a')}, Command: name}}
	for _, letter := range links {
		v.links.Add(int(letter - 'a'))
	}
	v.Links = pack(v.links)
	return v
}

func TestCommitAndOrder(t *testing.T) {
	for name, c := range map[string]struct{ dag, onQuorum, onBlocking string }{
		"one vote":    {"a2:abc", "", ""},
		"two votes":   {"a2:abc b2:abc d2:acd", "", "b1"},
		"three votes": {"a2:abc b2:abc d2:abd", "b1", "b1"},
		"a leader commits the one that it reaches": {
			"c2:abc a2:acd d2:acd a3:acd b3:acd c3:acd", "b1 a1 c1 c2", "b1 a1 c1 c2"},
		"a no-vote quorum lets a leader pass over the last": {
			"c2:acd a2:acd d2:acd b2:abc a3:abc b3:abc c3:abc", "a1 c1 d1 c2", "a1 c1 d1 c2"},
		"without one its vertex and all above are ignored": {
			"c2:acd a2:acd d2:abd b2:abc a3:abc b3:abc c3:abc", "", "b1"},
		"a leader is reached through other vertices": {
			"a2:abc b2:acd d2:acd a3:abd b3:abd d3:abd b4:abd c4:abd d4:abd", "b1 a1 c1 d1 a2 b2 d2 d3", "b1 a1 c1 d1 a2 b2 d2 d3"},
	} {
		vertices := strings.Fields("a1 b1 c1 d1 " + c.dag)
		for range 2 { // the order of delivery must not matter
			for onBlocking, want := range map[bool]string{false: c.onQuorum, true: c.onBlocking} {
				r := play(t, onBlocking, 20, func(n *node) scripted {
					return func() {
						if n.seat == 0 {
							for _, text := range vertices {
								n.deliver(parse(text))
							}
						}
					}
				})
				if got := logOf(r); got != want {
					t.Errorf("%s, on blocking %t: got log %q, want %q", name, onBlocking, got, want)
				}
			}
			slices.Reverse(vertices)
		}
	}
}

// The first leader sends one vertex to a and c and another to d, helps the first
// as far as a and c can tell, and stops. All must deliver the first.
func TestBroadcastOutlastsAnEquivocatingSource(t *testing.T) {
	r := play(t, false, 1, func(n *node) scripted {
		if n.seat != 1 {
			return nil
		}
		return func() {
			first, second := parse("b1").body, parse("b1").body
			second.Command = "rival"
			ref := &reference{first.At, sha256.Sum256(committee.Encode(first))}
			n.env.Send(3, committee.Encode(&message{Phase: propose, Body: second}))
			for _, m := range []*message{{Phase: propose, Body: first}, {Phase: echo, Ref: ref}, {Phase: ready, Ref: ref}} {
				n.env.Send(0, committee.Encode(m))
				n.env.Send(2, committee.Encode(m))
			}
		}
	})
	if logOf(r) != "b1" || !r.Slots[0][0].Nodes.Equal(quorum.NewNodeSet(0, 2, 3)) {
		t.Errorf("got %+v", r.Slots)
	}
}

func TestMalformedMessagesAreDropped(t *testing.T) {
	play(t, false, 1, func(n *node) scripted {
		return func() {
			if _, err := n.check(&sim.Message{Bytes: committee.Encode(&message{Body: parse("a2:abc").body})}); err != nil {
				t.Errorf("a good proposal: %v", err)
			}
			for name, m := range map[string]*message{
				"another's vertex":  {Body: parse("b1").body},
				"too few links":     {Body: parse("a2:ab").body},
				"links to nobody":   {Body: parse("a2:abz").body},
				"links in round 1":  {Body: parse("a1:abc").body},
				"round 0":           {Body: parse("a0").body},
				"an outsider's":     {Phase: supply, Body: parse("z1").body},
				"an echo of no ref": {Phase: echo},
			} {
				if _, err := n.check(&sim.Message{Bytes: committee.Encode(m)}); err == nil {
					t.Errorf("%s was accepted", name)
				}
			}
		}
	})
}
