// Package lint is the command that judges files by themselves.
package lint

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/annotate"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// A printer adds this package's own output to the shared printer.
type printer struct{ *render.Printer }

// lint writes the findings and their totals.
func (p printer) lint(findings []audit.Finding, ignored int) {
	if len(findings) == 0 {
		p.Line("%s", text.Good(render.Totals(nil, ignored)))
		return
	}
	for _, f := range findings {
		p.Finding(f)
	}
	p.Line("\n%s", render.Totals(findings, ignored))
}

// New returns the lint command.
func New() *cobra.Command {
	var (
		files  = cli.InputFlags{Lenient: true, EveryPart: true}
		asJSON bool
		gate   cli.GateFlags
		target cli.TargetFlags
	)
	cmd := &cobra.Command{
		Use:   "lint [FILE...]",
		Short: "List all that is wrong in a config by itself",
		Long: `Lint applies the rules by which stellar-core refuses a quorum configuration,
all at once, and warns of what it accepts but an operator may not want. Give a
stellar.toml beside a config to compare them, or by itself to check its validators.

Exit codes: 0 passed, 1 an error, or with --fail-on a warning.`,
		Example: `  quorate lint stellar-core.cfg
  quorate lint stellar-core.cfg https://alder.example/.well-known/stellar.toml`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := cmp.Or(gate.Check(cmd), target.Check(cmd)); err != nil {
				return err
			}
			docs, err := files.Documents(cmd, args)
			if err != nil {
				return err
			}
			files.NamesSuffice = !slices.ContainsFunc(docs, func(d *format.Document) bool { return d.Kind() != format.KindPublished })
			docs, warnings, err := load.Separately(files.Options(cmd, args), docs...)
			if err != nil {
				return err
			}
			cli.Warn(cmd, warnings...)
			outcome, findings, ignored := gate.Judge(audit.LintAt(cli.Now(cmd), docs...), audit.Diligence{})
			switch {
			case target.To != "":
				err = target.Write(cmd, &annotate.Run{Findings: findings, Summary: render.Totals(findings, len(ignored)), Documents: docs})
			case asJSON:
				answer := render.Object{render.Field("findings", render.NewFindingsJSON(findings))}
				if gate.Ignore != nil {
					answer = append(answer, render.Field("ignored", render.NewFindingsJSON(ignored)))
				}
				err = render.JSON(cmd.OutOrStdout(), answer)
			default:
				printer{render.NewPrinter(cmd.OutOrStdout(), nil)}.lint(findings, len(ignored))
			}
			return cli.OutcomeCode(outcome).After(err)
		},
	}
	files.RegisterFiles(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cli.RegisterNow(cmd)
	gate.Register(cmd)
	target.Register(cmd)
	return cmd
}
