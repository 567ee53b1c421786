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
		start := func(m *meter.Meter, contrary bool) decider { return newBlocker(m, part, contrary).within }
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

func independent(p *problem.Problem) [][]int32 {
	parts := p.CoreParts()
	if len(parts) > 1 && slices.Contains(p.Agreeable, true) {
		return [][]int32{slices.Concat(parts...)}
	}
	partOf := map[int32]int{} // by group
	for i := range parts {
		for _, v := range parts[i] {
			if j, ok := partOf[p.Group[v]]; ok && j != i {
				for _, u := range parts[j] {
					partOf[p.Group[u]] = i
				}
				parts[i], parts[j] = append(parts[i], parts[j]...), nil
			}
			partOf[p.Group[v]] = i
		}
	}
	parts = slices.DeleteFunc(parts, func(nodes []int32) bool { return nodes == nil })
	slices.SortStableFunc(parts, func(a, b []int32) int { return len(a) - len(b) })
	return parts
}
