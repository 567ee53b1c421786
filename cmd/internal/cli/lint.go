package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum/format"
)

func newLint() *cobra.Command {
	var (
		files          = inputFlags{lenient: true}
		asJSON, strict bool
	)
	cmd := &cobra.Command{
		Use:   "lint [FILE...]",
		Short: "List all that is wrong in a config by itself",
		Long: `Lint applies the rules by which stellar-core refuses a quorum configuration,
all at once, and warns of what it accepts but an operator may not want. Give a
stellar.toml beside a config to compare their keys.

It exits with 1 if there is an error, and with 0 if there are only warnings.`,
		Example: `  quorate lint stellar-core.cfg
  quorate lint stellar-core.cfg https://alder.example/.well-known/stellar.toml`,
		RunE: func(cmd *cobra.Command, args []string) error {
			docs, err := files.documents(cmd, args)
			if err != nil {
				return err
			}
			// A config's warnings come back as findings.
			warnDocuments(cmd, slices.DeleteFunc(slices.Clone(docs), func(d *format.Document) bool { return d.Format == format.CoreConfig }))
			findings := audit.Lint(docs...)
			if asJSON {
				err = render.JSON(cmd.OutOrStdout(), struct {
					Findings []render.FindingJSON `json:"findings"`
				}{render.NewFindingsJSON(findings)})
			} else {
				render.NewPrinter(cmd.OutOrStdout(), nil).Lint(findings)
			}
			fails := func(f audit.Finding) bool { return f.Severity == audit.Error || strict && f.Severity == audit.Warning }
			if err == nil && slices.ContainsFunc(findings, fails) {
				return exitFinding
			}
			return err
		},
	}
	files.registerFiles(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.Flags().BoolVar(&strict, "strict", false, "exit with 1 on a warning too")
	return cmd
}
