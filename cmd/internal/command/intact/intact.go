// Package intact is the command that says who stays safe and live.
package intact

import (
	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

type intactFlags struct {
	files           cli.InputFlags
	failures        cli.FailureFlags
	engine          cli.EngineFlags
	node            string
	asJSON, verbose bool
}

// New returns the intact command.
func New() *cobra.Command {
	var f intactFlags
	cmd := &cobra.Command{
		Use:   "intact [FILE...]",
		Short: "Who is still sure to be safe and live?",
		Long: `Intact lists the nodes that SCP keeps safe and live, whatever the nodes of
--faulty do and while those of --down are away. A set of honest, running nodes
is intact if it is a quorum, and has no split even if every other node lies.
For each other node, which is befouled, it says why.

Exit codes: 0 answered, 1 the node of --node is befouled, 3 out of time.`,
		Example: `  quorate intact nodes.json --faulty "SDF 1" --down lobstr.co
  quorate intact nodes.json --live --node "My Validator"`,
		RunE: f.run,
	}
	f.files.Register(cmd)
	f.failures.Register(cmd)
	f.engine.Register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.node, "node", "", "answer for `NODE` alone")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "print every name and reason")
	flags.BoolVar(&f.asJSON, "json", false, "print JSON")
	return cmd
}

func (f *intactFlags) run(cmd *cobra.Command, args []string) error {
	opts, err := f.engine.Options()
	if err != nil {
		return err
	}
	in, err := f.files.Load(cmd, args)
	if err != nil {
		return err
	}
	review := render.Review{Self: -1, Verbose: f.verbose}
	if review.Assumptions, err = f.failures.Resolve(in); err != nil {
		return err
	}
	if f.node != "" {
		if review.Self, err = in.NodeOf(f.node); err != nil {
			return err
		}
	}
	opts.Down, opts.Faulty = review.Down, review.Faulty
	bar := cli.StartProgress(cmd)
	r, err := analyze.Intact(cmd.Context(), in.Network, opts)
	if bar.Stop(); err != nil {
		return err
	}
	var code cli.ExitCode
	if review.Self >= 0 && !r.Nodes.Has(review.Self) {
		code = cli.ExitFinding
	}
	if f.asJSON {
		return code.After(render.JSON(cmd.OutOrStdout(), answer(in.Network, review, r)))
	}
	printer{render.NewPrinter(cmd.OutOrStdout(), in.Network), review, in.NotValidating()}.result(r)
	return code.After(nil)
}

func answer(net *quorum.Network, review render.Review, r *analyze.Intactness) render.Object {
	reasons := make([]render.Object, len(r.Befouled))
	for i, b := range r.Befouled {
		if reasons[i] = (render.Object{render.Field("reason", b.Reason), render.Field("nodes", net.IDs(b.Nodes)), render.Field("by", net.IDs(b.By))}); b.Reason == analyze.Misled {
			reasons[i] = append(reasons[i], render.Field("sides", render.IDLists(net, b.Sides[:])))
		}
	}
	o := render.Object{
		render.Field("intact", net.IDs(r.Nodes)), render.Field("befouled", net.IDs(net.All().Minus(r.Nodes))),
		render.Field("sets", render.IDLists(net, r.Sets)), render.Field("reasons", reasons),
	}
	if review.Self >= 0 {
		o = append(o, render.Field("node", net.Node(review.Self).ID))
	}
	return append(o, render.Field("assumptions", review.JSON(net)))
}
