package explore_test

import (
	"cmp"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze/replay/explore"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// spellGaps writes each gap as its name, then "+" and the bound to raise, if any.
func spellGaps(r *explore.Result) string {
	var words []string
	for _, gap := range r.Gaps {
		words = append(words, strings.TrimSuffix(cmp.Or(gap.Rule, gap.Property)+"+"+gap.Raise, "+"))
	}
	return strings.Join(words, " ")
}

func TestGaps(t *testing.T) {
	type opts = explore.Options
	for _, c := range []struct {
		model   explore.Model
		opts    opts
		vacuous bool
		gaps    string
	}{
		{explore.Balloting, opts{Faulty: d, Rounds: 1}, false, ""},
		{explore.Balloting, opts{Faulty: d, Values: 1}, true, "agreement+values accept-never-contradictory+values"},
		{explore.Balloting, opts{Faulty: d, Values: 1, Property: "inductive-invariant"}, false, ""},
		{explore.Balloting, opts{Faulty: d, Values: 1, Property: "inductive-invariant", Break: "keep-value"}, true, "keep-value+values"},
		{explore.Balloting, opts{Faulty: d, Values: 1, Property: "agreement", Break: "confirm-vote"}, true, "confirm-vote+values agreement+values"},
		{explore.Balloting, opts{Faulty: d, Rounds: 1, Property: "agreement", Break: "confirm-vote"}, false, ""},
		{explore.Balloting, opts{Faulty: d, Rounds: 1, Break: "keep-value"}, true, "keep-value+rounds"},
		{explore.Balloting, opts{Down: cd}, true, "agreement accept-never-contradictory inductive-invariant"},
		// A violation is never vacuous.
		{explore.Balloting, opts{Faulty: d, Values: 1, Rounds: 1, Break: "confirm-vote"}, false, "agreement+values accept-never-contradictory+values"},

		{explore.Nomination, opts{Values: 1}, false, ""},
		{explore.Nomination, opts{Down: cd}, true, "no-stall quorum-enters all-enter"},

		{explore.HotStuff, opts{Faulty: d, Rounds: 5}, true, "no-conflicting-commits+rounds"},
		{explore.HotStuff, opts{Faulty: d, Rounds: 5, Break: "safe-node"}, true, "safe-node+rounds no-conflicting-commits+rounds"},
		{explore.HotStuff, opts{Faulty: d, Rounds: 5, Break: "direct-parent"}, true, "direct-parent+rounds no-conflicting-commits+rounds"},
		{explore.HotStuff, opts{Faulty: d, Rounds: 2, Break: "vote-once"}, true, "vote-once+rounds no-conflicting-commits+rounds"},
		{explore.HotStuff, opts{Down: cd, Break: "safe-node"}, true, "safe-node no-conflicting-commits"},

		{explore.Sailfish, opts{Faulty: d, Rounds: 2}, true, "agreement+rounds liveness+rounds"},
		{explore.Sailfish, opts{Faulty: d, Rounds: 3}, true, "agreement+rounds"},
		{explore.Sailfish, opts{Faulty: d, Rounds: 3, Property: "liveness"}, false, ""},
		{explore.Sailfish, opts{Faulty: d, Rounds: 3, Break: "valid-leader"}, true, "valid-leader+rounds agreement+rounds"},
		{explore.Sailfish, opts{Faulty: d, Rounds: 4, Break: "valid-leader", Property: "reliable-broadcast"}, false, ""},
		{explore.Sailfish, opts{Faulty: d, Rounds: 4, Break: "valid-history"}, true, "valid-history+rounds"},
		{explore.Sailfish, opts{Faulty: d, Rounds: 2, Break: "wait-for-all"}, true, "wait-for-all+rounds agreement+rounds liveness+rounds"},
		{explore.Sailfish, opts{Faulty: d, Rounds: 4, Break: "wait-for-all", Commit: "blocking"}, false, ""},
		// No bound makes up for the lack of a liar, or of a node to spare.
		{explore.Sailfish, opts{Down: d, Rounds: 4}, false, "reliable-broadcast"},
		{explore.Sailfish, opts{Down: d, Rounds: 4, Property: "reliable-broadcast"}, true, "reliable-broadcast"},
		{explore.Sailfish, opts{Down: d, Rounds: 4, Break: "wait-for-all"}, true, "wait-for-all reliable-broadcast"},
		// A search that is cut short cannot tell what is missing.
		{explore.Sailfish, opts{Faulty: d, Break: "valid-leader", MaxStates: 10}, false, ""},
	} {
		if r := run(t, example(t, "four"), c.model, c.opts); r.Vacuous != c.vacuous || spellGaps(r) != c.gaps {
			t.Errorf("%s with %+v: vacuous is %t with gaps %q, want %t with %q", c.model, c.opts, r.Vacuous, spellGaps(r), c.vacuous, c.gaps)
		}
	}
}

// A split network forks once the bounds allow it, so until then no verdict may
// pass for a real one.
func TestSplitNetworksNeverPlainlyHold(t *testing.T) {
	tried := 0
	for seed := range uint64(100) {
		net := testkit.Random(seed, 3)
		if net.Core().Len() < 2 || !splits(net, quorum.NodeSet{}) {
			continue
		}
		tried++
		for n := 1; n <= 3; n++ {
			for model, opts := range map[explore.Model]explore.Options{
				explore.Balloting: {Rounds: 1, Values: n},
				explore.HotStuff:  {Rounds: n},
				explore.Sailfish:  {Rounds: n},
			} {
				if r := run(t, net, model, opts); r.Verdict == explore.Holds && !r.Vacuous {
					t.Errorf("seed %d: %s with %+v holds, with gaps %q", seed, model, opts, spellGaps(r))
				}
			}
		}
	}
	if tried < 3 {
		t.Errorf("only %d split networks were tried", tried)
	}
}
