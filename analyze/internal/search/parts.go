package search

import (
	"slices"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
)

// Blocking returns a smallest blocking set of at most limit groups, or nil.
//
// Parts of the core that share no group and no agreeable node are blocked
// separately, and their sizes add up.
func Blocking(m *meter.Meter, p *problem.Problem, limit int, report func(problem.Bounds)) *problem.Witness {
	var groups []int32 // of the parts that are done
	joined := func(more []int32) *problem.Witness {
		return &problem.Witness{Groups: slices.Sorted(slices.Values(slices.Concat(groups, more)))}
	}
	parts := independent(p)
	for i, nodes := range parts {
		part := p.Within(nodes)
		start := func(m *meter.Meter, contrary bool) decider {
			return decider{newBlocker(m, part, contrary).within, func(int) *problem.Witness { return nil }}
		}
		w := deepen(m, limit-len(groups), start, func(b problem.Bounds) {
			whole := problem.Bounds{AtLeast: len(groups) + b.AtLeast}
			if b.Best != nil && i == len(parts)-1 {
				whole.Best = joined(b.Best.Groups)
			}
			report(whole)
		})
		if w == nil {
			return nil
		}
		groups = append(groups, w.Groups...)
	}
	return joined(nil)
}

// independent merges the parts of the core that have a group in common, among
// their members or the agreeable nodes that those list. The smallest come first.
func independent(p *problem.Problem) [][]int32 {
	parts := p.CoreParts()
	if len(parts) < 2 {
		return parts
	}
	groups, partOf := make([][]int32, len(parts)), map[int32]int{}
	for i := range parts {
		groups[i], _ = p.Within(parts[i]).Groups()
		for _, g := range groups[i] {
			if j, ok := partOf[g]; ok && j != i {
				for _, other := range groups[j] {
					partOf[other] = i
				}
				parts[i], parts[j] = append(parts[i], parts[j]...), nil
				groups[i], groups[j] = append(groups[i], groups[j]...), nil
			}
			partOf[g] = i
		}
	}
	parts = slices.DeleteFunc(parts, func(nodes []int32) bool { return nodes == nil })
	slices.SortStableFunc(parts, func(a, b []int32) int { return len(a) - len(b) })
	return parts
}
