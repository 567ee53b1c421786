package encode

import (
	"testing"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/testkit"
)

// Only very large networks reach the second encoding by themselves.
func TestBothBlockingEncodingsAgree(t *testing.T) {
	for seed := range uint64(200) {
		net, m := testkit.Random(seed, 9), meter.New(t.Context())
		p := problem.New(net, problem.Spec{Honest: net.All(), Group: func(v int) int32 { return int32(v) }, Target: problem.None}).Core()
		size := func(f *Formula) int { return len(f.Smallest(nil, p.Len(), func(problem.Bounds) {}).Groups) }
		if got, want := size(hitting(m, p)), size(Blocking(m, p)); got != want {
			t.Fatalf("seed %d: %d by hitting quorums, %d by the cascade", seed, got, want)
		}
	}
}
