// Package plan is the command that divides a change into safe steps.
package plan

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/plan"
	"github.com/quorate/quorate/cmd/internal/cli"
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
		if err := f.write(cmd, r, args); err != nil {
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

// write makes every file in memory first, so that a step that cannot be written leaves none.
func (f *planFlags) write(cmd *cobra.Command, r *result, inputs []string) error {
	contents, extension, mode := make([]bytes.Buffer, len(r.Steps)), ".toml", os.FileMode(0o777)
	if r.Steps[0].Config != "" {
		extension, mode = ".cfg", 0o700 // a config may hold a password
	}
	name := func(i int) string { return filepath.Join(f.folder, fmt.Sprintf("step-%d%s", i+1, extension)) }
	for i := range r.Steps {
		r.files[i] = name(i)
		if err := errors.Join(cli.CheckReplaceable(name(i), inputs), r.Steps[i].Write(&contents[i])); err != nil {
			return err
		}
	}
	if _, err := os.Stat(name(len(r.Steps))); err == nil {
		return fmt.Errorf("%s is left from a longer plan, and would pass for a step of this one; remove it", name(len(r.Steps)))
	}
	if err := os.MkdirAll(f.folder, mode); err != nil {
		return err
	}
	for i, step := range r.Steps {
		if err := cli.WriteFileAs(name(i), mode&0o666, func(w io.Writer) error { _, err := contents[i].WriteTo(w); return err }); err != nil {
			return err
		}
		if step.SeedLeftOut {
			cli.Warn(cmd, name(i)+" has a comment in place of NODE_SEED; put the line back, or the node starts with another key")
		}
	}
	return nil
}
