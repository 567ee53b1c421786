// Package plan is the command that divides a change into safe steps.
package plan

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/plan"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
)

type planFlags struct {
	cli.ReviewFlags
	folder, status string
}

// New returns the plan command.
func New() *cobra.Command {
	var f planFlags
	f.TierGrows = true
	cmd := &cobra.Command{
		Use:   "plan OLD... NEW",
		Short: "Divide a change into steps that are safe in any order",
		Long: `Plan searches for the fewest steps from OLD to NEW such that no mixture within a
step is split, and no margin falls below the lesser of its values at the two
ends. --min-blocking and --min-splitting set another floor. The inputs are those
of diff, but --self top-tier also takes in the validators that NEW lists.

With --status DIR, it holds the plan in DIR against a new snapshot: who has
moved, and whether the next step may go ahead.

Exit codes: 0 there is a plan, or go; 1 none was found, or no-go; 3 undecided.`,
		Example: `  quorate plan old.cfg new.cfg -o steps
  quorate plan nodes.json new.cfg --self top-tier -o steps
  quorate plan --status steps nodes.json
  quorate plan today.toml goal.toml --by org --min-splitting 3`,
		RunE: f.run,
	}
	f.RegisterUngated(cmd)
	flags := cmd.Flags()
	flags.StringVarP(&f.folder, "output", "o", "", "write the plan, and each node's config for each step, into the folder `DIR`")
	flags.StringVar(&f.status, "status", "", "hold the plan in the folder `DIR` against a snapshot")
	flags.Lookup("min-blocking").Usage = "let as few as `N` halt the network or the node on the way, and no fewer"
	flags.Lookup("min-splitting").Usage = "let as few as `N` fork the network or the node on the way, and no fewer"
	return cmd
}

func (f *planFlags) run(cmd *cobra.Command, args []string) error {
	if cmd.Flags().Changed("status") {
		return f.runStatus(cmd, args)
	}
	if f.folder == "-" {
		return errors.New("-o needs a folder, since there is a file for each step")
	}
	change, opts, review, err := f.LoadChange(cmd, args)
	if err != nil {
		return err
	}
	bar := cli.StartProgress(cmd)
	found, err := plan.Find(cmd.Context(), change, opts)
	if bar.Stop(); err != nil {
		return err
	}
	r := &result{Review: review, Plan: found, net: change.Both.Network, files: make([]stepFiles, len(found.Steps))}
	if opts.NodeStandsIn {
		r.Self = -1
	}
	r.Count(found.Direct.After.Margins)
	if f.folder != "" && r.Plan.Outcome() == audit.Pass {
		if err := write(cmd, f.folder, r); err != nil {
			return err
		}
	}
	if f.JSON {
		err = render.JSON(cmd.OutOrStdout(), r.json())
	} else {
		r.text(render.NewPrinter(cmd.OutOrStdout(), r.net))
	}
	return cli.OutcomeCode(r.Plan.Outcome()).After(err)
}
