package scp

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/quorum"
)

var contests = flag.Int("contests", 500, "how many seeds the adversary tries")

// A contest pits three honest nodes of four against an adversary far worse than
// the simulator's: it picks every delivery and timeout, starts the nodes on
// different values, and has node d say anything valid to anyone.
type contest struct {
	*rand.Rand
	run        *run
	nodes      []*node
	mail       []letter
	muted      int
	decided    map[string]bool
	violations []string
}

// A letter is a statement or a timer on its way to a node.
type letter struct {
	to        int
	statement *statement
	timer     sim.Timer
}

type contestant struct {
	bench
	*contest
	place int
}

func (c *contestant) Broadcast([]byte)             {}
func (c *contestant) Decide(_ uint64, _, x string) { c.decided[x] = true }

func (c *contestant) After(_ time.Duration, t sim.Timer) {
	c.mail = append(c.mail, letter{to: c.place, timer: t})
}

// newContest lets sabotage break a rule in a node before each of its steps.
func newContest(net *quorum.Network, seed uint64, sabotage func(*balloting)) *contest {
	c := &contest{Rand: rand.New(rand.NewPCG(seed, 2)), decided: map[string]bool{}}
	o := testOptions()
	o.Combine = func([]string) string { return c.value() }
	c.run = newRun(newRoster(net, net.All(), anySignature), 1, o)
	watcher := newMonitor(net, net.All(), quorum.NewNodeSet(0, 1, 2), func(text string) { c.violations = append(c.violations, text) })
	for v := range 3 {
		n := must(c.run.newNode(&contestant{contest: c, place: v}, v, net.Node(v).QuorumSet, func(s *statement) {
			watcher.see(v, s)
			c.mail = append(c.mail, letter{to: (v + 1) % 3, statement: s}, letter{to: (v + 2) % 3, statement: s})
		}))
		n.slot(1).nomination.confirmed = []string{"x"}
		c.nodes = append(c.nodes, n)
		n.Start()
	}
	for range 150 {
		l := c.next()
		if n := c.nodes[l.to]; n.current == 1 {
			if sabotage(n.slot(1).balloting); l.statement != nil {
				n.handle(l.statement)
			} else {
				n.Timeout(l.timer)
			}
		}
	}
	return c
}

func (c *contest) value() string { return string(rune('x' + c.IntN(2) + c.IntN(4)/3)) }

// next picks a letter. For a while at a time, one node's messages are held up.
func (c *contest) next() letter {
	if c.IntN(12) == 0 {
		c.muted = c.IntN(3)
	}
	if len(c.mail) > 0 && c.IntN(4) > 0 {
		i := c.IntN(len(c.mail))
		if l := c.mail[i]; l.statement == nil || l.statement.from != c.muted && l.statement.Type == typePrepare || c.IntN(20) == 0 {
			c.mail = slices.Delete(c.mail, i, i+1)
			return l
		}
	}
	return c.lie(c.IntN(3))
}

// lie has d back some honest node's ballot, to some degree. It may take back what
// it said before, which no real node would let it do.
func (c *contest) lie(to int) letter {
	b := c.nodes[c.IntN(3)].slot(1).balloting.ballot
	b.Counter = max(b.Counter, 1)
	m := &prepare{Ballot: b, Prepared: &b, ACounter: c.Uint32N(b.Counter+1) * c.Uint32N(2), HCounter: b.Counter, CCounter: c.Uint32N(2)}
	p := pledges{Type: typePrepare, Prepare: m}
	switch c.IntN(8) {
	case 0:
		p = pledges{Type: typeCommit, Commit: &commit{b, b.Counter, b.Counter, 1 + c.Uint32N(b.Counter)}}
	case 1:
		m.Ballot = ballot{b.Counter + 1, c.value()}
	}
	set := c.nodes[to].slices
	c.nodes[to].slot(1).balloting.tally.put(newStatement(parse("prepare 0x"), 3, 1, set))
	return letter{to: to, statement: newStatement(p, 3, 1, set)}
}

func TestNoAdversaryBreaksSafety(t *testing.T) {
	net, decisions := example(t, "four"), 0
	for seed := range uint64(*contests) {
		c := newContest(net, seed, func(*balloting) {})
		if len(c.violations) > 0 || len(c.decided) > 1 {
			t.Fatalf("seed %d: decided %v; %q", seed, c.decided, c.violations)
		}
		decisions += len(c.decided)
	}
	if decisions < *contests/4 {
		t.Errorf("only %d of %d contests got as far as a decision", decisions, *contests)
	}
}

func TestMonitorsCatchBrokenRules(t *testing.T) {
	net := example(t, "four")
	for _, broken := range []struct {
		rule, monitor string
		sabotage      func(*balloting)
	}{
		{"a new ballot takes the value of h", "AcceptNeverContradictory", func(b *balloting) {
			if b.phase == typePrepare {
				b.h = nil
			}
		}},
		{"a quorum needs k members", "Agreement", func(b *balloting) { b.slices.k = 2 }},
		{"aCounter is at most prepared.counter", "message validity", func(b *balloting) { b.aCounter += 2 }},
	} {
		caught := false
		for seed := uint64(0); seed < 3000 && !caught; seed++ {
			caught = slices.ContainsFunc(newContest(net, seed, broken.sabotage).violations, func(v string) bool {
				return strings.HasPrefix(v, broken.monitor)
			})
		}
		if !caught {
			t.Errorf("%s did not notice nodes that ignore %q", broken.monitor, broken.rule)
		}
	}
}

func TestEverySimulatedRunIsMonitored(t *testing.T) {
	net := example(t, "four")
	config := sim.Config{
		Net: net, Members: net.All(), Slots: 1, Patience: time.Minute,
		Partitions: []sim.Partition{{Sides: []quorum.NodeSet{quorum.NewNodeSet(0, 1)}}},
	}
	r := must(sim.Run(t.Context(), config, func(w *sim.World) func(*sim.Env) (sim.Machine, error) {
		build := Protocol(testOptions())(w)
		return func(e *sim.Env) (sim.Machine, error) {
			m := must(build(e))
			m.(*node).slices.k = 2 // each side of the partition takes itself for a quorum
			return m, nil
		}
	}))
	if !slices.ContainsFunc(r.Violations, func(v string) bool { return strings.HasPrefix(v, "Agreement") }) {
		t.Errorf("the run %s with the violations %q", r.Outcome, r.Violations)
	}
}

// The same contradiction is a violation or not, by how many nodes lie.
func TestMonitorsBindOnlyNodesThatAreGuaranteedSafety(t *testing.T) {
	net := example(t, "four")
	for honest, want := range map[int]int{4: 2, 3: 2, 2: 0} {
		var got []string
		m := newMonitor(net, net.All(), quorum.NewNodeSet([]int{0, 1, 2, 3}[:honest]...), func(text string) { got = append(got, text) })
		m.see(0, newStatement(parse("externalize 1x h=1"), 0, 1, nil))
		m.see(1, newStatement(parse("externalize 1y h=1"), 1, 1, nil))
		kinds := map[string]bool{}
		for _, text := range got {
			kinds[strings.Split(text, ":")[0]] = true
		}
		if len(kinds) != want {
			t.Errorf("with %d honest nodes: %q", honest, got)
		}
	}
}
