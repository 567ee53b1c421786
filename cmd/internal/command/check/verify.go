package check

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
)

// verified writes the outcome of checking a proof.
func (p printer) verified(proof *analyze.Proof, target int, rejection error) {
	switch {
	case rejection != nil:
		p.Line("%s %s.", text.Bad("Rejected:"), text.Safe(rejection.Error()))
		return
	case proof.Claims == nil:
		p.Line("%s all quorums intersect (%s checked).", text.Good("The proof holds:"), prose.Count(proof.Steps, "step"))
		return
	}
	p.Line("%s", text.Good("The proof holds:"))
	verdicts := map[analyze.Verdict]string{
		analyze.Intersects: "all quorums intersect", analyze.Split: "the network is split", analyze.NoQuorum: "there is no quorum",
	}
	if proof.Verdict != "" {
		p.Line("  %s", verdicts[proof.Verdict])
	}
	for _, c := range proof.Claims {
		p.Line("  %s", p.Claim(c, target))
	}
}

// NewVerify returns the verify command.
func NewVerify() *cobra.Command {
	var f cli.QuestionFlags
	var path string
	cmd := &cobra.Command{
		Use:   "verify [FILE...] --proof P",
		Short: "Check a proof of a verdict or of margins",
		Long: `Verify rebuilds the question from FILE and checks each step of a proof from
--proof, without any solver or search. It prints each claim that it checked. Give
it the --down, --faulty, --scope and --node that the proof was made with.

Exit codes: 0 the proof holds, 1 it does not, 2 it cannot be read, 3 undecided.`,
		Example: `  quorate check nodes.json --proof nodes.proof
  quorate verify nodes.json --proof nodes.proof`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if path == "" {
				return errors.New("name the proof to check with --proof FILE")
			}
			return f.Run(cmd, args, func(ctx context.Context, q *cli.Question) (cli.Answer, error) { return verify(ctx, q, path) })
		},
	}
	f.Register(cmd, "the proof is about the quorums of `NODE`")
	cmd.Flags().StringVar(&path, "proof", "", "read the proof from `FILE`")
	cli.HideInert(cmd, "engine", "solver")
	cmd.Flags().Lookup("by").Usage = "require a claim by `FIELD`; needed only for a field of the input's own"
	return cmd
}

func verify(ctx context.Context, q *cli.Question, path string) (cli.Answer, error) {
	path, source, err := cli.OpenInput(ctx, q.Cmd, path, 0)
	if err != nil {
		return cli.Answer{}, err
	}
	defer source.Close()
	file := cli.Stoppable(ctx, source)
	defer file.Close()
	proof, err := analyze.VerifyProof(ctx, transform.NewReader(file, unicode.BOMOverride(transform.Nop)), q.Network, q.Opts)
	a := cli.Answer{JSON: render.Object{render.Field("holds", err == nil)}}
	a.Text = func(p *render.Printer) { printer{p}.verified(proof, q.Subject.Node, err) }
	switch {
	case err == nil:
		a.JSON = append(a.JSON, render.Field("steps", proof.Steps), render.Field("claims", render.ClaimsJSON(proof.Claims)))
		if proof.Verdict != "" {
			a.JSON = append(a.JSON, render.Field("verdict", proof.Verdict))
		}
	case errors.Is(err, analyze.ErrRejected):
		a.JSON, a.Exit = append(a.JSON, render.Field("reason", err.Error())), cli.ExitFinding
	case ctx.Err() != nil:
		return cli.Answer{}, ctx.Err()
	default:
		return cli.Answer{}, fmt.Errorf("%s: %w", path, err)
	}
	return a, nil
}
