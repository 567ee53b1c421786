package scp

import "slices"

// A tally holds each node's latest nomination, or its latest ballot message,
// and applies the two thresholds of federated voting to them.
//
// Only nodes that the local one transitively trusts, by the sets that their
// messages name, can make a difference. The others' messages are merely kept.
type tally struct {
	self    int
	own     *sliceSet
	latest  []*statement
	trusted []bool
	heard   []*statement // the latest of each trusted node
	values  []string     // all that those nodes have named
	opened  map[*sliceSet]bool
	in      []bool // scratch: who has issued the message in question
	waived  bool   // see WaiveOwnMessage
}

func newTally(peers, self int, own *sliceSet, waived bool) *tally {
	t := &tally{
		self: self, own: own, waived: waived, opened: map[*sliceSet]bool{},
		latest: make([]*statement, peers), trusted: make([]bool, peers), in: make([]bool, peers),
	}
	t.trusted[self] = true
	t.trust(own)
	return t
}

func (t *tally) trust(set *sliceSet) {
	if t.opened[set] {
		return
	}
	t.opened[set] = true
	for _, p := range set.members {
		if !t.trusted[p] {
			t.trusted[p] = true
			if s := t.latest[p]; s != nil {
				t.heard = append(t.heard, s)
				t.learn(s)
			}
		}
	}
}

// receive records a statement unless it is stale, and reports whether that may
// have changed anything.
func (t *tally) receive(s *statement) bool {
	if old := t.latest[s.from]; old != nil && !s.supersedes(&old.pledges) {
		return false
	}
	t.put(s)
	return t.trusted[s.from]
}

func (t *tally) put(s *statement) {
	old := t.latest[s.from]
	t.latest[s.from] = s
	if !t.trusted[s.from] {
		return
	}
	if old == nil {
		t.heard = append(t.heard, s)
	} else {
		t.heard[slices.Index(t.heard, old)] = s
	}
	t.learn(s)
}

func (t *tally) learn(s *statement) {
	for _, x := range s.named {
		if !has(t.values, x) {
			t.values = with(t.values, x)
		}
	}
	t.trust(s.slices)
}

// A claim says whether a statement conveys some federated voting message.
type claim func(*pledges) bool

func (t *tally) mark(issued claim) (some bool) {
	for _, s := range t.heard {
		t.in[s.from] = issued(&s.pledges)
		some = some || t.in[s.from]
	}
	return some
}

// blocking reports whether the message reaches blocking threshold. A set with no
// slice would be blocked by nobody at all; such a node accepts nothing.
func (t *tally) blocking(issued claim) bool {
	return t.mark(issued) && t.own.blocked(t.in) && !t.own.blocked(make([]bool, len(t.in)))
}

// quorum reports whether the message reaches quorum threshold.
func (t *tally) quorum(issued claim) bool { return t.quorumVouched(issued, nil) }

// quorumVouched is quorum with the slices ignored of each sender that has
// confirmed the statement, and so has checked them already.
func (t *tally) quorumVouched(issued, confirmed claim) bool {
	if own := t.latest[t.self]; !t.waived && (own == nil || !issued(&own.pledges)) {
		return false
	}
	t.mark(issued)
	for t.own.satisfied(t.in) {
		stable, satisfied := true, t.own
		for _, s := range t.heard {
			switch {
			case !t.in[s.from], s.slices == satisfied, confirmed != nil && confirmed(&s.pledges):
			case s.slices.satisfied(t.in):
				satisfied = s.slices
			default:
				t.in[s.from], stable = false, false
			}
		}
		if stable {
			return true
		}
	}
	return false
}

// highest returns the greatest n above floor for which "level is n or more"
// reaches the threshold, or else floor.
func (t *tally) highest(floor int64, level func(*pledges) int64, reaches func(claim) bool) int64 {
	var levels []int64
	for _, s := range t.heard {
		if n := level(&s.pledges); n > floor && !slices.Contains(levels, n) {
			levels = append(levels, n)
		}
	}
	slices.Sort(levels)
	for _, n := range slices.Backward(levels) {
		if reaches(func(p *pledges) bool { return level(p) >= n }) {
			return n
		}
	}
	return floor
}

// highestSpan returns the highest counters within limits for which commit(<n, x>)
// holds, extended downwards as far as it holds throughout. Only the ends of
// spans that messages name need trying.
func (t *tally) highestSpan(x string, limits span, holds func(span) bool) (best span) {
	var ends []int64
	for _, s := range t.heard {
		for _, named := range [...]span{s.votesOrAcceptsCommit(x), s.acceptsCommit(x), s.confirmsCommit(x)} {
			for _, n := range [...]int64{max(named.lo, limits.lo), min(named.hi, limits.hi)} {
				if !named.empty() && limits.covers(span{n, n}) && !slices.Contains(ends, n) {
					ends = append(ends, n)
				}
			}
		}
	}
	slices.Sort(ends)
	for _, n := range slices.Backward(ends) {
		if wider := (span{n, max(n, best.hi)}); holds(wider) {
			best = wider
		} else if !best.empty() {
			break
		}
	}
	return best
}
