package problem

import "slices"

// A Witness is a set that an engine found, in the network's numbers.
type Witness struct {
	Groups []int32    // ascending; its size is their number
	Sides  [2][]int32 // the quorum, or the two sides of a split
}

// Witness converts marks over p's nodes. Any of them may be nil.
func (p *Problem) Witness(chosen, sideA, sideB []bool) *Witness {
	w := &Witness{}
	for _, v := range Members(chosen) {
		if p.Group[v] != None {
			w.Groups = append(w.Groups, p.Group[v])
		}
	}
	slices.Sort(w.Groups)
	w.Groups = slices.Compact(w.Groups)
	for s, side := range [][]bool{sideA, sideB} {
		for _, v := range Members(side) {
			w.Sides[s] = append(w.Sides[s], p.Origin[v])
		}
	}
	return w
}

// Has reports whether the witness includes a group.
func (w *Witness) Has(group int32) bool {
	_, ok := slices.BinarySearch(w.Groups, group)
	return ok
}

// Bounds are what an engine knows so far of the smallest set.
type Bounds struct {
	AtLeast int      // no smaller set exists
	Best    *Witness // the smallest found, or nil
}

// Groups returns the distinct groups of p's nodes, ascending, and each one's
// members.
func (p *Problem) Groups() (ids []int32, members [][]int32) {
	for _, g := range p.Group {
		if g != None {
			ids = append(ids, g)
		}
	}
	slices.Sort(ids)
	ids = slices.Compact(ids)
	members = make([][]int32, len(ids))
	for v, g := range p.Group {
		if i, ok := slices.BinarySearch(ids, g); ok {
			members[i] = append(members[i], int32(v))
		}
	}
	return ids, members
}
