package corecfg

import (
	"cmp"
	"slices"

	"github.com/quorate/quorate/quorum"
)

// Generate builds the normalized set that stellar-core derives from home
// domains and qualities. Each domain needs a majority of its validators. Each
// quality is a set of its domains and, as one more entry, the next lower one.
func Generate(validators []quorum.Node) *quorum.Set {
	sorted := slices.SortedFunc(slices.Values(validators), func(a, b quorum.Node) int { return Order(&a, &b) })
	set := level(sorted)
	return set.Normalize()
}

// Order sorts by quality, highest first, and then by home domain.
func Order(a, b *quorum.Node) int {
	return cmp.Or(cmp.Compare(b.Quality, a.Quality), cmp.Compare(a.HomeDomain, b.HomeDomain))
}

func level(rest []quorum.Node) (set quorum.Set) {
	if len(rest) == 0 {
		return set
	}
	quality := rest[0].Quality
	for len(rest) > 0 && rest[0].Quality == quality {
		var domain quorum.Set
		for first := &rest[0]; len(rest) > 0 && Order(first, &rest[0]) == 0; rest = rest[1:] {
			domain.Validators = append(domain.Validators, rest[0].ID)
		}
		domain.Threshold = Majority(domain.Size())
		set.InnerSets = append(set.InnerSets, domain)
	}
	if len(rest) > 0 {
		set.InnerSets = append(set.InnerSets, level(rest))
	}
	if set.Threshold = Byzantine(set.Size()); quality == quorum.Critical {
		set.Threshold = set.Size()
	}
	return set
}

// Majority is the threshold at which f of 2f+1 entries may fail.
func Majority(n int) int { return n/2 + 1 }

// Byzantine is the threshold at which f of 3f+1 entries may fail.
func Byzantine(n int) int { return n - (n-1)/3 }
