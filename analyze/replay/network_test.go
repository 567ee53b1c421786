package replay_test

import (
	"os"
	"testing"

	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/internal/testnet"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

const radar = "radar-2025-11-13.json"

func snapshot(t testing.TB, name string) *quorum.Network {
	t.Helper()
	f, err := os.Open(testnet.Shared(t, "snapshots/"+name))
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

func BenchmarkHealthy(b *testing.B) {
	net := snapshot(b, radar)
	for b.Loop() {
		if r, err := replay.Run(b.Context(), net, replay.Scenario{}); err != nil || r.Outcome != replay.Agreed {
			b.Fatal(r.Outcome, err)
		}
	}
}
