package scp

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
)

// A vector is what node a of stellar-core's library made of some inputs.
type vector struct {
	Seed  int
	Mode  string
	Sets  map[string]vectorSet `json:"quorum_sets"`
	Steps []struct {
		In   string
		Core []string
	}
	Externalized string
	SameSteps    int `json:"same_steps"`
}

type vectorSet struct {
	Threshold       int
	Validators      []string
	InnerQuorumSets []vectorSet
}

func (v vectorSet) set() quorum.Set {
	s := quorum.Set{Threshold: v.Threshold, Validators: v.Validators}
	for _, inner := range v.InnerQuorumSets {
		s.InnerSets = append(s.InnerSets, inner.set())
	}
	return s
}

// fromLive translates a statement from stellar-core's layout to the draft's.
func fromLive(text string) pledges {
	w := strings.Fields(text)
	at := func(i int) ballot { return ballot{number(w[i]), w[i+1]} }
	switch w[0] {
	case "N":
		votes, accepted := w[3:3+number(w[1])], w[3+number(w[1]):]
		voted := slices.DeleteFunc(votes, func(x string) bool { return has(accepted, x) })
		return pledges{Type: typeNominate, Nominate: &nominate{voted, accepted}}
	case "C":
		return pledges{Type: typeCommit, Commit: &commit{at(1), number(w[3]), number(w[5]), number(w[4])}}
	case "X":
		return pledges{Type: typeExternalize, Externalize: &externalize{at(1), number(w[3])}}
	}
	m := &prepare{Ballot: at(1), CCounter: number(w[7]), HCounter: number(w[8])}
	var prepared []ballot
	for _, p := range []ballot{at(3), at(5)} {
		if p.Value != "-" {
			prepared = append(prepared, ballot{uint32(min(int64(p.Counter), atMost(p.Value, m.Ballot))), p.Value})
		}
	}
	if slices.SortFunc(prepared, ballot.compare); len(prepared) > 0 {
		m.Prepared = &prepared[len(prepared)-1]
	}
	if len(prepared) == 2 {
		m.ACounter = uint32(atMost(m.Prepared.Value, prepared[0]) + 1)
	}
	return pledges{Type: typePrepare, Prepare: m}
}

// latest is the last nomination and the last ballot message of a node.
type latest struct{ nomination, ballot string }

// keep records a statement, less the counters that only stellar-core can reach.
func (l *latest) keep(b *bench, p pledges) {
	switch p.Type {
	case typeNominate:
		l.nomination = b.format(&p)
		return
	case typeCommit:
		m := *p.Commit
		m.Ballot.Counter = min(m.Ballot.Counter, counterCap)
		m.PreparedCounter, m.HCounter = min(m.PreparedCounter, m.Ballot.Counter), min(m.HCounter, m.Ballot.Counter)
		p.Commit = &m
	case typeExternalize:
		p.Externalize = &externalize{p.Externalize.Commit, min(p.Externalize.HCounter, counterCap)}
	}
	l.ballot = b.format(&p)
}

// A vectorBench proposes the value that the vector names.
type vectorBench struct {
	bench
	input, decided string
}

func (b *vectorBench) Input(uint64) string          { return b.input }
func (b *vectorBench) Decide(_ uint64, _, x string) { b.decided = x }

// fire runs out the timer of a kind that was set last, if any is pending.
func (b *vectorBench) fire(kind int) {
	for i, p := range slices.Backward(b.timers) {
		if p.timer.Kind == kind {
			b.timers = slices.Delete(b.timers, i, i+1)
			b.node.Timeout(p.timer)
			return
		}
	}
}

func (b *vectorBench) feed(in string) {
	switch first, rest, _ := strings.Cut(in, " "); first {
	case "nominate":
		b.input = rest
		b.node.Start()
	case "nomination":
		b.fire(roundTimer)
	case "ballot":
		b.fire(ballotTimer)
	default:
		if p := fromLive(rest); p.validate() == nil {
			b.node.handle(newStatement(p, b.node.roster.byID[strings.TrimSuffix(first, ":")], 1, b.node.slices))
		}
	}
}

func (v vector) check(t *testing.T) {
	set := v.Sets["*"].set()
	var nodes []quorum.Node
	for id := range set.Members() {
		nodes = append(nodes, quorum.Node{ID: id, QuorumSet: &set})
	}
	net, o, b := must(quorum.New(nodes)), testOptions(), &vectorBench{bench: bench{t: t}}
	o.Rule = leader.QSet
	self, _ := net.Index("a")
	var got, want latest
	b.node = must(newRun(newRoster(net, net.All(), anySignature), 1, o).newNode(b, self, &set, func(s *statement) { got.keep(&b.bench, s.pledges) }))
	b.node.previous = "prev"
	for i, step := range v.Steps {
		b.feed(step.In)
		for _, text := range step.Core {
			want.keep(&b.bench, fromLive(text))
		}
		if i < v.SameSteps && !got.matches(want, v.Mode == "nominate") {
			t.Fatalf("after step %d, %q: got %q, but stellar-core has %q", i+1, step.In, got, want)
		}
	}
	if b.decided != v.Externalized {
		t.Errorf("decided %q, but stellar-core decided %q", b.decided, v.Externalized)
	}
}

func (l *latest) matches(core latest, nominationToo bool) bool {
	ballot := l.ballot
	if unbounded := fmt.Sprint(" h=", counterCap); strings.HasPrefix(core.ballot, "externalize") && strings.HasSuffix(core.ballot, unbounded) {
		ballot, _, _ = strings.Cut(ballot, " h=")
		ballot += unbounded
	}
	return ballot == core.ballot && (!nominationToo || l.nomination == core.nomination)
}

func TestAgainstStellarCore(t *testing.T) {
	var file struct{ Vectors []vector }
	if err := json.Unmarshal(must(os.ReadFile(testkit.Shared(t, "scp-vectors/vectors.json"))), &file); err != nil || len(file.Vectors) == 0 {
		t.Fatalf("no vectors were read: %v", err)
	}
	for _, v := range file.Vectors {
		t.Run(fmt.Sprint(v.Mode, v.Seed), v.check)
	}
}
