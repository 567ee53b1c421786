package audit_test

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/quorum"
)

// failuresThat returns, for each set of nodes, whether its failure can halt the network and whether it can fork it.
func failuresThat(net *quorum.Network) (halt, fork []bool) {
	all := 1<<net.Len() - 1
	satisfied := make([]int, all+1)
	for s := range satisfied {
		for v := range net.Len() {
			if net.Satisfied(v, maskSet(s)) {
				satisfied[s] |= 1 << v
			}
		}
	}
	halt, fork = make([]bool, all+1), make([]bool, all+1)
	for failed := range all + 1 {
		var sides []int
		for s := 1; s <= all; s++ {
			if s&failed == 0 && s&^satisfied[s|failed] == 0 {
				sides = append(sides, s)
			}
		}
		halt[failed] = !slices.ContainsFunc(sides, func(s int) bool { return s&^satisfied[s] == 0 })
		fork[failed] = slices.ContainsFunc(sides, func(a int) bool {
			return slices.ContainsFunc(sides, func(b int) bool { return a&b == 0 })
		})
	}
	return halt, fork
}

func hosted(net *quorum.Network, isps []int) *quorum.Network {
	nodes := net.Nodes()
	for v := range nodes {
		nodes[v].ISP = fmt.Sprint("isp", isps[v])
	}
	return must(quorum.New(nodes))
}

// fewestISPs tries every placement of every set of nodes.
func fewestISPs(enough []bool, from, to []int) int {
	fewest := never
	for failed, does := range enough {
		for moved := 0; does && moved < len(enough); moved++ {
			isps := 0
			for v := range maskSet(failed).All() {
				isps |= 1 << [][]int{from, to}[moved>>v&1][v]
			}
			fewest = min(fewest, bits.OnesCount(uint(isps)))
		}
	}
	return fewest
}

func TestRolloutEqualsEveryPlacement(t *testing.T) {
	dips := 0
	for seed := range *seeds {
		old, next := randomChange(seed)
		if seed%2 == 0 {
			next = old
		}
		before, after, err := audit.Align(old, next)
		if err != nil {
			t.Fatal(err)
		}
		rng := rand.New(rand.NewPCG(seed, 2))
		from, to := make([]int, before.Len()), make([]int, before.Len())
		for v := range from {
			from[v] = rng.IntN(6)
			to[v] = []int{from[v], rng.IntN(7)}[rng.IntN(2)]
		}
		want := [2]int{never, never}
		for m := range 1 << before.Len() {
			halt, fork := failuresThat(mix(before, after, m))
			want = [2]int{min(want[0], fewestISPs(halt, from, to)), min(want[1], fewestISPs(fork, from, to))}
			if next == old {
				break
			}
		}
		opts := audit.Options{By: "isp", NoReplay: seed%6 > 1}
		d := must(audit.Compare(t.Context(), hosted(before, from), hosted(after, to), opts))
		row := slices.IndexFunc(d.After.Margins, func(m audit.Margin) bool { return m.By.By() == "isp" })
		worst := d.Rollout.Margins[row]
		if got := [2]int{size(worst.Blocking), size(worst.Splitting)}; got != want || len(d.Unfinished)+d.Unconfirmed > 0 {
			t.Fatalf("seed %d: %v ISPs halt and fork the worst mixture, want %v; %+v", seed, got, want, d.Diligence)
		}
		for _, w := range []audit.Witness{worst.Blocking, worst.Splitting} {
			by := worst.By
			if w.By != nil {
				by = w.By
			}
			if !slices.Equal(by.Touched(w.Nodes), w.Groups) {
				t.Fatalf("seed %d: the witness %v is not in its groups %v", seed, w.Nodes, w.Groups)
			}
		}
		was, is := d.Before.Margins[row], d.After.Margins[row]
		if next == old && want[0] < min(size(was.Blocking), size(is.Blocking)) {
			dips++
		}
	}
	if dips == 0 {
		t.Error("no move lowered a margin on the way")
	}
}

// Nine nodes pass their ISPs round, which is too many moves to try in every combination.
func TestManyMovesGiveABound(t *testing.T) {
	set := &quorum.Set{Threshold: 6}
	var nodes []quorum.Node
	var from, to []int
	for v := range 9 {
		set.Validators = append(set.Validators, fmt.Sprint(v))
		nodes, from, to = append(nodes, quorum.Node{ID: fmt.Sprint(v), QuorumSet: set}), append(from, v), append(to, (v+1)%9)
	}
	net := must(quorum.New(nodes))
	d := must(audit.Compare(t.Context(), hosted(net, from), hosted(net, to), audit.Options{NoReplay: true}))
	worst := d.Rollout.Margins[len(d.Rollout.Margins)-1].Blocking
	if worst.Optimal || worst.AtLeast > 2 || len(d.Unfinished) == 0 {
		t.Errorf("two ISPs can halt a mixture, but the margin is %+v and %q is unfinished", worst.Result, d.Unfinished)
	}
}
