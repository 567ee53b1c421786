package cli

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
)

type checkFlags struct {
	questionFlags
	proof  string
	dimacs bool
	replay replayFlag
}

func newCheck() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check [FILE...]",
		Short: "Do all quorums intersect?",
		Long: `Check decides whether every two quorums share an honest node. If two do not, the
network can fork, and both are shown.

Exit codes: 0 they intersect, 1 split, 3 undecided, 4 there is no quorum.`,
		Example: `  quorate check nodes.json
  quorate check nodes.json stellar-core.cfg --faulty "SDF 1,SDF 2"
  quorate check nodes.json --proof nodes.proof
  quorate check --each --csv snapshots/*.json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkSideFile("--proof", f.proof); err != nil {
				return err
			}
			return f.runEach(cmd, args, f.ask, "verdict")
		},
	}
	f.register(cmd, "ask only about the quorums of `NODE`, against all others")
	f.registerEach(cmd)
	hideInert(cmd, "by")
	cmd.Flags().StringVar(&f.proof, "proof", "", "if quorums intersect, write a proof to `FILE` for 'quorate verify'")
	cmd.Flags().BoolVar(&f.dimacs, "dimacs", false, "print the question for a SAT solver instead of answering it")
	cmd.MarkFlagsMutuallyExclusive("each", "proof", "dimacs")
	cmd.MarkFlagsMutuallyExclusive("json", "dimacs")
	f.replay.register(cmd, "each", "dimacs")
	return cmd
}

func (f *checkFlags) ask(ctx context.Context, q *question) (answer, error) {
	if f.dimacs {
		return answer{}, analyze.WriteCheckDIMACS(q.cmd.OutOrStdout(), q.Network, q.opts)
	}
	r, err := analyze.Check(ctx, q.Network, q.opts)
	if err != nil {
		return answer{}, err
	}
	a := answer{json: render.CheckJSON(q.Network, r), exit: verdictCode(r.Verdict)}
	proof := ""
	switch {
	case f.proof == "":
	case r.Verdict != analyze.Intersects:
		warn(q.cmd, "no proof was written, because the verdict is "+string(r.Verdict))
	default:
		err := writeFile(f.proof, func(w io.Writer) error { return analyze.Prove(ctx, w, q.Network, q.opts) })
		switch {
		case stopped(err):
			warn(q.cmd, "no proof was written, because the time ran out")
			a.exit = exitUndecided
		case err != nil:
			return answer{}, err
		default:
			proof, a.json = f.proof, append(a.json, render.Field("proof", f.proof))
		}
	}
	a.text = func(p *render.Printer) { p.Check(q.subject, r, proof) }
	return f.replay.afterCheck(q, a, r), nil
}

func verdictCode(v analyze.Verdict) exitCode {
	return map[analyze.Verdict]exitCode{analyze.Split: exitFinding, analyze.Undecided: exitUndecided, analyze.NoQuorum: exitNoQuorum}[v]
}
