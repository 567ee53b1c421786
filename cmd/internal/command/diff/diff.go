// Package diff is the command that judges a change and its rollout.
package diff

import (
	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/annotate"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
)

type diffFlags struct {
	cli.ReviewFlags
	target cli.TargetFlags
}

// New returns the diff command.
func New() *cobra.Command {
	var f diffFlags
	cmd := &cobra.Command{
		Use:   "diff OLD... NEW",
		Short: "What does a change do, and is its rollout safe?",
		Long: `Diff lists what changes in meaning, gives the verdict and margins before and
after, and checks every mixture of old and new configs in between.

The last file is NEW; the others, or --example, make OLD. A NEW that is one node's
config is laid over OLD, for the nodes of --self. A snapshot replaces OLD.

Exit codes: 0 safe, 1 a stage is split or has no quorum, or a margin shrinks,
3 undecided. With --min-blocking or --min-splitting, that margin may shrink as
far as N.`,
		Example: `  quorate diff nodes.json stellar-core.cfg --self www.stellar.org
  quorate diff nodes.json old.cfg new.cfg --self "SDF 1"
  quorate diff today.toml plan.toml --by org --min-splitting 3`,
		RunE: f.run,
	}
	f.Register(cmd)
	f.target.Register(cmd)
	return cmd
}

func (f *diffFlags) run(cmd *cobra.Command, args []string) error {
	if err := f.target.Check(cmd); err != nil {
		return err
	}
	change, opts, review, err := f.LoadChange(cmd, args)
	if err != nil {
		return err
	}
	before, after, union := change.Before, change.After, change.Both
	bar := cli.StartProgress(cmd)
	result, err := audit.Compare(cmd.Context(), before.Network, after.Network, opts)
	if bar.Stop(); err != nil {
		return err
	}
	d := &comparison{Review: review, Diff: result}
	d.Count(result.After.Margins)
	code := f.Judge(&d.Review, &result.Findings, result.Diligence)
	p := printer{render.NewPrinter(cmd.OutOrStdout(), union.Network)}
	switch {
	case f.target.To != "":
		run := annotate.Judged(d.Outcome, p.headline(d), result.Findings, result.Diligence, opts.Documents)
		err = f.target.Write(cmd, run)
	case f.JSON:
		err = render.JSON(cmd.OutOrStdout(), diffJSON(union.Network, d))
	default:
		p.diff(d)
	}
	return code.After(err)
}
