package scp

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
)

// A bench holds one node, whose peers and clock the test plays.
type bench struct {
	t      *testing.T
	node   *node
	now    time.Duration
	timers []pending
	output []string
}

type pending struct {
	at    time.Duration
	timer sim.Timer
}

func (b *bench) Now() time.Duration          { return b.now }
func (b *bench) Input(slot uint64) string    { return fmt.Sprint("own", slot) }
func (b *bench) Sign([]byte) []byte          { return nil }
func (b *bench) Note(uint64, string, string) {}

func (b *bench) After(d time.Duration, t sim.Timer) {
	b.timers = append(b.timers, pending{b.now + d, t})
}

func (b *bench) Decide(slot uint64, _, value string) {
	b.output = append(b.output, fmt.Sprintf("decide %d %s", slot, value))
}

func (b *bench) Broadcast(data []byte) {
	s, err := b.node.roster.open(data)
	if err != nil {
		b.t.Fatalf("the node sent a bad envelope: %v", err)
	}
	b.output = append(b.output, b.format(&s.pledges))
}

func (b *bench) wait(d time.Duration) {
	end := b.now + d
	for {
		slices.SortStableFunc(b.timers, func(x, y pending) int { return int(x.at.Milliseconds() - y.at.Milliseconds()) })
		if len(b.timers) == 0 || b.timers[0].at > end {
			b.now = end
			return
		}
		next := b.timers[0]
		b.now, b.timers = next.at, b.timers[1:]
		b.node.Timeout(next.timer)
	}
}

func example(t testing.TB, name string) *quorum.Network {
	t.Helper()
	net, err := fixtures.Example(name)
	if err != nil {
		t.Fatal(err)
	}
	return net
}

func anySignature(int, []byte, []byte) bool { return true }

func testOptions() Options {
	return Options{Rule: leader.Draft, Valid: func(_ uint64, x string) bool { return x != "bad" }}
}

// play runs a transcript on one node of an example network. "b,c: MESSAGE" has
// peers send it, "slot N" sets the slot that they speak of, "wait D" lets time
// pass, and the "> OUTPUT" lines after each are all that the node does in reply.
func play(t *testing.T, network, self string, o Options, transcript string) {
	t.Helper()
	playOn(t, example(t, network), self, o, transcript)
}

// playOn is play on any network. The line "waive" calls WaiveOwnMessage.
func playOn(t *testing.T, net *quorum.Network, self string, o Options, transcript string) {
	t.Helper()
	b, slot := &bench{t: t}, uint64(1)
	r := newRun(newRoster(net, net.All(), anySignature), 2, o)
	v, _ := net.Index(self)
	var err error
	if b.node, err = r.newNode(b, v, net.Node(v).QuorumSet, func(*statement) {}); err != nil {
		t.Fatal(err)
	}
	b.node.Start()
	last := "start"
	for line := range strings.Lines(strings.TrimSpace(transcript) + "\nwait 0s") {
		line, _, _ = strings.Cut(line, "//")
		switch line = strings.TrimSpace(line); {
		case line == "":
			continue
		case line[0] == '>':
			if len(b.output) == 0 || b.output[0] != line[2:] {
				t.Fatalf("after %q: got %q, want %q", last, b.output, line[2:])
			}
			b.output = b.output[1:]
			continue
		case len(b.output) > 0:
			t.Fatalf("after %q: unexpected %q", last, b.output)
		}
		if d, ok := strings.CutPrefix(line, "wait "); ok {
			b.wait(must(time.ParseDuration(d)))
		} else if n, ok := strings.CutPrefix(line, "slot "); ok {
			slot = uint64(number(n))
		} else if line == "waive" {
			WaiveOwnMessage(b.node)
		} else {
			senders, text, _ := strings.Cut(line, ": ")
			for id := range strings.SplitSeq(senders, ",") {
				u, _ := net.Index(id)
				set := r.roster.publish(net.Node(u).QuorumSet)
				if s, err := r.roster.open(seal(&wireStatement{nodeID{Ed25519: quorum.Key(id)}, slot, set.hash, parse(text)}, b.Sign)); err == nil {
					b.node.handle(s)
				}
			}
		}
		last = line
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func number(s string) uint32 { return uint32(must(strconv.ParseUint("0"+s, 10, 32))) }

// parse reads "nominate voted=x,y accepted=z", "prepare 2x p=1y a=1 h=1 c=1",
// "commit 2x p=2 h=2 c=1" or "externalize 1x h=2". Zero fields are left out.
func parse(text string) pledges {
	words, field := strings.Fields(text), map[string]string{}
	for _, word := range words[1:] {
		if key, value, ok := strings.Cut(word, "="); ok {
			field[key] = value
		}
	}
	ballotOf := func(s string) ballot {
		value := strings.TrimLeft(s, "0123456789")
		return ballot{number(strings.TrimSuffix(s, value)), value}
	}
	list := func(s string) []string { return strings.FieldsFunc(s, func(r rune) bool { return r == ',' }) }
	h, c := number(field["h"]), number(field["c"])
	switch words[0] {
	case "nominate":
		return pledges{Type: typeNominate, Nominate: &nominate{list(field["voted"]), list(field["accepted"])}}
	case "commit":
		return pledges{Type: typeCommit, Commit: &commit{ballotOf(words[1]), number(field["p"]), h, c}}
	case "externalize":
		return pledges{Type: typeExternalize, Externalize: &externalize{ballotOf(words[1]), h}}
	}
	m := &prepare{ballotOf(words[1]), nil, number(field["a"]), h, c}
	if field["p"] != "" {
		m.Prepared = new(ballotOf(field["p"]))
	}
	return pledges{Type: typePrepare, Prepare: m}
}

func (b *bench) format(p *pledges) string {
	name := func(x ballot) string { return fmt.Sprint(x.Counter, x.Value) }
	var text string
	switch p.Type {
	case typeNominate:
		text = "nominate voted=" + strings.Join(p.Nominate.Voted, ",") + " accepted=" + strings.Join(p.Nominate.Accepted, ",")
	case typeCommit:
		m := p.Commit
		text = fmt.Sprintf("commit %s p=%d h=%d c=%d", name(m.Ballot), m.PreparedCounter, m.HCounter, m.CCounter)
	case typeExternalize:
		text = fmt.Sprintf("externalize %s h=%d", name(p.Externalize.Commit), p.Externalize.HCounter)
	default:
		m, prepared := p.Prepare, ""
		if m.Prepared != nil {
			prepared = name(*m.Prepared)
		}
		text = fmt.Sprintf("prepare %s p=%s a=%d h=%d c=%d", name(m.Ballot), prepared, m.ACounter, m.HCounter, m.CCounter)
	}
	return strings.Join(slices.DeleteFunc(strings.Fields(text), func(word string) bool {
		return strings.HasSuffix(word, "=") || strings.HasSuffix(word, "=0")
	}), " ")
}
