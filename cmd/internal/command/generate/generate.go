// Package generate is the command that makes a synthetic network.
package generate

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/outfile"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum/format"
)

// New returns the generate command.
func New() *cobra.Command {
	var shape fixtures.Shape
	var to, output, style string
	cmd := &cobra.Command{
		Use:   "generate",
		Short: "Make a synthetic network",
		Long: `Generate prints a network of organisations. Each is a majority of its validators,
and each node needs more than two thirds of the organisations that it trusts. The
same flags always give the same network.`,
		Example: `  quorate generate --orgs 13 | quorate blocking --by org
  quorate generate --orgs 24 --sizes 3,3,5 --drift 0.1 --lagging 0.15 --seed 7 -o large.json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			shape.Style = fixtures.Style(style)
			net, err := fixtures.Generate(shape)
			if err != nil {
				return err
			}
			opts := format.WriteOptions{Format: format.Format(to)}
			return cli.WriteOutput(cmd, output, outfile.Network, func(w io.Writer) error { return format.Write(w, net, opts) })
		},
	}
	flags := cmd.Flags()
	cli.ChoiceVar(cmd, &style, "shape", string(fixtures.Nested), "write the quorum sets in this `STYLE`", cli.WordsOf(fixtures.Styles())...)
	flags.IntVar(&shape.Organizations, "orgs", 7, "make `N` organisations")
	flags.IntSliceVar(&shape.Sizes, "sizes", []int{3}, "validators per organisation; several `NUMBERS` are used in turn")
	flags.Float64Var(&shape.Drift, "drift", 0, "the chance `P` that an organisation leaves out each other one")
	flags.Float64Var(&shape.Lagging, "lagging", 0, "the chance `P` that a validator has an older set than its organisation")
	flags.IntVar(&shape.Followers, "followers", 0, "add `N` nodes that nobody trusts")
	flags.Uint64Var(&shape.Seed, "seed", 1, "draw all random choices from the seed `N`")
	cli.ChoiceVar(cmd, &to, "to", string(format.Stellarbeat), "write `FORMAT`", cli.WordsOf(format.Writable())...)
	flags.StringVarP(&output, "output", "o", "", "write to `FILE` instead of standard output")
	return cli.AsListing(cmd)
}
