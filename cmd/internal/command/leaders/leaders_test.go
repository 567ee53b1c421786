package leaders

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
)

func runLeaders(ctx context.Context, stdin []byte, stdout, stderr io.Writer, args ...string) error {
	cmd := New()
	cmd.SilenceErrors, cmd.SilenceUsage = true, true
	cmd.SetIn(bytes.NewReader(stdin))
	cmd.SetOut(stdout)
	cmd.SetErr(stderr)
	cmd.SetArgs(args)
	return cmd.ExecuteContext(ctx)
}

type leaderLine struct {
	Slot  uint64
	Rule  string
	Steps []struct {
		Round   uint32
		Leaders []string
	}
	Signer     string
	SignerStep int    `json:"signer_step"`
	Kind       uint32 `json:"unknown_value_kind"`
}

func decodeLeaderLines[T any](t *testing.T, text []byte) (values []T) {
	t.Helper()
	for line := range bytes.Lines(text) {
		var value T
		if err := json.Unmarshal(line, &value); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		values = append(values, value)
	}
	return values
}

func leaderLines(t *testing.T, stdin []byte, args ...string) ([]leaderLine, string) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if err := runLeaders(t.Context(), stdin, &stdout, &stderr, append(args, "--json")...); err != nil {
		t.Fatal(err)
	}
	return decodeLeaderLines[leaderLine](t, stdout.Bytes()), stderr.String()
}

func TestLeadersPredictRealLedgers(t *testing.T) {
	type row struct {
		Slot            uint64
		Rule, Predicted string
		Signer          string `json:"actual_signer"`
		Round           uint32 `json:"predicted_round"`
		Second          string `json:"predicted_second"`
		SecondRound     uint32 `json:"predicted_second_round"`
		SignerStep      int    `json:"signer_step"`
	}
	for _, name := range []string{"pubnet-p21", "pubnet-p26", "futurenet-p25"} {
		dir := testkit.Shared(t, "ledgers/"+name)
		text, err := os.ReadFile(filepath.Join(dir, "expected.jsonl"))
		if err != nil {
			t.Fatal(err)
		}
		want := decodeLeaderLines[row](t, text)
		lines, _ := leaderLines(t, nil, filepath.Join(dir, "validators.cfg"), "--ledgers", dir)
		if len(lines) != len(want) {
			t.Fatalf("%s: %d slots, want %d", name, len(lines), len(want))
		}
		for i, l := range lines {
			if got := (row{l.Slot, l.Rule, l.Steps[0].Leaders[0], l.Signer, l.Steps[0].Round, l.Steps[1].Leaders[0], l.Steps[1].Round, l.SignerStep}); got != want[i] {
				t.Errorf("%s: got %+v, want %+v", name, got, want[i])
			}
		}
	}
}

func tier1Onlooker(t testing.TB, rule leader.Rule) *leader.Election {
	t.Helper()
	net, _ := fixtures.Example("tier1")
	e, err := leader.ForOnlooker(net, net.Node(net.Core().First()).QuorumSet, rule)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// A ledgerChain writes ledger records, each signed by a leader of its slot.
type ledgerChain struct {
	file, value        []byte
	parent             [32]byte
	sequence, protocol uint32
}

func (c *ledgerChain) add(t *testing.T, protocol, kind uint32, signerStep int) {
	rule := leader.QSet
	if c.sequence++; c.protocol >= 22 {
		rule = leader.Quality
	}
	schedule := tier1Onlooker(t, rule).Start(uint64(c.sequence), c.value)
	signer := quorum.Key("a stranger")
	for range signerStep {
		step, _ := schedule.Next()
		signer = quorum.Key(step.Added[0])
	}
	u32 := func(n uint32) []byte { return binary.BigEndian.AppendUint32(nil, n) }
	if c.value = slices.Concat(c.parent[:], make([]byte, 12), u32(kind)); kind != 0 {
		c.value = slices.Concat(c.value, u32(0), signer[:], u32(64), make([]byte, 64))
	}
	header := slices.Concat(u32(protocol), c.parent[:], c.value, make([]byte, 64), u32(c.sequence), make([]byte, 172))
	c.parent, c.protocol = sha256.Sum256(header), protocol
	c.file = slices.Concat(c.file, u32(1<<31|uint32(len(header)+36)), c.parent[:], header, u32(0))
}

func TestLeadersFollowAChain(t *testing.T) {
	var c ledgerChain
	c.add(t, 21, 1, 1)
	c.add(t, 21, 1, 1)
	c.add(t, 22, 1, 2) // the upgrade; the rule changes a slot later
	c.add(t, 22, 3, 1)
	c.add(t, 22, 1, 4)
	c.add(t, 22, 0, 1)
	c.add(t, 22, 1, 0)
	before := c.file
	c.add(t, 22, 1, 1)
	c.file = before // a gap
	c.add(t, 22, 1, 1)
	before = c.file
	c.add(t, 22, 1, 1)
	c.file = append(c.file, c.file[len(before):]...) // a repeat
	lines, summary := leaderLines(t, c.file, "--example", "tier1", "--ledgers", "-")
	var got []string
	for _, l := range lines {
		got = append(got, fmt.Sprint(l.Slot, " ", l.Rule, " ", l.SignerStep, l.Kind))
	}
	want := []string{"2 qset 1 0", "3 qset 2 0", "4 quality 0 3", "5 quality 4 0", "6 quality 0 0", "7 quality 0 0", "10 quality 1 0"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	for _, want := range []string{"unknown kind 3", "qset and then the quality rule", "signed 2 of 5", "signed 3 of 5", "1 ledger without a signer", "2 ledgers without the header before",
		"Not in the files: 1 ledger", "Passed over: 1 header"} {
		if !strings.Contains(summary, want) {
			t.Errorf("no %q in:\n%s", want, summary)
		}
	}

	c.parent[0]++
	c.add(t, 22, 1, 1)
	err := runLeaders(t.Context(), c.file, io.Discard, io.Discard, "--example", "tier1", "--ledgers", "-")
	if err == nil || !strings.Contains(err.Error(), "ledger 11 is not of the same chain") {
		t.Errorf("a foreign header gave %v", err)
	}
}

func TestLeaderRangesMatchTheLibrary(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	const slots, from uint64 = 20_000, math.MaxUint64 - 20_000 + 1
	lines, _ := leaderLines(t, nil, "--example", "tier1", "--slot", fmt.Sprint(from, "-", from+(slots-1)))
	if len(lines) != int(slots) {
		t.Fatalf("%d lines", len(lines))
	}
	e := tier1Onlooker(t, leader.Draft)
	for i, line := range lines {
		if step, _ := e.Start(from+uint64(i), nil).Next(); line.Slot != from+uint64(i) || !slices.Equal(line.Steps[0].Leaders, step.Added) {
			t.Fatalf("line %d is %+v, want %v", i, line, step.Added)
		}
	}
}

// A leaderSink calls a function whenever it is sent text.
type leaderSink func() error

func (f leaderSink) Write(b []byte) (int, error) {
	if len(b) == 0 {
		return 0, nil
	}
	return len(b), f()
}

func TestEndlessLeaderRangesStop(t *testing.T) {
	args := []string{"--example", "tier1", "--slot", fmt.Sprint("0-", uint64(math.MaxUint64))}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if err := runLeaders(ctx, nil, leaderSink(func() error { return io.ErrClosedPipe }), io.Discard, args...); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a closed pipe gave %v", err)
	}
	if err := runLeaders(ctx, nil, leaderSink(func() error { cancel(); return nil }), io.Discard, args...); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelling gave %v", err)
	}
}

// neededHashes counts the fewest hashes that settle a slot's first leader: every
// priority, then neighbor hashes from the highest priority down until one passes.
func neededHashes(e *leader.Election, slot uint64, previous []byte) (n int) {
	step, _ := e.Start(slot, previous).Next()
	for round := range step.Round {
		draws := e.Round(slot, previous, round+1)
		slices.SortFunc(draws, func(a, b leader.Draw) int { return bytes.Compare(b.PriorityHash, a.PriorityHash) })
		tried := slices.IndexFunc(draws, func(d leader.Draw) bool { return d.Neighbor }) + 1
		if tried == 0 {
			tried = len(draws)
		}
		n += len(draws) + tried
	}
	return n
}

// BenchmarkLeaderRange streams a million slots for 21 validators, and reports
// the time as a multiple of the fewest bare SHA-256 calls that they need, spread
// over the same cores.
func BenchmarkLeaderRange(b *testing.B) {
	const slots, sampled = 1_000_000, 2000
	previous := make([]byte, 152)
	for _, c := range []struct {
		rule   leader.Rule
		format string
		input  int
	}{{leader.Draft, "text", 52}, {leader.Draft, "json", 52}, {leader.Draft, "csv", 52}, {leader.Quality, "json", 208}} {
		b.Run(string(c.rule)+"/"+c.format, func(b *testing.B) {
			args := []string{"--example", "tier1", "--slot", fmt.Sprint("1-", slots), "--rule", string(c.rule), "--previous", fmt.Sprintf("%x", previous)}
			if c.format != "text" {
				args = append(args, "--"+c.format)
			}
			e, hashes, cores := tier1Onlooker(b, c.rule), 0, runtime.GOMAXPROCS(0)
			for slot := range uint64(sampled) {
				hashes += neededHashes(e, slot+1, previous) * (slots / sampled)
			}
			var bare time.Duration
			b.ReportAllocs()
			for b.Loop() {
				if err := runLeaders(b.Context(), nil, io.Discard, io.Discard, args...); err != nil {
					b.Fatal(err)
				}
				b.StopTimer()
				var running sync.WaitGroup
				start := time.Now()
				for range cores {
					running.Go(func() {
						input := make([]byte, c.input)
						for i := range hashes / cores {
							input[0] = byte(i)
							sha256.Sum256(input)
						}
					})
				}
				running.Wait()
				bare += time.Since(start)
				b.StartTimer()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(bare), "x-sha256")
			b.ReportMetric(float64(hashes)/slots, "hashes/slot")
		})
	}
}
