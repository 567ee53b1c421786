package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum/load"
)

// failOnFlag is the least severity that fails.
type failOnFlag string

func (f *failOnFlag) register(cmd *cobra.Command) {
	choiceVar(cmd, (*string)(f), "fail-on", "error", "exit with 1 on a finding of this `SEVERITY` or worse", "error", "warning")
}

func (f failOnFlag) code(findings []audit.Finding) exitCode {
	if slices.ContainsFunc(findings, func(x audit.Finding) bool {
		return x.Severity == audit.Error || f == "warning" && x.Severity == audit.Warning
	}) {
		return exitFinding
	}
	return 0
}

func newLint() *cobra.Command {
	var (
		files  = inputFlags{lenient: true}
		asJSON bool
		failOn failOnFlag
	)
	cmd := &cobra.Command{
		Use:   "lint [FILE...]",
		Short: "List all that is wrong in a config by itself",
		Long: `Lint applies the rules by which stellar-core refuses a quorum configuration,
all at once, and warns of what it accepts but an operator may not want. Give a
stellar.toml beside a config to compare their keys.

Exit codes: 0 passed, 1 an error, or with --fail-on a warning.`,
		Example: `  quorate lint stellar-core.cfg
  quorate lint stellar-core.cfg https://alder.example/.well-known/stellar.toml`,
		RunE: func(cmd *cobra.Command, args []string) error {
			docs, err := files.documents(cmd, args)
			if err != nil {
				return err
			}
			docs, warnings, err := load.Separately(files.options(args), docs...)
			if err != nil {
				return err
			}
			warn(cmd, warnings...)
			findings := audit.Lint(docs...)
			if asJSON {
				err = render.JSON(cmd.OutOrStdout(), struct {
					Findings []render.FindingJSON `json:"findings"`
				}{render.NewFindingsJSON(findings)})
			} else {
				render.NewPrinter(cmd.OutOrStdout(), nil).Lint(findings)
			}
			return failOn.code(findings).after(err)
		},
	}
	files.registerFiles(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	failOn.register(cmd)
	return cmd
}
