package hotstuff

import (
	"testing"

	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
)

// Some move must count as a breach exactly when there are enough heights for the
// broken rule to forbid one.
func TestBreachesStartWhereARuleFirstApplies(t *testing.T) {
	net, _ := fixtures.Example("four")
	sys, _ := system.New(net, quorum.NodeSet{}, quorum.NewNodeSet(3))
	for rule, first := range map[string]int{VoteOnce: 1, SafeNode: 3, DirectParent: 4, "": 5} {
		for heights := 1; heights <= 4; heights++ {
			m, _ := New(sys, heights, rule)
			s := search.Run(t.Context(), m, search.Options{Twins: sys.Twins(), MaxStates: 5000, MaxMemory: 1 << 30})
			if got := s.Breach != search.Lawful; got != (heights >= first) {
				t.Errorf("without %q, in %d heights: a breach is %t", rule, heights, got)
			}
		}
	}
}
