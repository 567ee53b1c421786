package replay

import (
	"context"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/fixtures"
)

func TestAViolationLeavesAnAgreedRunUndecided(t *testing.T) {
	var warnings strings.Builder
	cmd := &cobra.Command{}
	cmd.SetErr(&warnings)
	shown := &render.Replay{Result: &replay.Result{Outcome: replay.Agreed, Violations: []string{"a rule was broken"}}}
	if code := (&replayCommand{runs: 1}).code(cmd, shown, ""); code != cli.ExitUndecided || !strings.Contains(warnings.String(), "a rule was broken") {
		t.Errorf("got the exit code %d and the warnings %q", code, warnings.String())
	}
}

func TestASweepShowsARealHaltBeforeOneOfTheDraft(t *testing.T) {
	cmd := &cobra.Command{}
	cmd.SetContext(t.Context())
	shown, err := (&replayCommand{runs: 3}).sweep(cmd, func(_ context.Context, s replay.Scenario) (*render.Replay, error) {
		rules := []replay.DraftRule{replay.OwnMessage, "", ""}
		return &render.Replay{Result: &replay.Result{Seed: s.Seed, Outcome: replay.Halted}, DraftRule: rules[s.Seed]}, nil
	}, replay.Scenario{})
	if err != nil || shown.Result.Seed != 1 {
		t.Errorf("got %+v, %v", shown, err)
	}
}

func TestACheckOutOfTimeIsUndecidedAndSaysSo(t *testing.T) {
	net, err := fixtures.Generate(fixtures.Shape{Organizations: 30, Sizes: []int{3}, Drift: 0.2, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	shown := &render.Replay{Result: &replay.Result{Outcome: replay.Agreed}}
	if err := checkAgreed(t.Context(), 0, net, replay.Scenario{}, shown); err != nil || shown.Check.Verdict != analyze.Undecided {
		t.Fatalf("got %+v, %v", shown.Check, err)
	}
	var out strings.Builder
	if render.NewPrinter(&out, net).DespiteAgreement(shown.Check); !strings.Contains(out.String(), "does not show") {
		t.Errorf("got %q", out.String())
	}
}
