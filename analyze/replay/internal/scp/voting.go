package scp

import (
	"math"
	"slices"
)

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
	camps   []camp   // the trusted nodes, by what each said last
	values  []string // all that those nodes have named
	opened  map[*sliceSet]bool
	in      places // scratch: who has issued the message in question
	waived  bool   // see WaiveOwnMessage

	// lacking is a number of messages that must arrive before any count since
	// beginCounts can come out otherwise. It is positive only if each fell short at
	// the node's own set, or for want of its own message. A message moves one node,
	// so it makes up at most one of the nodes that a count lacks. The camps decide
	// which counts are made, so a new camp sets it to 0.
	lacking int
}

// A camp is the nodes whose latest statements have equal pledges. It is never empty.
type camp struct {
	*statement // any one of those
	members    places
}

func newTally(peers, self int, own *sliceSet, waived bool) *tally {
	t := &tally{
		self: self, own: own, waived: waived, opened: map[*sliceSet]bool{},
		latest: make([]*statement, peers), trusted: make([]bool, peers), in: newPlaces(peers),
	}
	t.trusted[self] = true
	t.trust(own)
	return t
}

func (t *tally) beginCounts() { t.lacking = math.MaxInt }

func (t *tally) trust(set *sliceSet) {
	if set == t.own && len(t.opened) > 0 || t.opened[set] {
		return
	}
	t.opened[set] = true
	for _, p := range set.members {
		if !t.trusted[p] {
			t.trusted[p] = true
			if s := t.latest[p]; s != nil {
				t.join(s)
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
	if old != nil {
		i := t.campOf(old)
		t.camps[i].members.remove(s.from)
		if t.camps[i].members.empty() {
			t.camps = slices.Delete(t.camps, i, i+1)
		}
	}
	t.join(s)
}

func (t *tally) campOf(s *statement) int {
	return slices.IndexFunc(t.camps, func(c camp) bool { return c.said == s.said })
}

func (t *tally) join(s *statement) {
	i := t.campOf(s)
	if i < 0 {
		i = len(t.camps)
		t.camps = append(t.camps, camp{s, newPlaces(len(t.latest))})
		t.lacking = 0
		for _, x := range s.named {
			if !has(t.values, x) {
				t.values = with(t.values, x)
			}
		}
	}
	t.camps[i].members.add(s.from)
	t.lacking--
	t.trust(s.slices)
}

// A claim says whether a statement conveys some federated voting message.
type claim func(*pledges) bool

func (t *tally) mark(issued claim) {
	clear(t.in)
	for _, c := range t.camps {
		if issued(&c.pledges) {
			t.in.addAll(c.members)
		}
	}
}

// enough reports whether the own set is short of no entries, and notes how many nodes it lacks.
func (t *tally) enough(short int) bool {
	if t.own.repeats {
		short = min(short, 1) // one node may make up several entries
	}
	t.lacking = min(t.lacking, short)
	return short <= 0
}

// blocking reports whether the message reaches blocking threshold. A set with no
// slice would be blocked by nobody at all; such a node accepts nothing.
func (t *tally) blocking(issued claim) bool {
	t.mark(issued)
	return !t.own.sliceless && t.enough(t.own.shortOfBlocked(t.in))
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
	for t.enough(t.own.shortOfSlice(t.in)) {
		stable, satisfied := true, t.own
		for p, s := range t.latest {
			switch {
			case !t.in.has(p), s.slices == satisfied, confirmed != nil && confirmed(&s.pledges):
			case s.slices.shortOfSlice(t.in) <= 0:
				satisfied = s.slices
			default:
				t.in.remove(p)
				stable = false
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
func (t *tally) highest(floor int64, level func(*pledges) int64, of thresholdKind) int64 {
	levels := make([]int64, 0, 8)
	for _, c := range t.camps {
		if n := level(&c.pledges); n > floor && !slices.Contains(levels, n) {
			levels = append(levels, n)
		}
	}
	slices.Sort(levels)
	for _, n := range slices.Backward(levels) {
		issued := func(p *pledges) bool { return level(p) >= n }
		if of == ofQuorum && t.quorum(issued) || of == ofBlocking && t.blocking(issued) {
			return n
		}
	}
	return floor
}

// A thresholdKind is one of the two thresholds of federated voting.
type thresholdKind uint8

const (
	ofQuorum thresholdKind = iota
	ofBlocking
)

// highestSpan returns the highest counters within limits for which commit(<n, x>)
// holds, extended downwards as far as it holds throughout. Only the ends of
// spans that messages name need trying.
func (t *tally) highestSpan(x string, limits span, holds func(span) bool) (best span) {
	ends := make([]int64, 0, 8)
	for _, s := range t.camps {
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
