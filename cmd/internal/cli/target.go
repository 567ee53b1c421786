package cli

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/annotate"
	"github.com/quorate/quorate/cmd/internal/outfile"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum/format"
)

// TargetFlags send a command's findings to another program.
type TargetFlags struct {
	choice
	To, output string
	// Failed writes what a target of the command's own gets when there is no answer.
	Failed func(io.Writer) error
}

// Register adds --to and -o, with any further targets. The command has --json already.
func (f *TargetFlags) Register(cmd *cobra.Command, more ...string) {
	f.choice = choice{&f.To, append([]string{"github", "sarif"}, more...)}
	cmd.Flags().Var(f, "to", "write the answer for `TARGET`: "+Either(f.words))
	Complete(cmd, "to", f.words...)
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "with --to, write to `FILE`, whole or not at all")
	cmd.MarkFlagsMutuallyExclusive("to", "json")
}

// Check refuses an output that would replace an input or a config.
func (f *TargetFlags) Check(cmd *cobra.Command) error {
	if f.To == "" && !IsStdout(f.output) {
		return errors.New("-o goes with --to")
	}
	return CheckOutput(cmd, f.output, outfile.Report)
}

// Write writes to the file of -o, or else to standard output, together with any other files.
func (f *TargetFlags) Write(cmd *cobra.Command, write func(io.Writer) error, others ...outfile.File) error {
	return WriteOutput(cmd, f.output, outfile.Report, write, others...)
}

// Annotate writes findings for --to github or sarif. One that is about no file goes to the
// last config, or else to the last file.
func (f *TargetFlags) Annotate(
	cmd *cobra.Command, findings []audit.Finding, summary string, d audit.Diligence, docs []*format.Document, others ...outfile.File,
) error {
	run, isConfig := &annotate.Run{Findings: findings, Summary: summary}, false
	_, run.Doubts = render.Diligence(d)
	for _, doc := range docs {
		if frame := corecfg.OriginOf(doc).Frame; frame != nil {
			run.File, isConfig = frame.File, true
		} else if doc.Format == format.Auto {
			run.Example = doc.Name
		} else if doc.Format == format.CoreConfig || !isConfig {
			run.File, isConfig = doc.Name, doc.Format == format.CoreConfig
		}
	}
	return f.annotate(cmd, run, others...)
}

func (f *TargetFlags) annotate(cmd *cobra.Command, run *annotate.Run, others ...outfile.File) error {
	run.Version = Version()
	return f.Write(cmd, func(w io.Writer) error {
		if f.To == "sarif" {
			return annotate.SARIF(w, run)
		}
		return annotate.GitHub(w, run)
	}, others...)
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
	if f.To != "github" && f.To != "sarif" {
		return f.Write(cmd, f.Failed)
	}
	run := &annotate.Run{Doubts: []string{text.Lines(message)}}
	if placed, ok := errors.AsType[*format.Error](failure); ok {
		run.Findings = []audit.Finding{{Rule: "unreadable", Severity: audit.Error, Message: text.Lines(placed.Cause), File: placed.File, Line: placed.Line}}
		run.Doubts[0] = "An input could not be read, so nothing was checked."
	}
	return f.annotate(cmd, run)
}
