package audit_test

import (
	"flag"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

var seeds = flag.Uint64("seeds", 120, "how many random networks the property tests try")

// never is the margin where no set exists.
const never = 99

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func maskSet(mask int) (s quorum.NodeSet) {
	for ; mask != 0; mask &= mask - 1 {
		s.Add(bits.TrailingZeros(uint(mask)))
	}
	return s
}

func setMask(s quorum.NodeSet) (mask int) {
	for v := range s.All() {
		mask |= 1 << v
	}
	return mask
}

type truth struct {
	verdict             analyze.Verdict
	blocking, splitting int
}

// byDefinition tries every set of nodes.
func byDefinition(net *quorum.Network, down int) truth {
	all := 1<<net.Len() - 1
	satisfied := make([]int, all+1)
	for s := range satisfied {
		for v := range net.Len() {
			if net.Satisfied(v, maskSet(s)) {
				satisfied[s] |= 1 << v
			}
		}
	}
	got := truth{analyze.Intersects, never, never}
	for failed := range all + 1 {
		if failed&down != 0 {
			continue
		}
		var sides []int
		halts := true
		for s := 1; s <= all; s++ {
			if s&(failed|down) == 0 && s&^satisfied[s|failed] == 0 {
				sides, halts = append(sides, s), halts && s&^satisfied[s] != 0
			}
		}
		if halts {
			got.blocking = min(got.blocking, bits.OnesCount(uint(failed)))
		}
		if slices.ContainsFunc(sides, func(a int) bool { return slices.ContainsFunc(sides, func(b int) bool { return a&b == 0 }) }) {
			got.splitting = min(got.splitting, bits.OnesCount(uint(failed)))
		}
	}
	if got.splitting == 0 {
		got.verdict = analyze.Split
	} else if got.blocking == 0 {
		got.verdict = analyze.NoQuorum
	}
	return got
}

func size(w audit.Witness) int {
	if !w.Found {
		return never
	}
	return w.Size
}

func stated(s audit.Standing) truth {
	return truth{s.Verdict, size(s.Margins[0].Blocking), size(s.Margins[0].Splitting)}
}

// randomChange alters some sets, and may add nodes, remove them or forget them.
// Most changes have safe ends, since those are the ones with something to find.
func randomChange(seed uint64) (before, after *quorum.Network) {
	rng := rand.New(rand.NewPCG(seed, 1))
	pick := func() *quorum.Network {
		for {
			if net := testkit.Random(rng.Uint64(), 6); seed%5 == 0 || net.Len() > 2 && byDefinition(net, 0).verdict == analyze.Intersects {
				return net
			}
		}
	}
	before, after = pick(), pick()
	nodes := after.Nodes()
	for i := range nodes {
		if v, ok := before.Index(nodes[i].ID); ok && rng.IntN(5) == 0 {
			nodes[i].QuorumSet = before.Node(v).QuorumSet
		} else if rng.IntN(20) == 0 {
			nodes[i].QuorumSet = nil
		}
	}
	return before, must(quorum.New(nodes))
}

func mix(before, after *quorum.Network, switched int) *quorum.Network {
	nodes := before.Nodes()
	for v := range maskSet(switched).All() {
		nodes[v].QuorumSet, nodes[v].Role = after.Node(v).QuorumSet, after.Node(v).Role
	}
	return must(quorum.New(nodes))
}

func TestRolloutEqualsEveryMixture(t *testing.T) {
	seen := map[string]int{}
	for seed := range *seeds {
		old, next := randomChange(seed)
		before, after, err := audit.Align(old, next)
		if err != nil {
			t.Fatal(err)
		}
		all, down := 1<<before.Len()-1, 0
		if seed%7 == 0 {
			down = 1 << (int(seed) % before.Len())
		}
		d := must(audit.Compare(t.Context(), old, next, audit.Options{Down: maskSet(down), NoReplay: seed%6 != 1}))
		mixtures, worst := make([]truth, all+1), truth{analyze.Intersects, never, never}
		for m := range mixtures {
			mixtures[m] = byDefinition(mix(before, after, m), down)
			worst.blocking, worst.splitting = min(worst.blocking, mixtures[m].blocking), min(worst.splitting, mixtures[m].splitting)
			if worst.verdict != analyze.Split && mixtures[m].verdict != analyze.Intersects {
				worst.verdict = mixtures[m].verdict
			}
		}
		r := d.Rollout
		if got, want := [3]truth{stated(d.Before), stated(r.Standing), stated(d.After)}, [3]truth{mixtures[0], worst, mixtures[all]}; got != want {
			t.Fatalf("seed %d: before, during and after are %v, want %v", seed, got, want)
		}
		if !d.Settled() {
			t.Errorf("seed %d: %+v", seed, d.Diligence)
		}
		if bad := worst.verdict != analyze.Intersects || worst.blocking < mixtures[0].blocking || worst.splitting < mixtures[0].splitting; bad && len(d.Findings) == 0 {
			t.Errorf("seed %d: no finding, though %v becomes %v", seed, mixtures[0], worst)
		}
		if r.Verdict == analyze.Intersects {
			seen["safe"]++
			continue
		}
		if got := mixtures[setMask(r.Switched)].verdict; got != r.Verdict {
			t.Errorf("seed %d: the mixture shown is %s, want %s", seed, got, r.Verdict)
		}
		if d.Before.Verdict == analyze.Intersects && d.After.Verdict == analyze.Intersects {
			seen[string(r.Verdict)]++
			seen[checkOrder(t, seed, r, mixtures, d.Changes)]++
		}
	}
	for _, kind := range []string{"safe", "split", "no-quorum", "order", "no order"} {
		if seen[kind] == 0 {
			t.Errorf("no case of %q: %v", kind, seen)
		}
	}
	t.Log(seen)
}

func checkOrder(t *testing.T, seed uint64, r audit.Rollout, mixtures []truth, changes []audit.Change) string {
	reached := make([]bool, len(mixtures))
	for m := range reached {
		for v := range maskSet(m).All() {
			reached[m] = reached[m] || reached[m&^(1<<v)]
		}
		reached[m] = (reached[m] || m == 0) && mixtures[m].verdict == analyze.Intersects
	}
	if exists := reached[len(reached)-1]; exists != (r.Order != nil) || exists == r.NoOrder {
		t.Errorf("seed %d: an order exists: %t, but got %v and NoOrder %t", seed, exists, r.Order, r.NoOrder)
	}
	if r.Order == nil {
		return "no order"
	}
	done, changed := 0, 0
	for _, stage := range r.Order {
		for m := range mixtures {
			if m&^setMask(stage) == 0 && mixtures[done|m].verdict != analyze.Intersects {
				t.Errorf("seed %d: the order passes through a mixture that is %s", seed, mixtures[done|m].verdict)
			}
		}
		done |= setMask(stage)
	}
	for _, c := range changes {
		changed |= setMask(c.Nodes)
	}
	if done != changed {
		t.Errorf("seed %d: the order switches %b, want %b", seed, done, changed)
	}
	return "order"
}

func TestReorderingIsNoChange(t *testing.T) {
	for seed := range uint64(50) {
		net := testkit.Random(seed, 10)
		var reverse func(s *quorum.Set)
		reverse = func(s *quorum.Set) {
			slices.Reverse(s.Validators)
			slices.Reverse(s.InnerSets)
			for i := range s.InnerSets {
				reverse(&s.InnerSets[i])
			}
		}
		nodes := net.Nodes()
		for i, n := range nodes {
			if n.QuorumSet != nil {
				nodes[i].QuorumSet = &quorum.Set{Threshold: 1, InnerSets: []quorum.Set{*n.QuorumSet.Clone()}}
				reverse(nodes[i].QuorumSet)
			}
		}
		if d := must(audit.Compare(t.Context(), net, must(quorum.New(nodes)), audit.Options{NoReplay: true})); len(d.Changes) > 0 {
			t.Errorf("seed %d: %v", seed, d.Changes)
		}
	}
}

func TestRolloutRefusesWhatItCannotDecide(t *testing.T) {
	set := &quorum.Set{Threshold: 2, Validators: []string{"a", "b"}}
	lone := must(quorum.New([]quorum.Node{{ID: "a", QuorumSet: set}}))
	pair := must(quorum.New([]quorum.Node{{ID: "a", QuorumSet: set}, {ID: "b", QuorumSet: set}}))
	deep := set
	for range quorum.MaxDepth - 1 {
		deep = &quorum.Set{Threshold: 1, Validators: []string{"a"}, InnerSets: []quorum.Set{*deep}}
	}
	for name, before := range map[string]*quorum.Network{
		"agreeable": lone.AssumeAgreeable(), "deep": must(quorum.New([]quorum.Node{{ID: "a", QuorumSet: deep}})),
	} {
		if _, err := audit.Compare(t.Context(), before, pair, audit.Options{}); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
