package replay_test

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
)

// A named network lets a test name nodes as people do.
type named struct {
	*quorum.Network
	t *testing.T
}

func namedExample(t *testing.T, name string) named {
	net, err := fixtures.Example(name)
	if err != nil {
		t.Fatal(err)
	}
	return named{net, t}
}

func (n named) set(names string) (s quorum.NodeSet) {
	for name := range strings.FieldsSeq(names) {
		found, err := n.Lookup(name)
		if err != nil {
			n.t.Fatal(err)
		}
		s = s.Union(found)
	}
	return s
}

func run(t testing.TB, net *quorum.Network, s replay.Scenario) *replay.Result {
	t.Helper()
	r, err := replay.Run(t.Context(), net, s)
	if err != nil {
		t.Fatal(err)
	}
	if len(r.Violations) > 0 {
		t.Errorf("%q", r.Violations)
	}
	return r
}

func TestOutcomes(t *testing.T) {
	four := namedExample(t, "four")
	cut := func(side string, until time.Duration) []replay.Partition {
		return []replay.Partition{{Sides: []quorum.NodeSet{four.set(side)}, Until: until}}
	}
	for name, c := range map[string]struct {
		replay.Scenario
		want    replay.Outcome
		decided string
	}{
		"healthy":                {replay.Scenario{Slots: 3}, replay.Agreed, "a b c d"},
		"the leader down":        {replay.Scenario{Down: four.set("b")}, replay.Agreed, "a c d"},
		"the leader lying":       {replay.Scenario{Faulty: four.set("b")}, replay.Agreed, "a c d"},
		"two down":               {replay.Scenario{Down: four.set("a b")}, replay.Halted, ""},
		"all down":               {replay.Scenario{Down: four.All()}, replay.Halted, ""},
		"all lying":              {replay.Scenario{Faulty: four.All()}, replay.Halted, ""},
		"all lost":               {replay.Scenario{Loss: 1}, replay.Halted, ""},
		"halves":                 {replay.Scenario{Partitions: cut("a b", 0)}, replay.Halted, ""},
		"halves that heal":       {replay.Scenario{Partitions: cut("a b", time.Hour)}, replay.Agreed, "a b c d"},
		"one cut off":            {replay.Scenario{Partitions: cut("d", 0)}, replay.Agreed, "a b c"},
		"a straggler":            {replay.Scenario{Partitions: cut("d", time.Minute), Slots: 4}, replay.Agreed, "a b c d"},
		"two liars":              {replay.Scenario{Partitions: cut("d", 0), Faulty: four.set("a b")}, replay.Forked, "c d"},
		"a crash between slots":  {replay.Scenario{Crashes: []replay.Crash{{Nodes: four.set("a b"), At: 3 * time.Second}}, Slots: 2}, replay.Halted, "a b c d"},
		"a crash that is spared": {replay.Scenario{Crashes: []replay.Crash{{Nodes: four.set("a"), At: 3 * time.Second}}, Slots: 2}, replay.Agreed, "b c d"},
	} {
		r := run(t, four.Network, c.Scenario)
		var decided quorum.NodeSet
		_, decisions := r.Decided()
		for _, d := range decisions {
			decided = decided.Union(d.Nodes)
		}
		if r.Outcome != c.want || !decided.Equal(four.set(c.decided)) {
			t.Errorf("%s: %s, and %v decided", name, r.Outcome, four.IDs(decided))
		}
	}
}

// Where hashes are accepted unseen, a blocking set can confirm one that the rest
// never will. It then votes for nothing new, and nothing new reaches a quorum.
func TestWithheldPreimagesStallOnlyConfirm(t *testing.T) {
	four := namedExample(t, "four")
	for step, want := range map[replay.Preimage]replay.Outcome{
		replay.BeforeVote: replay.Agreed, replay.BeforeAccept: replay.Agreed, replay.BeforeConfirm: replay.Halted,
	} {
		for seed := range uint64(5) {
			for _, rule := range []leader.Rule{leader.Draft, leader.QSet} {
				r := run(t, four.Network, replay.Scenario{Preimage: step, Withhold: four.set("c d"), Seed: seed, Rule: rule})
				stalled := slices.ContainsFunc(r.Timeline, func(m replay.Moment) bool {
					return m.Action == "confirmed as nominated" && m.Nodes.Equal(four.set("a b"))
				})
				if r.Outcome != want || stalled != (want == replay.Halted) {
					t.Errorf("%s, %s, seed %d: %s; a and b alone confirmed: %v", step, rule, seed, r.Outcome, stalled)
				}
			}
		}
	}
}

func TestLaterPreimagesHideTheirDelay(t *testing.T) {
	four := namedExample(t, "four")
	elapsed := func(step replay.Preimage) time.Duration {
		return run(t, four.Network, replay.Scenario{Preimage: step, PreimageDelay: time.Second, Delay: 200 * time.Millisecond}).Elapsed()
	}
	vote, accept, confirm := elapsed(replay.BeforeVote), elapsed(replay.BeforeAccept), elapsed(replay.BeforeConfirm)
	if vote <= accept || accept <= confirm || confirm < time.Second {
		t.Errorf("vote took %v, accept %v and confirm %v", vote, accept, confirm)
	}
}

func TestTraceIsRepeatableAndSigned(t *testing.T) {
	net := namedExample(t, "tier1")
	trace := func(seed uint64) []byte {
		var buf bytes.Buffer
		run(t, net.Network, replay.Scenario{Seed: seed, Faulty: net.set("alder-1"), Loss: 0.2, Reorder: 0.2, Duplicate: 0.1, Trace: &buf})
		return buf.Bytes()
	}
	first := trace(1)
	if !bytes.Equal(first, trace(1)) {
		t.Error("one seed gave two traces")
	}
	header, events, _ := bytes.Cut(first, []byte("\n"))
	if bytes.HasSuffix(trace(2), events) {
		t.Error("two seeds gave one trace")
	}
	var line struct {
		Version  int
		Keys     map[string][]byte
		From     string
		Envelope []byte
	}
	sent := 0
	for text := range bytes.Lines(first) {
		line.Envelope = nil
		if err := json.Unmarshal(text, &line); err != nil || line.Version != 1 {
			t.Fatalf("%s after %s: %v", text, header, err)
		}
		if n := len(line.Envelope); n > 0 {
			sent++
			if key := quorum.Key(line.From); !bytes.Equal(line.Envelope[4:36], key[:]) ||
				!ed25519.Verify(line.Keys[line.From], line.Envelope[:n-68], line.Envelope[n-64:]) {
				t.Fatalf("not signed by its sender: %s", text)
			}
		}
	}
	if sent < net.Len() {
		t.Errorf("only %d messages were sent", sent)
	}
}

func TestBadScenarios(t *testing.T) {
	four := namedExample(t, "four")
	for want, s := range map[string]replay.Scenario{
		"no protocol":        {Protocol: "paxos"},
		"number of slots":    {Slots: -1},
		"chance of loss":     {Loss: math.NaN()},
		"from 0 to 24h":      {Delay: -1},
		"not in the network": {Down: quorum.NewNodeSet(4)},
		"down and faulty":    {Down: four.set("a"), Faulty: four.set("a")},
		"two sides":          {Partitions: []replay.Partition{{Sides: []quorum.NodeSet{four.set("a b"), four.set("b")}}}},
		"heal after":         {Partitions: []replay.Partition{{From: 2, Until: 1}}},
		"vote, accept or":    {Preimage: "never"},
		"only if a step":     {Withhold: four.set("a")},
	} {
		if _, err := replay.Run(t.Context(), four.Network, s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := replay.Run(ctx, four.Network, replay.Scenario{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gave %v", err)
	}
}
