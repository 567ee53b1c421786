package testkit

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"

	"github.com/quorate/quorate/quorum"
)

// Seeds is how many seeds a property test tries: n, times QUORATE_SWEEP if that
// is set.
func Seeds(n int) uint64 {
	factor, _ := strconv.Atoi(os.Getenv("QUORATE_SWEEP"))
	return uint64(n * max(factor, 1))
}

// Random returns an irregular network of at most maxNodes nodes, the same for
// the same seed. Between them the seeds give organisations with twins, nodes
// that lag their organisation or omit themselves, overlapping inner sets,
// repeated keys, four levels, unknown nodes, and networks without a quorum.
func Random(seed uint64, maxNodes int) *quorum.Network {
	g := generator{Rand: rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15))}
	n := max(1+g.IntN(maxNodes), 1+g.IntN(maxNodes), 1+g.IntN(maxNodes))
	g.wild = []float64{0, 0, 0.1, 0.3, 1}[g.IntN(5)]
	g.strict = g.IntN(3) > 0
	width := 1 + g.IntN(4)
	for len(g.ids) < n {
		var org []string
		for range min(max(1+g.IntN(width), 1+g.IntN(width)), n-len(g.ids)) {
			org = append(org, fmt.Sprintf("n%02d", len(g.ids)))
			g.ids = append(g.ids, org[len(org)-1])
		}
		g.orgs = append(g.orgs, quorum.Set{Threshold: g.threshold(len(org)), Validators: org})
	}
	var nodes []quorum.Node
	common, drift := g.organisational(), g.Float64()
	for i, org := range g.orgs {
		shared := common
		if g.chance(drift) {
			shared = g.organisational()
		}
		for _, id := range org.Validators {
			node := quorum.Node{ID: id, QuorumSet: shared, HomeDomain: fmt.Sprint("org", i), Country: fmt.Sprint("c", g.IntN(4))}
			switch {
			case g.chance(g.wild / 8):
				node.QuorumSet = nil
			case g.chance(g.wild):
				set := g.irregular(1 + g.IntN(4))
				node.QuorumSet = &set
			case g.chance(drift / 5):
				node.QuorumSet = g.organisational()
			}
			if g.chance(0.7) {
				node.HistoryURL = "https://history.example/" + id
			}
			nodes = append(nodes, node)
		}
	}
	net, err := quorum.New(nodes)
	if err != nil {
		panic(err)
	}
	return net
}

type generator struct {
	*rand.Rand
	ids    []string
	orgs   []quorum.Set
	wild   float64 // how often a set ignores organisations
	strict bool    // thresholds are majorities, so that few networks are split
}

func (g *generator) chance(p float64) bool { return g.Float64() < p }

func (g *generator) threshold(n int) int {
	switch {
	case g.chance(g.wild / 30):
		return g.IntN(2) * (n + 1)
	case g.strict:
		return n/2 + 1 + min(g.IntN(n-n/2), g.IntN(n-n/2))
	}
	return 1 + g.IntN(n)
}

func (g *generator) organisational() *quorum.Set {
	var set quorum.Set
	for _, org := range g.orgs {
		if g.chance(0.15) && len(g.orgs) > 1 {
			continue
		}
		if len(org.Validators) > 1 && g.chance(0.1) {
			drop := g.IntN(len(org.Validators))
			org.Validators = slices.Delete(slices.Clone(org.Validators), drop, drop+1)
			org.Threshold = g.threshold(len(org.Validators))
		}
		set.InnerSets = append(set.InnerSets, org)
	}
	if set.Size() == 0 {
		set.InnerSets = g.orgs[:1]
	}
	if n := len(set.InnerSets); n > 2 && g.chance(0.15) {
		tier := quorum.Set{Threshold: g.threshold(2), InnerSets: slices.Clone(set.InnerSets[n-2:])}
		set.InnerSets = append(set.InnerSets[:n-2], tier)
	}
	set.Threshold = g.threshold(set.Size())
	return &set
}

func (g *generator) irregular(levels int) quorum.Set {
	var set quorum.Set
	for _, i := range g.Perm(len(g.ids))[:g.IntN(min(len(g.ids), 6)+1)] {
		set.Validators = append(set.Validators, g.ids[i])
	}
	for levels > 1 && len(set.InnerSets) < 3 && g.chance(0.55) {
		if g.chance(0.4) {
			set.InnerSets = append(set.InnerSets, g.orgs[g.IntN(len(g.orgs))])
		} else {
			set.InnerSets = append(set.InnerSets, g.irregular(levels-1))
		}
	}
	if set.Size() == 0 || g.chance(0.03) {
		set.Validators = append(set.Validators, g.ids[g.IntN(len(g.ids))])
	}
	set.Threshold = g.threshold(set.Size())
	return set
}
