package search

// The search keeps one invariant: if the question has a solution, then some state that is yet
// to be searched has one. Dropping an option must not break that, and four things bear on it.
//
// anchored[side] says that every solution of the state has a known member on that side, in a
// bundle that a decision has named. Until then, an option that gives the side a member may be
// its only one, so it is dominated only by another that does.
//
// stale says that a side has got its anchor since dominance was last checked. More options may
// be dominated now. It only saves work: a check that is skipped drops nothing.
//
// When the sides can be swapped, each order spends that symmetry in its own way, and only
// until side A is anchored.
//
// Mirroring rules out on side B an anchor that has failed on side A. That needs the state to
// have the mirror image of each of its solutions, so no option is dropped as dominated
// meanwhile: a tie could keep one of a pair.
//
// Leaning takes side B to be in no more bundles than side A. The invariant is then that some
// solution also obeys that inequality, so an option is dominated only by one that leans no
// further to B.

func (s *solver) mirroring(st *state) bool { return s.symmetric && !s.leans && !st.anchored[0] }

func (s *solver) leaning(st *state) bool { return s.symmetric && s.leans && !st.anchored[0] }
