package balloting

import (
	"testing"

	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
)

// A node can vote to commit and then change its value only with a second counter.
func TestKeepValueTellsFromTheSecondCounter(t *testing.T) {
	net, _ := fixtures.Example("four")
	sys, _ := system.New(net, quorum.NodeSet{}, quorum.NewNodeSet(3))
	for rounds, want := range map[int]search.Breach{1: search.Idle, 2: search.Telling} {
		m, _ := New(sys, rounds, 2, KeepValue)
		if s := search.Run(t.Context(), m, search.Options{Twins: sys.Twins(), MaxStates: 50_000, MaxMemory: 1 << 30}); s.Breach != want {
			t.Errorf("%d rounds: the breach is %d, want %d", rounds, s.Breach, want)
		}
	}
}
