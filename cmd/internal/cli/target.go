package cli

import (
	"errors"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/annotate"
	"github.com/quorate/quorate/cmd/internal/outfile"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum/format"
)

// TargetFlags send a command's findings to another program.
type TargetFlags struct {
	choice
	To, output string
	IsAudit    bool              // the command has margins to give
	Targets    []annotate.Target // or nil for those that take findings
}

// Register adds --to and -o. The command has --json already.
func (f *TargetFlags) Register(cmd *cobra.Command) {
	f.value = &f.To
	if f.Targets == nil {
		f.Targets = annotate.Targets
	}
	for _, target := range f.Targets {
		if f.IsAudit || !target.Margins {
			f.words = append(f.words, target.Name)
		}
	}
	cmd.Flags().Var(f, "to", "write the answer for `TARGET`: "+Either(f.words))
	Complete(cmd, "to", f.words...)
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "with --to, write to `FILE`, whole or not at all")
	cmd.MarkFlagsMutuallyExclusive("to", "json")
}

// Target returns the one that --to names, or the zero one.
func (f *TargetFlags) Target() annotate.Target {
	if i := slices.IndexFunc(f.Targets, func(t annotate.Target) bool { return t.Name == f.To }); i >= 0 {
		return f.Targets[i]
	}
	return annotate.Target{}
}

// Check refuses an output that would replace an input or a config.
func (f *TargetFlags) Check(cmd *cobra.Command) error {
	if f.To == "" && !IsStdout(f.output) {
		return errors.New("-o goes with --to")
	}
	return CheckOutput(cmd, f.output, outfile.Report)
}

// Write writes a run to the file of -o, or else to standard output, together with any other files.
func (f *TargetFlags) Write(cmd *cobra.Command, run *annotate.Run, others ...outfile.File) error {
	return f.write(cmd, f.Target().Write, run, others...)
}

func (f *TargetFlags) write(cmd *cobra.Command, write annotate.Writer, run *annotate.Run, others ...outfile.File) error {
	run.Version = Version()
	return WriteOutput(cmd, f.output, outfile.Report, func(w io.Writer) error { return write(w, run) }, others...)
}

// tellTarget passes a failure on to the target of --to, so that the last run's good news
// does not stay in its file.
func tellTarget(cmd *cobra.Command, failure error, message string) error {
	flag := cmd.Flags().Lookup("to")
	if flag == nil {
		return nil
	}
	f, ok := flag.Value.(*TargetFlags)
	if !ok || f.To == "" || f.Check(cmd) != nil {
		return nil //nolint:nilerr // the failure itself says why
	}
	run := &annotate.Run{Doubts: []string{text.Lines(message)}}
	if placed, ok := errors.AsType[*format.Error](failure); ok {
		run.Findings = []audit.Finding{{
			Rule: rule.Unreadable.Name, Severity: audit.Error, Message: text.Lines(placed.Cause), File: placed.File, Line: placed.Line,
		}}
		run.Doubts[0] = "An input could not be read, so nothing was checked."
	}
	return f.write(cmd, f.Target().Failed, run)
}
