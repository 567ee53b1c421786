package sat

// AtLeast returns a new literal that can be true only if at least k of lits
// are, and that can be true whenever they are. A repeat counts each time.
//
// The encoding is a totalizer: a balanced tree whose every node counts its
// leaves in unary. Stored proofs refer to its variables by number, so the
// clauses and their order must not change.
func (f *CNF) AtLeast(k int, lits []Lit) Lit {
	switch {
	case k <= 0:
		return f.Var()
	case k > len(lits):
		never := f.Var()
		f.Add(-never)
		return never
	case len(lits) == 1:
		out := f.Var()
		f.Add(-out, lits[0])
		return out
	}
	return f.count(lits, k, k)[k]
}

// AtMost returns a new literal that can be true only if at most k of lits are.
func (f *CNF) AtMost(k int, lits []Lit) Lit {
	negated := make([]Lit, len(lits))
	for i, lit := range lits {
		negated[i] = -lit
	}
	return f.AtLeast(len(lits)-k, negated)
}

// count returns out, where out[j] implies that j of lits hold. Only the counts
// from lo to hi can matter to the root, so only those exist.
func (f *CNF) count(lits []Lit, lo, hi int) []Lit {
	if len(lits) == 1 {
		return []Lit{0, lits[0]}
	}
	lo, hi = max(lo, 1), min(hi, len(lits))
	nl, nr := len(lits)/2, len(lits)-len(lits)/2
	left, right := f.count(lits[:nl], lo-nr, hi), f.count(lits[nl:], lo-nl, hi)
	out := make([]Lit, hi+1)
	for j := lo; j <= hi; j++ {
		out[j] = f.Var()
		// At most i on the left and at most j-1-i on the right is too few.
		for i := max(0, j-1-nr); i <= min(nl, j-1); i++ {
			switch {
			case i == nl:
				f.Add(-out[j], right[j-i])
			case j-1-i == nr:
				f.Add(-out[j], left[i+1])
			default:
				f.Add(-out[j], left[i+1], right[j-i])
			}
		}
	}
	return out
}
