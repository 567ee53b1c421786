// Package audit is the command that reviews a network and a config in it.
package audit

import (
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/page"
	"github.com/quorate/quorate/cmd/internal/render"
)

type auditFlags struct {
	cli.ReviewFlags
	html string
}

// New returns the audit command.
func New() *cobra.Command {
	var f auditFlags
	cmd := &cobra.Command{
		Use:   "audit [FILE...]",
		Short: "If I deploy this, what happens to me and to the network?",
		Long: `Audit gives the verdict, how few failures can halt or fork the network and your
own node, and what to change. It confirms each halt and fork by running SCP.
Lay your config over a snapshot of the network to audit it in place.

Exit codes: 0 passed, 1 split or a finding that fails, 3 undecided,
4 there is no quorum.`,
		Example: `  quorate audit --example tier1
  quorate audit nodes.json stellar-core.cfg --self "SDF 1" --html report.html
  quorate audit nodes.json stellar-core.cfg --by org --min-blocking 3 --min-splitting 3 --fail-on warning`,
		RunE: f.run,
	}
	f.Register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.html, "html", "", "also write the report to `FILE`, as one self-contained page; - prints only the page")
	return cmd
}

func (f *auditFlags) run(cmd *cobra.Command, args []string) error {
	if f.html == "-" && f.JSON {
		return errors.New("--html - and --json both need standard output; give --html a file")
	}
	if f.html != "-" && !strings.HasPrefix(strings.ToLower(filepath.Ext(f.html)), ".htm") {
		if err := cli.CheckSideFile("--html", f.html, true); err != nil {
			return err
		}
	}
	if err := f.Prepare(cmd); err != nil {
		return err
	}
	in, err := f.Files.Load(cmd, args)
	if err != nil {
		return err
	}
	opts, review, err := f.Resolve(cmd, in)
	if err != nil {
		return err
	}
	bar := cli.StartProgress(cmd)
	report, err := audit.Run(cmd.Context(), in.Network, opts)
	if bar.Stop(); err != nil {
		return err
	}
	a := &render.Audit{Review: review, Report: report}
	a.Count(report.Margins)
	code := f.Judge(&a.Review, &report.Findings, report.Diligence)
	if report.Verdict == analyze.NoQuorum {
		code = cli.ExitNoQuorum
	}
	return code.After(f.write(cmd, in, a))
}

func (f *auditFlags) write(cmd *cobra.Command, in *cli.Input, a *render.Audit) error {
	if f.html != "" {
		sources := make([]string, len(in.Documents))
		for i, doc := range in.Documents {
			sources[i] = doc.Name
		}
		page := func(w io.Writer) error { return page.Write(w, in.Network, a, sources) }
		if f.html == "-" {
			return page(cmd.OutOrStdout())
		}
		if err := cli.WriteFile(f.html, page); err != nil {
			return err
		}
	}
	if f.JSON {
		return render.JSON(cmd.OutOrStdout(), auditJSON(in.Network, a))
	}
	printer{render.NewPrinter(cmd.OutOrStdout(), in.Network)}.audit(a)
	return nil
}
