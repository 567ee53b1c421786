package leader

import (
	"cmp"
	"maps"
	"slices"

	"github.com/quorate/quorate/quorum"
)

// A Share is the fraction of slots in which a node or a group leads first.
type Share struct {
	ID       string
	Fraction float64
}

// Shares gives each candidate's expected share of first leaderships, sorted by
// identity. They follow from the weights alone, add up to 1, and are accurate
// to about eight digits.
//
// Hashes act as independent uniform numbers. A candidate v whose priority lies
// a fraction t below the top wins if it is a neighbor and no other candidate u
// is a neighbor with a priority within t of the top. So it wins a round with
// probability w(v)·∫ ∏(1 - w(u)·t) dt over 0 to 1. Rounds are alike and one
// without a neighbor leaves the choice to the next, so shares are these
// probabilities scaled to add up to 1.
func (e *Election) Shares() []Share {
	n := len(e.candidates)
	shares, weights, total := make([]Share, n), make([]float64, n), 0.0
	for i, c := range e.candidates {
		shares[i].ID = c.id
		weights[i], _ = c.weight.Float64()
		total += weights[i]
	}
	if total == 0 {
		return shares
	}
	// Simpson's rule. The product is below exp(1 - total·t), so nothing that
	// shows lies beyond t = 25/total.
	const intervals = 1024
	end, after, sum := min(1, 25/total), make([]float64, n+1), 0.0
	for step := range intervals + 1 {
		t, before := end*float64(step)/intervals, float64(2+2*(step&1))
		if step%intervals == 0 {
			before = 1
		}
		after[n] = 1
		for i := n - 1; i >= 0; i-- {
			after[i] = after[i+1] * (1 - weights[i]*t)
		}
		for i, w := range weights {
			shares[i].Fraction += w * before * after[i+1]
			before *= 1 - w*t
		}
	}
	// Equal weights get the very same share, whatever the rounding above.
	same := map[float64]float64{}
	for i, w := range weights {
		same[w] = cmp.Or(same[w], shares[i].Fraction)
		sum += same[w]
	}
	for i, w := range weights {
		shares[i].Fraction = same[w] / sum
	}
	return shares
}

// GroupShares adds up the shares of nodes by group, such as the network's
// organisations. The result has the IDs of the groups that hold any of the
// nodes, in the grouping's order.
func GroupShares(net *quorum.Network, by *quorum.Grouping, nodes []Share) []Share {
	sums := map[int]float64{}
	for _, share := range nodes {
		if v, ok := net.Index(share.ID); ok {
			sums[by.Of(v)] += share.Fraction
		}
	}
	groups := make([]Share, 0, len(sums))
	for _, g := range slices.Sorted(maps.Keys(sums)) {
		groups = append(groups, Share{by.Group(g).ID, sums[g]})
	}
	return groups
}
