package replay_test

import (
	"os"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

const (
	radar  = "radar-2025-11-13.json"
	broken = "stellarbeat-2020-01-16-broken.json"
)

func snapshot(t testing.TB, name string) *quorum.Network {
	t.Helper()
	f, err := os.Open(testkit.Shared(t, "snapshots/"+name))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	doc, err := format.Read(name, f, format.Options{})
	if err != nil {
		t.Fatal(err)
	}
	net, err := format.Merge(doc)
	if err != nil {
		t.Fatal(err)
	}
	return net
}

// A play is a replay on a real network that checks its own outcome.
type play func(testing.TB)

func healthy(t testing.TB) play {
	net := snapshot(t, radar)
	return func(t testing.TB) {
		r := run(t, net, replay.Scenario{})
		if _, decisions := r.Decided(); r.Outcome != replay.Agreed || decisions[0].Nodes.Len() != 101 {
			t.Fatalf("%s: %+v", r.Outcome, decisions)
		}
	}
}

func finding(name string, kind analyze.Kind, size int) func(testing.TB) play {
	return func(t testing.TB) play {
		net := snapshot(t, name)
		found, err := analyze.Smallest(t.Context(), net, kind, analyze.Options{})
		if err != nil || found.Size != size {
			t.Fatalf("size %d, %v", found.Size, err)
		}
		return func(t testing.TB) {
			var st *replay.Staging
			if kind == analyze.SplittingSets {
				st, err = replay.StageSplit(t.Context(), net, replay.Split{Faulty: found.Nodes, A: found.Sides[0], B: found.Sides[1]}, replay.Scenario{})
			} else {
				st, err = replay.StageHalt(t.Context(), net, replay.Halt{Down: found.Nodes}, replay.Scenario{})
			}
			if err != nil || !st.Confirmed() || st.Control.Nodes.Len() != 1 || st.Control.Result.Outcome != replay.Agreed {
				t.Fatalf("%+v, %v", st, err)
			}
		}
	}
}

var plays = []struct {
	name    string
	prepare func(testing.TB) play
}{
	{"radar-healthy", healthy},
	{"radar-split", finding(radar, analyze.SplittingSets, 3)},
	{"radar-halt", finding(radar, analyze.BlockingSets, 6)},
	{"2020-split", finding(broken, analyze.SplittingSets, 0)},
}

func TestRealNetworks(t *testing.T) {
	for _, p := range plays {
		t.Run(p.name, func(t *testing.T) { p.prepare(t)(t) })
	}
}

// BenchmarkReplay includes each finding's control, but not its analysis.
func BenchmarkReplay(b *testing.B) {
	for _, p := range plays {
		b.Run(p.name, func(b *testing.B) {
			play := p.prepare(b)
			for b.Loop() {
				play(b)
			}
		})
	}
}
