package nomination

import (
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
)

type four = [4]uint64

// reachable returns the states that the allowed moves lead to.
func reachable(t *testing.T, m *Model, from four, allowed func(before, after four, move search.Move) bool) []four {
	states, seen := []four{from}, map[four]bool{from: true}
	for i := 0; i < len(states); i++ {
		m.Next(t.Context(), states[i][:], func(s search.State, move search.Move) {
			if next := four(s); !seen[next] && allowed(states[i], next, move) {
				seen[next], states = true, append(states, next)
			}
		})
	}
	return states
}

// withheld allows every move but those that spread the first value's pre-image.
func withheld(before, after four, _ search.Move) bool {
	return who(before[:], holds, 0) == who(after[:], holds, 0)
}

// The fixpoints must agree with a search of what can follow each state.
func TestOutlookMatchesASecondSearch(t *testing.T) {
	net, _ := fixtures.Example("four")
	sys, _ := system.New(net, quorum.NodeSet{}, quorum.NodeSet{})
	for _, stage := range []Stage{Vote, Accept, Confirm} {
		m, _ := New(sys, 1, stage)
		for _, s := range reachable(t, m, four{}, func(four, four, search.Move) bool { return true }) {
			o := m.outlook(s[:])
			if o.now == 0 || !slices.IsSorted(s[:]) {
				continue
			}
			for property, allowed := range map[int]func(before, after four, move search.Move) bool{
				quorumEnters: withheld,
				allEnter:     func(_, _ four, move search.Move) bool { return move.Kind != propose && move.Kind != echo },
			} {
				var entered system.Set
				for _, later := range reachable(t, m, s, allowed) {
					entered |= who(later[:], confirmed, 0)
				}
				if entered != o.future[property] {
					t.Fatalf("stage %d, property %d, state %x: fixpoint %b, search %b", stage, property, s, o.future[property], entered)
				}
			}
		}
	}
}

// Where the first value is stuck, no-stall must fail exactly when the model's own
// moves cannot bring a quorum to a second one. They always could if a node with a
// candidate were free to propose.
func TestNoStallMatchesTheMoves(t *testing.T) {
	net, _ := fixtures.Example("four")
	sys, _ := system.New(net, quorum.NodeSet{}, quorum.NodeSet{})
	one, _ := New(sys, 1, Confirm)
	two, _ := New(sys, 2, Confirm)
	var stalls, recoveries int
	for _, s := range reachable(t, one, four{}, func(four, four, search.Move) bool { return true }) {
		o := one.outlook(s[:])
		if o.now == 0 || !slices.IsSorted(s[:]) || sys.IsQuorum(o.future[quorumEnters]) {
			continue
		}
		for v := range s {
			s[v] |= bit(holds, 1)
		}
		var entered system.Set
		for _, later := range reachable(t, two, s, withheld) {
			entered |= who(later[:], confirmed, 0) | who(later[:], confirmed, 1)
		}
		if entered != o.future[noStall] {
			t.Fatalf("state %x: fixpoint %b, search %b", s, o.future[noStall], entered)
		}
		if sys.IsQuorum(entered) {
			recoveries++
		} else {
			stalls++
		}
	}
	if stalls == 0 || recoveries == 0 {
		t.Errorf("%d states stall and %d recover; want some of each", stalls, recoveries)
	}
}
