// Package plan is the command that divides a change into safe steps.
package plan

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/plan"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/outfile"
	"github.com/quorate/quorate/cmd/internal/render"
)

type planFlags struct {
	cli.ReviewFlags
	folder string
}

// New returns the plan command.
func New() *cobra.Command {
	var f planFlags
	cmd := &cobra.Command{
		Use:   "plan OLD... NEW",
		Short: "Divide a change into steps that are safe in any order",
		Long: `Plan searches for the fewest steps from OLD to NEW such that no mixture within a
step is split, and no margin falls below the lesser of its values at the two
ends. --min-blocking and --min-splitting set another floor. The inputs are those
of diff.

Exit codes: 0 there is a plan, 1 none was found, 3 undecided.`,
		Example: `  quorate plan old.cfg new.cfg -o steps
  quorate plan nodes.json new.cfg --self top-tier
  quorate plan today.toml goal.toml --by org --min-splitting 3`,
		RunE: f.run,
	}
	f.RegisterUngated(cmd)
	flags := cmd.Flags()
	flags.StringVarP(&f.folder, "output", "o", "", "write a file for each step into the folder `DIR`")
	flags.Lookup("min-blocking").Usage = "let as few as `N` halt the network or the node on the way, and no fewer"
	flags.Lookup("min-splitting").Usage = "let as few as `N` fork the network or the node on the way, and no fewer"
	return cmd
}

func (f *planFlags) run(cmd *cobra.Command, args []string) error {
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
	r := &result{Review: review, Plan: found, net: change.Both.Network, files: make([]string, len(found.Steps))}
	r.Count(found.Direct.After.Margins)
	if f.folder != "" && r.Plan.Outcome() == audit.Pass {
		if err := f.write(cmd, r); err != nil {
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

// write writes a file for each step, all or none.
func (f *planFlags) write(cmd *cobra.Command, r *result) error {
	kind, extension := outfile.Network, ".toml"
	if r.Steps[0].Config != "" {
		kind, extension = outfile.Private, ".cfg"
	}
	files := make([]outfile.File, len(r.Steps))
	for i := range r.Steps {
		r.files[i] = filepath.Join(f.folder, fmt.Sprintf("step-%d%s", i+1, extension))
		files[i] = outfile.File{Flag: "-o", Path: r.files[i], Kind: kind, Write: r.Steps[i].Write}
	}
	entries, _ := os.ReadDir(f.folder) // it need not exist yet
	stepName := regexp.MustCompile(`(?i)^step-\d+\.(cfg|toml)$`)
	for _, entry := range entries {
		if path := filepath.Join(f.folder, entry.Name()); stepName.MatchString(entry.Name()) && !slices.Contains(r.files, path) {
			return fmt.Errorf("%s is left from another plan, and would pass for a step of this one; remove it", path)
		}
	}
	if err := cli.Outputs(cmd).WriteInto(f.folder, files...); err != nil {
		return err
	}
	for i, step := range r.Steps {
		if step.SeedLeftOut {
			cli.Warn(cmd, r.files[i]+" has a comment in place of NODE_SEED; put the line back, or the node starts with another key")
		}
	}
	return nil
}
