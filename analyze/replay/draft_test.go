package replay_test

import (
	"testing"
	"time"

	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
)

func draftRuleBehind(t *testing.T, net *quorum.Network, s replay.Scenario) (*replay.Result, replay.DraftRule) {
	t.Helper()
	r := run(t, net, s)
	rule, err := replay.DraftRuleBehind(t.Context(), net, s, r)
	if err != nil {
		t.Fatal(err)
	}
	return r, rule
}

// Nodes p and q hold a slice of f, but cannot block it. Slow links let f begin
// balloting on another value than theirs.
func TestAHaltByTheOwnMessageRuleIsNamed(t *testing.T) {
	trio := &quorum.Set{Threshold: 2, Validators: []string{"p", "q", "r"}}
	net, err := quorum.New([]quorum.Node{
		{ID: "f", QuorumSet: &quorum.Set{Threshold: 2, Validators: []string{"f", "gone", "p", "q"}}},
		{ID: "p", QuorumSet: trio}, {ID: "q", QuorumSet: trio}, {ID: "r", QuorumSet: trio},
	})
	if err != nil {
		t.Fatal(err)
	}
	halts := 0
	for seed := range uint64(8) {
		r, rule := draftRuleBehind(t, net, replay.Scenario{Seed: seed, Slots: 2, Rule: leader.QSet, Delay: 400 * time.Millisecond})
		if (r.Outcome == replay.Halted) != (rule == replay.OwnMessage) {
			t.Errorf("seed %d %s, and the rule named is %q", seed, r.Outcome, rule)
		}
		if r.Outcome == replay.Halted {
			halts++
		}
	}
	if halts == 0 {
		t.Error("no seed halted")
	}
}

func TestOtherHaltsAreNotLaidToTheDraft(t *testing.T) {
	four := namedExample(t, "four")
	for name, s := range map[string]replay.Scenario{
		"no quorum":           {Down: four.set("a b")},
		"dead links":          {Loss: 1, Patience: time.Minute},
		"withheld pre-images": {Preimage: replay.BeforeConfirm, Withhold: four.set("c d"), Patience: time.Minute},
		"too little patience": {Patience: 600 * time.Millisecond},
		"another protocol":    {Protocol: replay.HotStuff, Patience: 100 * time.Millisecond},
	} {
		if r, rule := draftRuleBehind(t, four.Network, s); r.Outcome != replay.Halted || rule != "" {
			t.Errorf("%s: the run %s, and the rule named is %q", name, r.Outcome, rule)
		}
	}
}
