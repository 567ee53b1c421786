package testkit

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/quorate/quorate/quorum"
)

// Regular returns a network of at most maxNodes nodes with the symmetry that
// [Random] rarely has. Between them the seeds give large classes of twins, equal
// organisations, flat sets with several thresholds, sets of "the others", repeated
// inner sets, and components that share only unknown nodes.
func Regular(seed uint64, maxNodes int) *quorum.Network {
	g := generator{Rand: rand.New(rand.NewPCG(seed, 0x5851f42d4c957f2d))}
	g.strict = g.chance(0.7)
	n, width, components := maxNodes-g.IntN(maxNodes/3+1), 1+g.IntN(maxNodes/2+1), max(1, g.IntN(4))
	flat, others, drift := g.chance(0.4), g.chance(0.4), []float64{0, 0, 0.3, 1}[g.IntN(4)]
	for _, v := range g.Perm(n) {
		g.ids = append(g.ids, fmt.Sprintf("n%02d", v))
	}
	need, unknown := g.threshold(width), g.ids[:g.IntN(2)]
	trusted := make([]quorum.Set, components)
	orgs := slices.Collect(slices.Chunk(g.ids[len(unknown):], width))
	for i, org := range orgs {
		set := &trusted[i%components]
		if flat {
			set.Validators = append(set.Validators, org...)
			continue
		}
		inner := quorum.Set{Threshold: min(need, len(org)), Validators: org}
		if set.InnerSets = append(set.InnerSets, inner); g.chance(0.1) {
			set.InnerSets = append(set.InnerSets, inner)
		}
	}
	for i := range min(components, len(orgs)) {
		trusted[i].Validators = append(trusted[i].Validators, unknown...)
		trusted[i].Threshold = g.threshold(trusted[i].Size())
	}
	var nodes []quorum.Node
	for i, org := range orgs {
		for _, id := range org {
			set := trusted[i%components].Clone()
			if g.chance(drift) {
				set.Threshold = g.threshold(set.Size())
			}
			if at := slices.Index(set.Validators, id); others && at >= 0 {
				set.Threshold, set.Validators = set.Threshold-1, slices.Delete(set.Validators, at, at+1)
			}
			nodes = append(nodes, quorum.Node{ID: id, QuorumSet: set, HomeDomain: fmt.Sprint("org", i), Country: fmt.Sprint("c", g.IntN(4))})
		}
	}
	net, err := quorum.New(nodes)
	if err != nil {
		panic(err)
	}
	return net
}
