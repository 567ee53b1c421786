package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
)

func newVerify() *cobra.Command {
	var f questionFlags
	var path string
	cmd := &cobra.Command{
		Use:   "verify [FILE...] --proof P",
		Short: "Check a proof that quorums intersect",
		Long: `Verify rebuilds the question from FILE and checks each step of a proof from
'quorate check --proof', without any solver. Give it the same assumptions, such as
--down or --faulty, as the proof was made with.

Exit codes: 0 the proof holds, 1 it does not, 2 it cannot be read, 3 undecided.`,
		Example: `  quorate check nodes.json --proof nodes.proof
  quorate verify nodes.json --proof nodes.proof`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if path == "" {
				return errors.New("name the proof to check with --proof FILE")
			}
			return f.run(cmd, args, func(ctx context.Context, q *question) (answer, error) { return verify(ctx, q, path) })
		},
	}
	f.register(cmd, "the proof is about the quorums of `NODE`")
	cmd.Flags().StringVar(&path, "proof", "", "read the proof from `FILE`")
	hideInert(cmd, "by", "engine", "solver")
	return cmd
}

func verify(ctx context.Context, q *question, path string) (answer, error) {
	path, source, err := openInput(ctx, q.cmd, path, 0)
	if err != nil {
		return answer{}, err
	}
	defer source.Close()
	file := stoppable(ctx, source)
	defer file.Close()
	steps, err := analyze.Verify(ctx, transform.NewReader(file, unicode.BOMOverride(transform.Nop)), q.Network, q.opts)
	a := answer{json: render.Object{render.Field("holds", err == nil)}, text: func(p *render.Printer) { p.Verified(steps, err) }}
	switch {
	case err == nil:
		a.json = append(a.json, render.Field("steps", steps))
	case errors.Is(err, analyze.ErrRejected):
		a.json, a.exit = append(a.json, render.Field("reason", err.Error())), exitFinding
	case ctx.Err() != nil:
		return answer{}, ctx.Err()
	default:
		return answer{}, fmt.Errorf("%s: %w", path, err)
	}
	return a, nil
}
