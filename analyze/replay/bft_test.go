package replay_test

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
)

var bftVariants = []replay.Scenario{
	{Protocol: replay.HotStuff}, {Protocol: replay.Sailfish, Commit: replay.OnQuorum}, {Protocol: replay.Sailfish, Commit: replay.OnBlocking},
}

// bft draws a variant, HotStuff half of the time.
func (tr trial) bft() replay.Scenario { return bftVariants[max(0, tr.IntN(4)-1)] }

func eachBFT(t *testing.T, test func(*testing.T, replay.Scenario)) {
	for _, s := range bftVariants {
		t.Run(fmt.Sprint(s.Protocol, s.Commit), func(t *testing.T) { test(t, s) })
	}
}

func TestBFTWithThreeOfFour(t *testing.T) {
	net, _ := fixtures.Example("four")
	eachBFT(t, func(t *testing.T, base replay.Scenario) {
		base.Slots = 9
		for base.Seed = range 8 { // each node gets to lead first
			for _, c := range []struct {
				down, faulty []int
				want         replay.Outcome
			}{{nil, nil, replay.Agreed}, {[]int{3}, nil, replay.Agreed}, {nil, []int{3}, replay.Agreed}, {[]int{2, 3}, nil, replay.Halted}} {
				s := base
				s.Down, s.Faulty = quorum.NewNodeSet(c.down...), quorum.NewNodeSet(c.faulty...)
				if r, err := replay.Run(t.Context(), net, s); err != nil || r.Outcome != c.want || len(r.Violations) > 0 {
					t.Fatalf("seed %d, %+v: got %+v, %v", s.Seed, c, r, err)
				}
			}
			w := replay.Split{Faulty: quorum.NewNodeSet(2, 3), A: quorum.NewNodeSet(0), B: quorum.NewNodeSet(1)}
			if st, err := replay.StageSplit(t.Context(), net, w, base); err != nil || !st.Confirmed() {
				t.Fatalf("seed %d: two liars: got %+v, %v", base.Seed, st, err)
			}
		}
	})
}

func TestBFTFaultThatNeedsALieAboutSlicesIsExplained(t *testing.T) {
	// In SCP, h can tell a and b apart, though it is set to need them both.
	needs := func(ids ...string) *quorum.Set { return &quorum.Set{Threshold: len(ids), Validators: ids} }
	net, _ := quorum.New([]quorum.Node{
		{ID: "a", QuorumSet: needs("a", "h")}, {ID: "b", QuorumSet: needs("b", "h")}, {ID: "h", QuorumSet: needs("a", "b", "h")},
	})
	w := replay.Split{Faulty: quorum.NewNodeSet(2), A: quorum.NewNodeSet(0), B: quorum.NewNodeSet(1)}
	if st, err := replay.StageSplit(t.Context(), net, w, replay.Scenario{}); err != nil || !st.Reproduced {
		t.Fatalf("scp: got %+v, %v", st, err)
	}
	eachBFT(t, func(t *testing.T, s replay.Scenario) {
		if st, err := replay.StageSplit(t.Context(), net, w, s); err != nil || st.Reproduced || st.Note == "" {
			t.Errorf("got %+v, %v", st, err)
		}
	})
}

func TestBFTTraceFollowsFromTheSeed(t *testing.T) {
	net, _ := fixtures.Example("four")
	eachBFT(t, func(t *testing.T, s replay.Scenario) {
		s.Slots, s.Faulty, s.Loss, s.Reorder = 6, quorum.NewNodeSet(1), 0.2, 0.2
		var traces [3]bytes.Buffer
		for i := range traces {
			s.Seed, s.Trace = uint64(i/2), &traces[i]
			if _, err := replay.Run(t.Context(), net, s); err != nil {
				t.Fatal(err)
			}
		}
		if !bytes.Equal(traces[0].Bytes(), traces[1].Bytes()) || traces[1].Len() == traces[2].Len() {
			t.Error("the trace must depend on the seed, and on nothing else")
		}
	})
}

// disjointDespite returns the honest part of one of two configured quorums that
// have only faulty nodes in common.
func (tr trial) disjointDespite(faulty quorum.NodeSet) (quorum.NodeSet, bool) {
	core := tr.net.Core()
	honest, liars := core.Minus(faulty), core.Intersect(faulty)
	for _, side := range tr.subsets(honest) {
		if !tr.net.GreatestQuorum(side.Union(liars)).Empty() && !tr.net.GreatestQuorum(honest.Minus(side).Union(liars)).Empty() {
			return side, true
		}
	}
	return quorum.NodeSet{}, false
}

// withinBound is a rough scenario with as many liars as a draw allows while all
// quorums still meet in an honest node.
func (tr trial) withinBound() (replay.Scenario, bool) {
	s, base := tr.rough(), tr.bft()
	s.Protocol, s.Commit, s.Preimage, s.PreimageDelay, s.Slots = base.Protocol, base.Commit, "", 0, 1+tr.IntN(12)
	if _, split := tr.disjointDespite(s.Faulty); split || tr.net.Core().Len() < 3 {
		return s, false
	}
	for _, v := range tr.Perm(tr.net.Len())[:tr.IntN(tr.net.Len())] {
		more := s.Faulty.Union(quorum.NewNodeSet(v))
		if _, split := tr.disjointDespite(more); !split {
			s.Faulty = more
		}
	}
	return s, true
}

func TestBFTNeverForksWithinTheFaultBound(t *testing.T) {
	trials(t, func(tr trial) bool {
		s, ok := tr.withinBound()
		if !ok {
			return false
		}
		s.Crashes = []replay.Crash{{Nodes: tr.some(0.05), At: time.Duration(tr.IntN(5000)) * time.Millisecond}}
		if tr.run(s).Outcome == replay.Forked {
			tr.fail("forked in %+v", s)
		}
		return true
	})
}

func TestBFTDecidesOnceHealed(t *testing.T) {
	trials(t, func(tr trial) bool {
		s, ok := tr.withinBound()
		s.Down = tr.some(0.1).Minus(s.Faulty)
		if !ok || tr.net.GreatestQuorum(tr.net.Core().Minus(s.Faulty).Minus(s.Down)).Empty() {
			return false
		}
		if tr.IntN(3) == 0 { // they stop in mid-run instead, with messages half sent
			s.Crashes, s.Faulty = []replay.Crash{{Nodes: s.Faulty, At: time.Duration(tr.IntN(3000)) * time.Millisecond}}, quorum.NodeSet{}
		}
		if r := tr.run(s); r.Outcome != replay.Agreed {
			tr.fail("%s, with %v stuck, in %+v", r.Outcome, tr.net.IDs(r.Stuck), s)
		}
		return true
	})
}

func TestBFTForksBeyondTheFaultBound(t *testing.T) {
	trials(t, func(tr trial) bool {
		w := replay.Split{Faulty: tr.some(0.3)}
		w.B, _ = tr.disjointDespite(w.Faulty)
		if w.A = tr.net.Core().Minus(w.Faulty).Minus(w.B); w.A.Empty() || w.B.Empty() {
			return false
		}
		s := tr.bft()
		s.Seed = tr.seed
		if st, err := replay.StageSplit(t.Context(), tr.net, w, s); err != nil || !st.Reproduced {
			tr.fail("%v lying to %v and %v: got %+v, %v", tr.net.IDs(w.Faulty), tr.net.IDs(w.A), tr.net.IDs(w.B), st, err)
		}
		return true
	})
}

func TestBFTOnTheRealCore(t *testing.T) {
	net := snapshot(t, radar)
	eachBFT(t, func(t *testing.T, s replay.Scenario) {
		r, err := replay.Run(t.Context(), net, s)
		if err != nil || r.Outcome != replay.Agreed || !r.Slots[0][0].Nodes.Equal(net.Core()) {
			t.Errorf("got %+v, %v", r, err)
		}
	})
}

func BenchmarkBFTHealthy(b *testing.B) {
	net := snapshot(b, radar)
	for _, protocol := range []replay.Protocol{replay.HotStuff, replay.Sailfish} {
		b.Run(string(protocol), func(b *testing.B) {
			for b.Loop() {
				if r, err := replay.Run(b.Context(), net, replay.Scenario{Protocol: protocol}); err != nil || r.Outcome != replay.Agreed {
					b.Fatal(r, err)
				}
			}
		})
	}
}
