package corecfg

import (
	"cmp"
	"maps"
	"slices"

	"github.com/quorate/quorate/quorum"
)

// DirectBlocking is the fewest nodes whose loss leaves a set unsatisfiable, as
// stellar-core counts them: the n-t+1 cheapest entries, a key costing 1.
func DirectBlocking(s *quorum.Set) int {
	if s.Size() == 0 {
		return 1 // a table yet to be filled has a finding of its own
	}
	return cheapest(s, s.Size()-s.Threshold+1, DirectBlocking)
}

// Overlap is the fewest nodes that two slices share, if no key is in the set twice.
func Overlap(s *quorum.Set) int { return cheapest(s, 2*s.Threshold-s.Size(), Overlap) }

// cheapest is the least cost of n entries of a set, where a key costs 1.
func cheapest(s *quorum.Set, n int, ofInner func(*quorum.Set) int) (total int) {
	costs := slices.Repeat([]int{1}, len(s.Validators))
	for i := range s.InnerSets {
		costs = append(costs, ofInner(&s.InnerSets[i]))
	}
	slices.Sort(costs)
	for _, cost := range costs[:min(max(n, 0), len(costs))] {
		total += cost
	}
	return total
}

// PairLevels returns, for each inner set of before, the inner set of after that it
// becomes, or -1. Those that overlap most are paired first.
func PairLevels(before, after *quorum.Set) (partners []int) {
	type pair struct{ before, after, overlap int }
	var pairs []pair
	holders, sizes := map[string][]int{}, make([]int, len(after.InnerSets))
	for j := range after.InnerSets {
		for _, id := range slices.Compact(slices.Sorted(after.InnerSets[j].Members())) {
			holders[id] = append(holders[id], j)
			sizes[j]++
		}
	}
	for i := range before.InnerSets {
		members, shared := slices.Compact(slices.Sorted(before.InnerSets[i].Members())), map[int]int{}
		for _, id := range members {
			for _, j := range holders[id] {
				shared[j]++
			}
		}
		for _, j := range slices.Sorted(maps.Keys(shared)) {
			p := pair{i, j, 1000 * shared[j] / (len(members) + sizes[j] - shared[j])}
			if p.overlap == 1000 && before.InnerSets[i].Hash() == after.InnerSets[j].Hash() {
				p.overlap++
			}
			pairs = append(pairs, p)
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(b.overlap, a.overlap) })
	partners, taken := slices.Repeat([]int{-1}, len(before.InnerSets)), make([]bool, len(sizes))
	for _, p := range pairs {
		if partners[p.before] < 0 && !taken[p.after] {
			partners[p.before], taken[p.after] = p.after, true
		}
	}
	return partners
}

// Least is the lowest threshold that stellar-core takes, without UNSAFE_QUORUM, for a
// level of [QUORUM_SET] with n entries.
func Least(n, depth int) int {
	if depth == 0 {
		return Byzantine(n)
	}
	return Majority(n)
}

// Accepts reports whether stellar-core would start with a set, given a fitting
// FAILURE_SAFETY and no UNSAFE_QUORUM.
func Accepts(s *quorum.Set) bool {
	return DirectBlocking(s) > 1 && Lifted(s).Hash() == s.Hash()
}

// Lifted returns a copy of a set with each level raised to the least that stellar-core takes.
func Lifted(s *quorum.Set) *quorum.Set { return lifted(s, 0) }

func lifted(s *quorum.Set, depth int) *quorum.Set {
	out := &quorum.Set{Threshold: max(s.Threshold, Least(s.Size(), depth)), Validators: s.Validators}
	for i := range s.InnerSets {
		out.InnerSets = append(out.InnerSets, *lifted(&s.InnerSets[i], depth+1))
	}
	return out
}

// DefaultSafetyFits reports whether stellar-core takes a set of several home domains without
// being given a FAILURE_SAFETY.
func DefaultSafetyFits(s *quorum.Set) bool {
	safety := s.Size() - Byzantine(s.Size())
	return safety > 0 && safety < DirectBlocking(s)
}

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
