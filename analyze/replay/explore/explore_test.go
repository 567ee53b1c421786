package explore_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/quorate/quorate/analyze/replay/explore"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

func example(t testing.TB, name string) *quorum.Network {
	net, err := fixtures.Example(name)
	if err != nil {
		t.Fatal(err)
	}
	return net
}

func run(t testing.TB, net *quorum.Network, model explore.Model, opts explore.Options) *explore.Result {
	t.Helper()
	r, err := explore.Run(t.Context(), net, model, opts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

var d, cd = quorum.NewNodeSet(3), quorum.NewNodeSet(2, 3)

func TestModelsHoldWithDecisionsAtStake(t *testing.T) {
	for _, c := range []struct {
		model explore.Model
		opts  explore.Options
	}{
		{explore.Balloting, explore.Options{Faulty: d}},
		{explore.Nomination, explore.Options{}},
		{explore.Nomination, explore.Options{Preimage: "vote"}},
		{explore.Nomination, explore.Options{Preimage: "confirm", Property: "all-enter", Values: 1}},
		{explore.Nomination, explore.Options{Faulty: d, Property: "all-enter"}},
		{explore.HotStuff, explore.Options{Faulty: d}},
		{explore.Sailfish, explore.Options{Faulty: d}},
		{explore.Sailfish, explore.Options{Down: d}},
		{explore.Sailfish, explore.Options{Faulty: d, Commit: "blocking"}},
		{explore.Sailfish, explore.Options{Faulty: d, Commit: "blocking", Break: "wait-for-all", Rounds: 5}},
	} {
		if r := run(t, example(t, "four"), c.model, c.opts); r.Verdict != explore.Holds || !r.Exhaustive || !r.Decides || r.Vacuous {
			t.Errorf("%s with %+v: got %+v, %+v", c.model, c.opts, r, r.Counterexample)
		}
	}
}

func TestShortestCounterexamples(t *testing.T) {
	for _, c := range []struct {
		model    explore.Model
		opts     explore.Options
		property string
		steps    int
	}{
		{explore.Balloting, explore.Options{Faulty: cd}, "agreement", 6},
		{explore.Balloting, explore.Options{Faulty: cd, Property: "accept-never-contradictory"}, "accept-never-contradictory", 3},
		{explore.Balloting, explore.Options{Faulty: cd, Property: "inductive-invariant"}, "inductive-invariant", 1},
		{explore.Balloting, explore.Options{Faulty: d, Break: "keep-value"}, "agreement", 18},
		{explore.Balloting, explore.Options{Faulty: d, Break: "keep-value", Property: "inductive-invariant"}, "inductive-invariant", 6},
		{explore.Balloting, explore.Options{Faulty: d, Break: "confirm-vote", Rounds: 1}, "inductive-invariant", 2},
		{explore.Nomination, explore.Options{Preimage: "confirm"}, "no-stall", 8},
		{explore.Nomination, explore.Options{Preimage: "confirm", Property: "quorum-enters"}, "quorum-enters", 7},
		{explore.Nomination, explore.Options{Faulty: d}, "no-stall", 5},
		{explore.Nomination, explore.Options{Faulty: cd, Property: "all-enter"}, "all-enter", 3},
		{explore.HotStuff, explore.Options{Faulty: cd}, "no-conflicting-commits", 6},
		{explore.HotStuff, explore.Options{Faulty: d, Break: "safe-node"}, "no-conflicting-commits", 6},
		{explore.HotStuff, explore.Options{Faulty: d, Break: "direct-parent"}, "no-conflicting-commits", 6},
		{explore.HotStuff, explore.Options{Faulty: d, Break: "vote-once"}, "no-conflicting-commits", 6},
		{explore.Sailfish, explore.Options{Faulty: cd}, "reliable-broadcast", 1},
		{explore.Sailfish, explore.Options{Faulty: cd, Property: "liveness"}, "liveness", 8},
		{explore.Sailfish, explore.Options{Faulty: d, Break: "valid-leader", Rounds: 4}, "agreement", 13},
		{explore.Sailfish, explore.Options{Faulty: d, Break: "valid-history", Rounds: 5}, "agreement", 18},
		{explore.Sailfish, explore.Options{Faulty: d, Break: "wait-for-all", Rounds: 3}, "liveness", 8},
	} {
		r := run(t, example(t, "four"), c.model, c.opts)
		if x := r.Counterexample; r.Verdict != explore.Violated || x.Property != c.property || len(x.Steps) != c.steps {
			t.Errorf("%s with %+v: got %+v, want %s violated in %d steps", c.model, c.opts, x, c.property, c.steps)
		} else if strings.Contains(x.Reason, "%!") {
			t.Errorf("%s: garbled reason %q", c.model, x.Reason)
		}
	}
}

func TestNothingAtStakeIsReported(t *testing.T) {
	for _, model := range explore.Models() {
		if r := run(t, example(t, "four"), model, explore.Options{Down: cd}); r.Decides || !r.Exhaustive {
			t.Errorf("%s with two of four down: got %+v", model, r)
		}
	}
}

// splits says by the definition whether two quorums have only faulty nodes in
// common, when these may claim any slices.
func splits(net *quorum.Network, faulty quorum.NodeSet) bool {
	honest := net.Core().Minus(faulty)
	for bits := range 1 << net.Len() {
		var side quorum.NodeSet
		for v := range honest.All() {
			if bits>>v&1 != 0 {
				side.Add(v)
			}
		}
		if net.IsQuorumDespite(side, faulty) && !net.GreatestQuorumDespite(honest.Minus(side), faulty).Empty() {
			return true
		}
	}
	return false
}

func TestModelsForkOnEverySplitNetwork(t *testing.T) {
	var split, whole int
	for seed := range uint64(200) {
		net := testkit.Random(seed, 3+int(seed%16/15))
		if net.Core().Len() < 2 {
			continue
		}
		want := explore.Holds
		if splits(net, quorum.NodeSet{}) {
			want = explore.Violated
			split++
		} else {
			whole++
		}
		for model, opts := range map[explore.Model]explore.Options{
			explore.Balloting: {Rounds: 1, Property: "agreement"},
			explore.HotStuff:  {Rounds: 3},
			explore.Sailfish:  {Rounds: 4, Property: "agreement", Commit: []string{"quorum", "blocking"}[seed%2]},
		} {
			if r := run(t, net, model, opts); r.Verdict != want {
				t.Errorf("seed %d: %s: got %s, want %s; %+v", seed, model, r.Verdict, want, r.Counterexample)
			}
		}
		faulty := quorum.NewNodeSet(int(seed) % net.Len())
		if splits(net, faulty) {
			if r := run(t, net, explore.Balloting, explore.Options{Faulty: faulty, Rounds: 1, Property: "agreement"}); r.Verdict != explore.Violated {
				t.Errorf("seed %d: %v is a splitting set, but agreement %s", seed, net.IDs(faulty), r.Verdict)
			}
		}
	}
	if split < 5 || whole < 5 {
		t.Errorf("only %d split and %d whole networks were tried", split, whole)
	}
}

func TestLimitsLeaveTheVerdictOpen(t *testing.T) {
	expired, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, model := range explore.Models() {
		for want, c := range map[explore.Limit]struct {
			ctx  context.Context
			net  string
			opts explore.Options
		}{
			explore.StateLimit:  {t.Context(), "four", explore.Options{MaxStates: 100}},
			explore.MemoryLimit: {t.Context(), "four", explore.Options{MaxMemory: 200_000}},
			explore.TimeLimit:   {expired, "tier1", explore.Options{}},
			explore.Interrupted: {cancelled, "tier1", explore.Options{}},
		} {
			r, err := explore.Run(c.ctx, example(t, c.net), model, c.opts)
			if err != nil || r.Limit != want || r.Exhaustive || r.Verdict != explore.Undecided || r.States > r.Options.MaxStates {
				t.Errorf("%s at the limit on %s: got %+v, %v", model, want, r, err)
			}
		}
	}
}

func TestExactlyEnoughStatesIsExhaustive(t *testing.T) {
	net := example(t, "four")
	all := run(t, net, explore.HotStuff, explore.Options{Rounds: 3}).States
	for limit, want := range map[int]bool{all: true, all - 1: false} {
		if r := run(t, net, explore.HotStuff, explore.Options{Rounds: 3, MaxStates: limit}); r.Exhaustive != want {
			t.Errorf("%d of %d states: exhaustive is %t", limit, all, r.Exhaustive)
		}
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	net := example(t, "four")
	for want, c := range map[string]struct {
		model explore.Model
		opts  explore.Options
	}{
		`no model "raft"`:                {"raft", explore.Options{}},
		"no bound on rounds":             {explore.Nomination, explore.Options{Rounds: 2}},
		"no bound on values":             {explore.Sailfish, explore.Options{Values: 2}},
		"must be positive":               {explore.Balloting, explore.Options{Rounds: -1}},
		"at most 11":                     {explore.Balloting, explore.Options{Rounds: 1 << 30, Values: 1 << 30}},
		"at most 15":                     {explore.HotStuff, explore.Options{Rounds: 16}},
		"no commit rule":                 {explore.HotStuff, explore.Options{Commit: "quorum"}},
		"choose accept, vote or confirm": {explore.Nomination, explore.Options{Preimage: "never"}},
		"no honest node":                 {explore.Balloting, explore.Options{Faulty: net.All()}},
	} {
		if _, err := explore.Run(t.Context(), net, c.model, c.opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// BenchmarkDefault runs the instances that the command uses without a FILE.
func BenchmarkDefault(b *testing.B) {
	net := example(b, "four")
	for _, model := range explore.Models() {
		opts := explore.Options{Faulty: d}
		if model == explore.Nomination {
			opts = explore.Options{}
		}
		b.Run(string(model), func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(float64(run(b, net, model, opts).States), "states")
			}
		})
	}
}
