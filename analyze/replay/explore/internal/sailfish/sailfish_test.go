package sailfish

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
)

// A dag keeps every edge, as the specification does.
type dag struct {
	leader [maxRound + 1]system.Set
	links  [maxRound + 1][4]system.Set
}

func (d *dag) children(vertices system.Set, r round) (below system.Set) {
	for v := range vertices.All() {
		below |= d.links[r][v]
	}
	return below
}

// leaders is the specification's CollectLeaders.
func (d *dag) leaders(vertices system.Set, r round) []round {
	switch {
	case vertices == 0:
		return nil
	case vertices&d.leader[r] != 0:
		return append(d.leaders(d.children(d.leader[r], r), r-1), r)
	}
	return d.leaders(d.children(vertices, r), r-1)
}

// Along random executions, the summary must commit what the whole DAG does and
// see the same conflicts. A rule is broken so that there are some.
func TestSummaryMatchesTheWholeDAG(t *testing.T) {
	net, _ := fixtures.Example("four")
	sys, _ := system.New(net, quorum.NodeSet{}, quorum.NewNodeSet(3))
	m, _ := New(sys, 10, false, ValidLeader)
	rng := rand.New(rand.NewPCG(1, 2))
	commits, conflicts := 0, 0
	for range 500 {
		var whole dag
		var longest []round
		for s := make(search.State, 6); m.progress(s).skipped == 0; {
			var states []search.State
			var moves []search.Move
			m.Next(t.Context(), s, func(next search.State, move search.Move) {
				if !m.progress(next).stable {
					states, moves = append(states, slices.Clone(next)), append(moves, move)
				}
			})
			if states == nil {
				break
			}
			i := rng.IntN(len(states))
			s = states[i]
			move, p := moves[i], m.progress(s)
			if move.Kind == startRound {
				whole.leader[p.now] = move.Nodes
				continue
			}
			whole.links[p.now][move.Node] = move.Nodes
			votes := 0
			for v := range move.Nodes.All() {
				votes += (whole.links[p.now-1][v] & whole.leader[p.now-2]).Len()
			}
			if want := votes >= 3 && move.Node != 3; want != (move.A != 0) {
				t.Fatalf("round %d with %d votes: committed %d", p.now, votes, move.A)
			} else if !want {
				continue
			}
			log := whole.leaders(whole.leader[p.now-2], p.now-2)
			conflict := len(log) < len(longest) || !slices.Equal(log[:len(longest)], longest)
			if conflict != (p.skipped != 0) {
				t.Fatalf("%v after %v, but the summary has %+v", log, longest, p)
			}
			if longest, commits = log, commits+1; conflict {
				conflicts++
			}
		}
	}
	if commits < 100 || conflicts < 10 {
		t.Errorf("only %d commits and %d conflicts were seen", commits, conflicts)
	}
}
