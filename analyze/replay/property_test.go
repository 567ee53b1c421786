package replay_test

import (
	"flag"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
)

var (
	schedules = flag.Int("schedules", 30, "how many seeds each property test tries")
	firstSeed = flag.Uint64("first", 0, "the first of those seeds")
)

// A trial is one small irregular network with a source of random choices. Its
// witnesses come from brute force, so that no analysis is taken on trust.
type trial struct {
	*testing.T
	*rand.Rand
	net  *quorum.Network
	seed uint64
}

// trials calls try on one seed after another until enough of them were of use.
func trials(t *testing.T, try func(trial) bool) {
	t.Parallel()
	for seed, used := *firstSeed, 0; used < *schedules && !t.Failed(); seed++ {
		tr := trial{t, rand.New(rand.NewPCG(seed, 1)), testkit.Random(seed, 8), seed}
		switch tr.IntN(6) {
		case 0:
			tr.net = tr.net.AssumeAgreeable()
		case 1:
			tr.net = tr.net.AssumeMirror(0)
		}
		if try(tr) {
			used++
		}
	}
}

func (tr trial) fail(format string, args ...any) {
	tr.Helper()
	text := fmt.Sprintf(format, args...)
	for v := range tr.net.Len() {
		if n := tr.net.Node(v); n.QuorumSet != nil {
			text += fmt.Sprintf("\n%s (%v): %v", n.ID, n.Assumed, n.QuorumSet)
		}
	}
	tr.Errorf("seed %d: %s", tr.seed, text)
}

func nodesOf(mask int) (s quorum.NodeSet) {
	for ; mask != 0; mask &= mask - 1 {
		s.Add(bits.TrailingZeros(uint(mask)))
	}
	return s
}

// subsets lists the subsets of within, smallest first and otherwise shuffled.
func (tr trial) subsets(within quorum.NodeSet) (sets []quorum.NodeSet) {
	masks := tr.Perm(1 << tr.net.Len())
	for size := range within.Len() + 1 {
		for _, mask := range masks {
			if bits.OnesCount(uint(mask)) == size && nodesOf(mask).SubsetOf(within) {
				sets = append(sets, nodesOf(mask))
			}
		}
	}
	return sets
}

func (tr trial) some(p float64) quorum.NodeSet {
	return tr.net.Select(func(*quorum.Node) bool { return tr.Float64() < p })
}

// smallestSplit returns a split with the fewest liars beyond those given.
func (tr trial) smallestSplit(down, faulty quorum.NodeSet) (replay.Split, bool) {
	free := tr.net.All().Minus(down).Minus(faulty)
	sets := tr.subsets(free)
	for _, f := range sets {
		liars := f.Union(faulty)
		for _, b := range sets {
			if tr.net.IsQuorumDespite(b, liars) {
				if a := tr.net.GreatestQuorumDespite(free.Minus(b), liars); !a.Empty() {
					return replay.Split{Faulty: f, A: a, B: b}, true
				}
			}
		}
	}
	return replay.Split{}, false
}

func (tr trial) scenario() replay.Scenario {
	return replay.Scenario{
		Seed: tr.seed, Slots: 1 + tr.IntN(4)/3,
		Rule:  []leader.Rule{leader.Draft, leader.QSet, leader.Quality}[tr.IntN(3)],
		Delay: []time.Duration{0, 20 * time.Millisecond, 900 * time.Millisecond, 3 * time.Second}[tr.IntN(4)],
	}
}

// rough is a scenario with bad links, and partitions that heal.
func (tr trial) rough() replay.Scenario {
	s := tr.scenario()
	s.Loss, s.Duplicate, s.Reorder = tr.Float64()*0.5, tr.Float64()*0.2, tr.Float64()*0.4
	for range tr.IntN(4) {
		from := time.Duration(tr.IntN(3)*tr.IntN(4000)) * time.Millisecond
		s.Partitions = append(s.Partitions, replay.Partition{
			Sides: []quorum.NodeSet{tr.some(0.4)}, From: from, Until: from + time.Duration(1+tr.IntN(40))*time.Second,
		})
	}
	if tr.IntN(4) == 0 {
		s.Preimage = []replay.Preimage{replay.BeforeVote, replay.BeforeAccept, replay.BeforeConfirm}[tr.IntN(3)]
		s.PreimageDelay = time.Duration(tr.IntN(3000)) * time.Millisecond
	}
	return s
}

func (tr trial) run(s replay.Scenario) *replay.Result {
	tr.Helper()
	r, err := replay.Run(tr.Context(), tr.net, s)
	if err != nil {
		tr.Fatalf("seed %d: %v", tr.seed, err)
	}
	if len(r.Violations) > 0 {
		tr.fail("%q", r.Violations)
	}
	return r
}

func (tr trial) confirmed(st *replay.Staging, err error) {
	tr.Helper()
	if err != nil {
		tr.Fatalf("seed %d: %v", tr.seed, err)
	}
	if !st.Confirmed() {
		tr.fail("down %v, faulty %v: %s %q; control %+v", tr.net.IDs(st.Down), tr.net.IDs(st.Faulty), st.Result.Outcome, st.Result.Violations, st.Control)
	}
}

func TestEverySplitReproduces(t *testing.T) {
	trials(t, func(tr trial) bool {
		s := tr.scenario()
		s.Down = tr.some(0.05)
		s.Faulty = tr.some(0.05).Minus(s.Down)
		w, ok := tr.smallestSplit(s.Down, s.Faulty)
		if !ok {
			return false
		}
		st, err := replay.StageSplit(t.Context(), tr.net, w, s)
		tr.confirmed(st, err)
		if !w.Faulty.Empty() && (st.Control.Change != replay.Honest || st.Control.Nodes.Len() != 1) {
			tr.fail("the control of a smallest set is %+v", st.Control)
		}
		return true
	})
}

func TestEveryHaltReproduces(t *testing.T) {
	trials(t, func(tr trial) bool {
		s, w := tr.scenario(), replay.Halt{}
		s.Down = tr.some(0.05)
		if tr.IntN(3) == 0 {
			w.Target.Add(tr.IntN(tr.net.Len()))
		}
		up := tr.net.All().Minus(s.Down)
		for _, w.Down = range tr.subsets(up) {
			if q := tr.net.GreatestQuorum(up.Minus(w.Down)); q.Empty() || !w.Target.SubsetOf(q) {
				break
			}
		}
		st, err := replay.StageHalt(t.Context(), tr.net, w, s)
		tr.confirmed(st, err)
		if !w.Down.Empty() && (st.Control == nil || st.Control.Nodes.Len() != 1) || st.Control == nil && st.Note == "" {
			tr.fail("the control of a smallest set is %+v", st.Control)
		}
		return true
	})
}

func TestNoSmallerSetForks(t *testing.T) {
	trials(t, func(tr trial) bool {
		w, ok := tr.smallestSplit(quorum.NodeSet{}, quorum.NodeSet{})
		if !ok || w.Faulty.Empty() {
			return false
		}
		s := tr.rough()
		order := tr.Perm(tr.net.Len())
		s.Faulty = quorum.NewNodeSet(order[1:w.Faulty.Len()]...)
		if tr.IntN(2) == 0 {
			// The nearest miss: the witness's own sides, with one liar short.
			s.Faulty = tr.subsets(w.Faulty)[1<<w.Faulty.Len()-2]
			s.Partitions = append([]replay.Partition{{Sides: []quorum.NodeSet{w.B}, Until: time.Duration(tr.IntN(60)) * time.Second}}, s.Partitions...)
		}
		s.Crashes = []replay.Crash{{Nodes: tr.some(0.05), At: time.Duration(tr.IntN(5000)) * time.Millisecond}}
		s.Patience = 2 * time.Minute
		if tr.run(s).Outcome == replay.Forked {
			tr.fail("forked with only %v lying", tr.net.IDs(s.Faulty))
		}
		return true
	})
}

// SCP promises progress to intact nodes: a quorum that stays safe whatever all
// other nodes do.
func TestIntactNodesDecideOnceHealed(t *testing.T) {
	trials(t, func(tr trial) bool {
		s := tr.rough()
		s.Down = tr.some(0.08)
		s.Faulty = tr.some(0.08).Minus(s.Down)
		intact := tr.net.GreatestQuorum(tr.net.Select(func(n *quorum.Node) bool { return n.Assumed != quorum.Agreeable }).Minus(s.Down).Minus(s.Faulty))
		if w, split := tr.smallestSplit(quorum.NodeSet{}, tr.net.All().Minus(intact)); intact.Empty() || split && w.Faulty.Empty() {
			return false
		}
		if r := tr.run(s); !r.Stuck.Intersect(intact).Empty() {
			tr.fail("%v did not decide in %+v", tr.net.IDs(r.Stuck), s)
		}
		return true
	})
}

// A node that is not intact can be left behind, but never the whole network.
func TestAQuorumDecidesOnceHealed(t *testing.T) {
	trials(t, func(tr trial) bool {
		s := tr.rough()
		s.Down = tr.some(0.1)
		if tr.net.GreatestQuorum(tr.net.All().Minus(s.Down)).Empty() {
			return false
		}
		if slot, _ := tr.run(s).Decided(); slot == 0 {
			tr.fail("nobody decided in %+v", s)
		}
		return true
	})
}

func TestMonitorsStayQuietWhateverTheFaults(t *testing.T) {
	trials(t, func(tr trial) bool {
		s := tr.rough()
		s.Faulty, s.Patience = tr.some(0.25), 2*time.Minute
		tr.run(s)
		return true
	})
}

func TestTagsChangeNoResult(t *testing.T) {
	for _, protocol := range replay.Protocols() {
		four := namedExample(t, "four")
		s := replay.Scenario{Protocol: protocol, Slots: 3, Faulty: four.set("a"), Loss: 0.2, Reorder: 0.2}
		signed := run(t, four.Network, s)
		s.Tags = true
		if tagged := run(t, four.Network, s); !reflect.DeepEqual(tagged, signed) {
			t.Errorf("%s: %+v with tags, and %+v with signatures", protocol, tagged, signed)
		}
	}
}
