package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

// A Player runs a scenario as it is, or with a finding staged in it.
type Player func(context.Context, replay.Scenario) (*render.Replay, error)

// Doubted says on standard error too, so that no pipeline hides it, when a replay
// went against the analysis or the protocol's own rules.
func Doubted(cmd *cobra.Command, r *render.Replay, prefix string) bool {
	doubts := r.Doubts()
	for _, text := range doubts {
		Warn(cmd, prefix+text)
	}
	return len(doubts) > 0
}

// ReplayFlag is --replay, with which a question's witness is staged.
type ReplayFlag bool

// Register adds the flag, which cannot go with the others named.
func (f *ReplayFlag) Register(cmd *cobra.Command, excludes ...string) {
	cmd.Flags().BoolVar((*bool)(f), "replay", false, "stage the witness on a running SCP network, with a control")
	for _, other := range excludes {
		cmd.MarkFlagsMutuallyExclusive("replay", other)
	}
}

// AfterCheck stages a split, which needs no liars beyond those assumed.
func (f ReplayFlag) AfterCheck(q *Question, a Answer, r analyze.Intersection) Answer {
	sides := [2]quorum.NodeSet{r.Quorums[0].Minus(q.Opts.Faulty), r.Quorums[1].Minus(q.Opts.Faulty)}
	return f.After(q, a, analyze.SplittingSets, analyze.Result{Found: r.Verdict == analyze.Split && r.Reported == nil, Sides: sides})
}

// After adds the replay of a witness to an answer. Whatever becomes of the
// replay, the answer stands, and so does an exit code that reports a finding.
func (f ReplayFlag) After(q *Question, a Answer, kind analyze.Kind, found analyze.Result) Answer {
	if !f {
		return a
	}
	var shown *render.Replay
	if found.Found {
		ctx, cancel := Linger(q.Cmd.Context())
		defer cancel()
		var err error
		shown, err = WitnessPlayer(q.Network, kind, q.Opts, found)(ctx, replay.Scenario{Seed: DefaultSeed, Down: q.Opts.Down, Faulty: q.Opts.Faulty})
		if Stopped(err) {
			Warn(q.Cmd, "THE WITNESS WAS NOT REPLAYED: the time ran out")
		} else if err != nil {
			Warn(q.Cmd, "THE WITNESS WAS NOT REPLAYED: "+err.Error())
		}
		if err != nil || Doubted(q.Cmd, shown, "") {
			a.Exit = cmp.Or(a.Exit, ExitUndecided)
		}
	}
	text := a.Text
	a.JSON = append(a.JSON, render.Field("replay", shown.JSON(q.Network)))
	a.Text = func(p *render.Printer) {
		text(p)
		p.ReplayOfAnswer(shown, found.Found)
	}
	return a
}

// WitnessPlayer stages a finding in each scenario that it is given.
func WitnessPlayer(net *quorum.Network, kind analyze.Kind, opts analyze.Options, found analyze.Result) Player {
	return func(ctx context.Context, s replay.Scenario) (*render.Replay, error) {
		r, err := audit.Stage(ctx, net, kind, opts, found, s)
		if err != nil {
			return nil, err
		}
		return &render.Replay{Result: r.Result, Note: r.Note, Staging: r.Staging, Split: r.Split, Halt: r.Halt}, nil
	}
}

// DefaultSeed is the seed of a replay without --seed.
const DefaultSeed = 1
