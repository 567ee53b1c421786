// Package check has the commands about quorum intersection: check, verify and critical.
package check

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/outfile"
	"github.com/quorate/quorate/cmd/internal/render"
)

type checkFlags struct {
	cli.QuestionFlags
	proof  string
	dimacs bool
	replay cli.ReplayFlag
}

// New returns the check command.
func New() *cobra.Command {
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
			if err := cli.CheckSideFile(cmd, f.proofFile(nil)); err != nil {
				return err
			}
			return f.RunEach(cmd, args, f.ask, "verdict")
		},
	}
	f.Register(cmd, "ask only about the quorums of `NODE`, against all others")
	f.RegisterEach(cmd)
	cli.HideInert(cmd, "by")
	cmd.Flags().StringVar(&f.proof, "proof", "", "if quorums intersect, write a proof to `FILE` for 'quorate verify'")
	cmd.Flags().BoolVar(&f.dimacs, "dimacs", false, "print the question for a SAT solver instead of answering it")
	cmd.MarkFlagsMutuallyExclusive("each", "proof", "dimacs")
	cmd.MarkFlagsMutuallyExclusive("json", "dimacs")
	f.replay.Register(cmd, "each", "dimacs")
	return cmd
}

func (f *checkFlags) ask(ctx context.Context, q *cli.Question) (cli.Answer, error) {
	if f.dimacs {
		return cli.Answer{}, analyze.WriteCheckDIMACS(q.Cmd.OutOrStdout(), q.Network, q.Opts)
	}
	r, err := analyze.Check(ctx, q.Network, q.Opts)
	if err != nil {
		return cli.Answer{}, err
	}
	a := cli.Answer{JSON: render.CheckJSON(q.Network, r), Exit: verdictCode(r.Verdict)}
	proof := ""
	switch {
	case f.proof == "":
	case r.Verdict != analyze.Intersects:
		cli.Warn(q.Cmd, "no proof was written, because the verdict is "+string(r.Verdict))
	default:
		prove := func(w io.Writer) error { return analyze.Prove(ctx, w, q.Network, q.Opts) }
		err := cli.Outputs(q.Cmd).Write(f.proofFile(prove))
		switch {
		case cli.Stopped(err):
			cli.Warn(q.Cmd, "no proof was written, because the time ran out")
			a.Exit = cli.ExitUndecided
		case err != nil:
			return cli.Answer{}, err
		default:
			proof, a.JSON = f.proof, append(a.JSON, render.Field("proof", f.proof))
		}
	}
	a.Text = func(p *render.Printer) { printer{p}.check(q.Subject, r, proof) }
	return f.replay.AfterCheck(q, a, r), nil
}

func (f *checkFlags) proofFile(write func(io.Writer) error) outfile.File {
	return outfile.File{Flag: "--proof", Path: f.proof, Kind: outfile.Report, Write: write}
}

func verdictCode(v analyze.Verdict) cli.ExitCode {
	return map[analyze.Verdict]cli.ExitCode{analyze.Split: cli.ExitFinding, analyze.Undecided: cli.ExitUndecided, analyze.NoQuorum: cli.ExitNoQuorum}[v]
}
