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
)

var phaseNames = []string{propose: "propose", echo: "echo", ready: "ready", request: "request", supply: "supply"}

// A listener is a machine that only receives.
type listener func(*sim.Message)

func (listener) Start()                   {}
func (l listener) Receive(m *sim.Message) { l(m) }
func (listener) Timeout(sim.Timer)        {}

// replies tells node a of the rival vertices x and y that b has for round 1, in
// steps such as "c echo x". It returns what d hears from a about them, and which
// of them a delivers.
func replies(t *testing.T, steps string) (heard []string, delivered string) {
	bodies, names := map[string]*body{}, map[digest]string{}
	for _, name := range []string{"x", "y"} {
		bodies[name] = &body{At: position{1, 1}, Command: name}
		names[sha256.Sum256(committee.Encode(bodies[name]))] = name
	}
	var a *node
	var envs [4]*sim.Env
	script := scripted(func() {
		for step := range strings.SplitSeq(steps, ",") {
			words := strings.Fields(step)
			m, v := &message{Phase: phase(slices.Index(phaseNames, words[1]))}, bodies[words[2]]
			if m.Phase == propose || m.Phase == supply {
				m.Body = v
			} else {
				m.Ref = &reference{v.At, sha256.Sum256(committee.Encode(v))}
			}
			envs[words[0][0]-'a'].Send(0, committee.Encode(m))
		}
	})
	listen := listener(func(raw *sim.Message) {
		if m, err := a.check(raw); err == nil && names[m.Digest] != "" {
			heard = append(heard, phaseNames[m.phase]+" "+names[m.Digest])
		}
	})
	net, _ := fixtures.Example("four")
	config := sim.Config{Net: net, Members: net.All(), Slots: 1, Patience: time.Second / 2}
	_, err := sim.Run(t.Context(), config, func(w *sim.World) func(*sim.Env) (sim.Machine, error) {
		return func(env *sim.Env) (sim.Machine, error) {
			if envs[env.Self] = env; env.Self > 0 {
				return []sim.Machine{1: script, 2: scripted(func() {}), 3: listen}[env.Self], nil
			}
			m, err := Protocol(false)(w)(env)
			a = m.(*node)
			return m, err
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	if v := a.layer(1).vertices[1]; v != nil {
		delivered = v.Command
	}
	return heard, delivered
}

func TestBroadcastRules(t *testing.T) {
	for name, c := range map[string]struct{ steps, heard, delivered string }{
		"only the first proposal is echoed":     {"b propose x, b propose y, b propose x", "echo x", ""},
		"a supplied vertex is not echoed":       {"c supply x", "", ""},
		"a blocking set of echoes is too few":   {"b echo x, c echo x, c echo x, d echo y", "", ""},
		"a quorum of echoes makes ready":        {"b echo x, c echo x, d echo x", "ready x", ""},
		"one ready is too few":                  {"b ready x, b ready x", "", ""},
		"a blocking set of readies is joined":   {"b ready x, c ready x", "ready x", ""},
		"a node is ready once":                  {"b echo x, c echo x, d echo x, b ready y, c ready y", "ready x", ""},
		"a blocking set does not deliver":       {"c supply x, b echo x, c echo x, d echo x, b ready x", "ready x", ""},
		"a quorum of readies delivers":          {"c supply x, b ready x, c ready x", "ready x", "x"},
		"a missing vertex is asked of echoers":  {"d echo x, b ready x, c ready x, d ready x", "ready x, request x", ""},
		"a vertex is supplied on request":       {"b propose x, d request x, d request y", "echo x, supply x", ""},
		"one vertex is delivered in a position": {"c supply x, c supply y, b ready y, c ready y, b ready x, c ready x, d ready x", "ready y", "x"},
	} {
		if heard, delivered := replies(t, c.steps); strings.Join(heard, ", ") != c.heard || delivered != c.delivered {
			t.Errorf("%s: a sent %q and delivered %q, want %q and %q", name, heard, delivered, c.heard, c.delivered)
		}
	}
}
