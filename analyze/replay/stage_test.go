package replay_test

import (
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/quorum"
)

func TestFalseWitnessesDoNotReproduce(t *testing.T) {
	four := namedExample(t, "four")
	st, err := replay.StageSplit(t.Context(), four.Network, replay.Split{Faulty: four.set("a"), A: four.set("b c"), B: four.set("d")}, replay.Scenario{})
	if err != nil || st.Reproduced || st.Confirmed() {
		t.Errorf("one liar split four nodes: %+v, %v", st, err)
	}
	st, err = replay.StageHalt(t.Context(), four.Network, replay.Halt{Down: four.set("a")}, replay.Scenario{})
	if err != nil || st.Reproduced || st.Confirmed() {
		t.Errorf("one crash halted four nodes: %+v, %v", st, err)
	}
	if _, err = replay.StageSplit(t.Context(), four.Network, replay.Split{A: four.set("a b"), B: four.set("b")}, replay.Scenario{}); err == nil {
		t.Error("staged sides that overlap")
	}
}

func TestAControlCanFail(t *testing.T) {
	four := namedExample(t, "four")
	st, err := replay.StageHalt(t.Context(), four.Network, replay.Halt{Down: four.set("a b")}, replay.Scenario{Loss: 1})
	if err != nil || !st.Reproduced || st.Control.Clean || st.Confirmed() {
		t.Errorf("a halt that the links explain was confirmed: %+v, %v", st, err)
	}
}

func TestAControlChangesWhatItTakes(t *testing.T) {
	four := namedExample(t, "four")
	st, err := replay.StageHalt(t.Context(), four.Network, replay.Halt{Down: four.set("a b c")}, replay.Scenario{})
	if err != nil || !st.Confirmed() || st.Control.Nodes.Len() != 2 {
		t.Errorf("%+v, %v", st.Control, err)
	}
}

// This is the whole path of a finding, under every kind of assumption.
func TestTheAnalysisIsConfirmed(t *testing.T) {
	trials(t, func(tr trial) bool {
		s := tr.scenario()
		s.Down = tr.some(0.05)
		s.Faulty = tr.some(0.05).Minus(s.Down)
		opts, target := analyze.Options{Down: s.Down, Faulty: s.Faulty, CoreOnly: tr.IntN(3) == 0}, quorum.NodeSet{}
		if tr.IntN(2) == 0 {
			opts.Groups = tr.net.Organizations()
		}
		known := tr.net.Select(func(n *quorum.Node) bool { return n.QuorumSet != nil && n.Assumed != quorum.Agreeable })
		if v := tr.IntN(3 * tr.net.Len()); known.Has(v) && !s.Down.Has(v) && !s.Faulty.Has(v) {
			opts.Node, opts.Direct = tr.net.Node(v).ID, tr.IntN(2) == 0
			target.Add(v)
		}
		smallest := func(kind analyze.Kind) analyze.Result {
			found, err := analyze.Smallest(t.Context(), tr.net, kind, opts)
			if err != nil {
				t.Fatalf("seed %d: %v", tr.seed, err)
			}
			return found
		}
		if halt := smallest(analyze.BlockingSets); halt.Found {
			tr.confirmed(replay.StageHalt(t.Context(), tr.net, replay.Halt{Down: halt.Nodes, Target: target, CoreOnly: opts.CoreOnly, By: opts.Groups}, s))
		}
		opts.Direct = false
		split := smallest(analyze.SplittingSets)
		if !split.Found {
			return false
		}
		tr.confirmed(replay.StageSplit(t.Context(), tr.net, replay.Split{Faulty: split.Nodes, A: split.Sides[0], B: split.Sides[1], By: opts.Groups}, s))
		return true
	})
}
