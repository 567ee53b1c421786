package circuit

import (
	"math/rand/v2"
	"testing"
)

func TestPartsAreTheNodesThatReachEachOther(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		n, b := 1+r.Int32N(12), NewBuilder()
		root := make([]int32, n)
		for v := range root {
			root[v] = b.Add(1, []int32{r.Int32N(n), r.Int32N(n)}[:r.IntN(3)], []int32{root[r.IntN(v+1)]})
		}
		c := b.Build(root)
		reaches := func(u, v int32) bool {
			from := make([]bool, n)
			from[u] = true
			return c.Reach(from)[v]
		}
		part := c.Parts()
		for i := range n * n {
			if u, v := i/n, i%n; (part[u] == part[v]) != (reaches(u, v) && reaches(v, u)) {
				t.Fatalf("%d and %d in %+v have the parts %v", u, v, c, part)
			}
		}
	}
}
