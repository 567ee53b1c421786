package analyze_test

import (
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// size is the size of a smallest set, or -1 if there is none.
func size(t testing.TB, net *quorum.Network, kind analyze.Kind, opts analyze.Options) int {
	t.Helper()
	r, err := analyze.Smallest(t.Context(), net, kind, opts)
	if err != nil || !r.Optimal {
		t.Fatalf("kind %d, %+v: optimal %v, error %v%s", kind, opts, r.Optimal, err, describe(net))
	}
	if !r.Found {
		return -1
	}
	return r.Size
}

func TestEnginesMatchBruteForce(t *testing.T) {
	t.Parallel()
	verdicts := map[analyze.Verdict]int{}
	for seed := range testkit.Seeds(3000) {
		net, opts := randomCase(seed, 8+int(seed%8/7))
		b := newBrute(net, opts)
		for _, kind := range kinds {
			opts.Direct = kind == analyze.BlockingSets && opts.Node != "" && seed%2 == 0
			b.opts.Direct = opts.Direct
			want := b.smallest(kind)
			for _, opts.Engine = range []analyze.Engine{analyze.Search, analyze.SAT} {
				if got := size(t, net, kind, opts); got != want {
					t.Fatalf("seed %d, kind %d, %+v: size %d, want %d%s", seed, kind, opts, got, want, describe(net))
				}
			}
		}
		verdicts[b.verdict()]++
		for _, opts.Engine = range []analyze.Engine{analyze.Search, analyze.SAT, analyze.Auto} {
			got, err := analyze.Check(t.Context(), net, opts)
			if err != nil || got.Verdict != b.verdict() {
				t.Fatalf("seed %d, %+v: %s, %v, want %s%s", seed, opts, got.Verdict, err, b.verdict(), describe(net))
			}
			for i, side := range got.Quorums {
				for _, smaller := range b.quorums(mask(side), b.faulty) {
					if smaller != mask(side) && (i == 1 || b.hasTarget(smaller)) {
						t.Fatalf("seed %d: quorum %v is not minimal%s", seed, net.IDs(side), describe(net))
					}
				}
			}
		}
	}
	for _, v := range []analyze.Verdict{analyze.Intersects, analyze.Split, analyze.NoQuorum} {
		if verdicts[v] < 100 {
			t.Errorf("the random networks are lopsided: %v", verdicts)
		}
	}
}

// Beyond the reach of brute force the bounds start to matter.
func TestEnginesAgreeOnLargerNetworks(t *testing.T) {
	t.Parallel()
	for seed := range testkit.Seeds(100) {
		net, opts := randomCase(seed, 16)
		for _, kind := range kinds {
			opts.Engine = analyze.SAT
			want := size(t, net, kind, opts)
			opts.Engine = analyze.Search
			if got := size(t, net, kind, opts); got != want {
				t.Fatalf("seed %d, kind %d, %+v: search %d, SAT %d%s", seed, kind, opts, got, want, describe(net))
			}
		}
	}
}
