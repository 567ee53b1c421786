package analyze

import (
	"math/rand/v2"
	"testing"

	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// bruteIntact returns the union of the sets that meet the definition word for word.
func bruteIntact(net *quorum.Network, failed, faulty quorum.NodeSet) (intact quorum.NodeSet) {
	for mask := 1; mask < 1<<net.Len(); mask++ {
		set := nodesOf(mask)
		view, liars := net.SeenBy(set), net.All().Minus(set).Minus(net.Watchers().Minus(faulty))
		if set.SubsetOf(intact) || !set.Intersect(failed).Empty() || set.Intersect(net.Watchers()).Len() > 1 || !view.IsQuorum(set) {
			continue
		}
		whole := true
		for a := mask; a > 0 && whole; a = (a - 1) & mask {
			whole = !view.IsQuorumDespite(nodesOf(a), liars) || view.GreatestQuorumDespite(nodesOf(mask&^a), liars).Empty()
		}
		if whole {
			intact = intact.Union(set)
		}
	}
	return intact
}

func TestIntactEqualsBruteForce(t *testing.T) {
	t.Parallel()
	seen := map[Reason]int{}
	for seed := range testkit.Seeds(1500) {
		net, r := smallNetwork(t, seed, 9), rand.New(rand.NewPCG(seed, 9))
		order, nodes := r.Perm(net.Len()), net.Nodes()
		if seed%5 == 0 {
			nodes[order[len(order)-1]].Role = quorum.Watcher
			net, _ = quorum.New(nodes)
		}
		faulty := r.IntN(min(3, len(order)))
		opts := Options{Faulty: quorum.NewNodeSet(order[:faulty]...), Down: quorum.NewNodeSet(order[faulty : faulty+r.IntN(2)]...)}
		agreeable := net.Select(func(n *quorum.Node) bool { return n.Assumed == quorum.Agreeable })
		got, err := Intact(t.Context(), net, opts)
		if want := bruteIntact(net, opts.Faulty.Union(opts.Down).Union(agreeable), opts.Faulty); err != nil || !got.Nodes.Equal(want) {
			t.Fatalf("seed %d: %+v, %v; want %v", seed, got, err, net.IDs(want))
		}
		all, count := got.Nodes, got.Nodes.Len()
		for _, b := range got.Befouled {
			all, count, seen[b.Reason] = all.Union(b.Nodes), count+b.Nodes.Len(), seen[b.Reason]+1
			view := net.SeenBy(b.Sides[0].Union(b.Sides[1]))
			if b.Reason == Misled && (!b.Nodes.SubsetOf(b.Sides[0]) || !b.Sides[0].Intersect(b.Sides[1]).Empty() ||
				!view.IsQuorumDespite(b.Sides[0], b.By) || !view.IsQuorumDespite(b.Sides[1], b.By)) {
				t.Fatalf("seed %d: %+v is no split", seed, b)
			}
			if b.Reason == Misled && !b.By.Intersect(net.Watchers()).SubsetOf(opts.Faulty) {
				t.Fatalf("seed %d: %+v has an honest watcher lie", seed, b)
			}
			for v := range b.Nodes.All() {
				if b.Reason == Dependent && net.Satisfied(v, got.Nodes.Union(quorum.NewNodeSet(v))) && len(got.Sets) == 1 {
					t.Fatalf("seed %d: %s needs no befouled node", seed, net.Label(v))
				}
			}
		}
		if seen["sets"] += min(1, max(0, len(got.Sets)-1)); all.Len() != net.Len() || count != net.Len() {
			t.Fatalf("seed %d: not every node has one place in %+v", seed, got)
		}
	}
	if t.Log(seen); min(seen[Misled], seen[Blocked], seen[Dependent], seen["sets"]) < 10 {
		t.Error("too little was tested")
	}
}
