package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

// replayFlag is --replay, with which a question's witness is staged.
type replayFlag bool

// register adds the flag, which cannot go with the others named.
func (f *replayFlag) register(cmd *cobra.Command, excludes ...string) {
	cmd.Flags().BoolVar((*bool)(f), "replay", false, "stage the witness on a running SCP network, with a control")
	for _, other := range excludes {
		cmd.MarkFlagsMutuallyExclusive("replay", other)
	}
}

// afterCheck stages a split, which needs no liars beyond those assumed.
func (f replayFlag) afterCheck(q *question, a answer, r analyze.Intersection) answer {
	sides := [2]quorum.NodeSet{r.Quorums[0].Minus(q.opts.Faulty), r.Quorums[1].Minus(q.opts.Faulty)}
	return f.after(q, a, analyze.SplittingSets, analyze.Result{Found: r.Verdict == analyze.Split && r.Reported == nil, Sides: sides})
}

// after adds the replay of a witness to an answer. Whatever becomes of the
// replay, the answer stands, and so does an exit code that reports a finding.
func (f replayFlag) after(q *question, a answer, kind analyze.Kind, found analyze.Result) answer {
	if !f {
		return a
	}
	var shown *render.Replay
	if found.Found {
		ctx, cancel := linger(q.cmd.Context())
		defer cancel()
		var err error
		shown, err = witnessPlayer(q.Network, kind, q.opts, found)(ctx, replay.Scenario{Seed: defaultSeed, Down: q.opts.Down, Faulty: q.opts.Faulty})
		if stopped(err) {
			warn(q.cmd, "THE WITNESS WAS NOT REPLAYED: the time ran out")
		} else if err != nil {
			warn(q.cmd, "THE WITNESS WAS NOT REPLAYED: "+err.Error())
		}
		if err != nil || doubted(q.cmd, shown, "") {
			a.exit = cmp.Or(a.exit, exitUndecided)
		}
	}
	text := a.text
	a.json = append(a.json, render.Field("replay", shown.JSON(q.Network)))
	a.text = func(p *render.Printer) {
		text(p)
		p.ReplayOfAnswer(shown, found.Found)
	}
	return a
}
