package circuit

// Prune removes from alive every node whose quorum set alive does not satisfy,
// until none is left to remove, and returns the removed nodes wave by wave.
// Nodes marked in given, which may be nil, count without needing anything.
//
// Each gate keeps its slack, the number of members that it can still lose, so
// every edge is followed once however long the cascade is.
func (c *Circuit) Prune(alive, given []bool) [][]int32 {
	return c.prune(alive, given, func(int32, int32) bool { return true }, c.slack(alive))
}

func (c *Circuit) slack(alive []bool) []int32 {
	slack, holds := make([]int32, len(c.Gates)), make([]bool, len(c.Gates))
	for id := range c.Gates {
		g := &c.Gates[id]
		slack[id] = count(g.Nodes, alive) + count(g.Inner, holds) - g.Need
		holds[id] = slack[id] >= 0
	}
	return slack
}

// prune follows only the edges that linked allows, from a vertex to a gate.
func (c *Circuit) prune(alive, given []bool, linked func(vertex, gate int32) bool, slack []int32) [][]int32 {
	var waves [][]int32
	var next []int32
	drop := func(v int32) {
		if alive[v] && (given == nil || !given[v]) {
			alive[v] = false
			next = append(next, v)
		}
	}
	var lose func(vertex int32, users []int32)
	lose = func(vertex int32, users []int32) {
		for _, g := range users {
			if !linked(vertex, g) {
				continue
			}
			if slack[g]--; slack[g] == -1 {
				for _, v := range c.Owners[g] {
					drop(v)
				}
				lose(c.vertex(g), c.GateUsers[g])
			}
		}
	}
	for v, g := range c.Root {
		if slack[g] < 0 {
			drop(int32(v))
		}
	}
	for len(next) > 0 {
		wave := next
		next = nil
		waves = append(waves, wave)
		for _, v := range wave {
			lose(v, c.NodeUsers[v])
		}
	}
	return waves
}
