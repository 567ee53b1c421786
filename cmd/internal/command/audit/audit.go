// Package audit is the command that reviews a network and a config in it.
package audit

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/annotate"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/outfile"
	"github.com/quorate/quorate/cmd/internal/page"
	"github.com/quorate/quorate/cmd/internal/render"
)

type auditFlags struct {
	cli.ReviewFlags
	cli.EachFlags
	target   cli.TargetFlags
	maxAge   cli.Age
	html     string
	maintain []string
	proof    cli.ProofFlag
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
With --self ORG, it also says whether that organisation is fit for the top tier.
With --maintain, it says only which validators may be stopped now.

Exit codes: 0 passed, 1 split or a finding that fails, 3 undecided,
4 there is no quorum. With --maintain and --down: 0 go, 1 no-go, 3 undecided.`,
		Example: `  quorate audit --example tier1
  quorate audit nodes.json stellar-core.cfg --self "SDF 1" --html report.html
  quorate audit nodes.json stellar-core.cfg --by org --min-blocking 3 --min-splitting 3 --fail-on warning
  quorate audit nodes.json --max-age 6h --to prometheus -o quorate.prom
  quorate audit nodes.json --maintain SDF --down "SDF 1" --max-age 10m
  quorate audit --each --csv snapshots/*.json`,
		RunE: f.run,
	}
	f.Register(cmd)
	f.Files.OrganizationSuffices = true
	flags := cmd.Flags()
	flags.StringVar(&f.html, "html", "", "also write the report to `FILE`, as one self-contained page, or with --each a chart of the margins; - prints only the page")
	flags.Var(&f.maxAge, "max-age", "fail if the snapshot is older than `TIME`, such as 6h or 2d, or has no date")
	flags.StringArrayVar(&f.maintain, "maintain", nil, "say which of `NODES` may be stopped now; with --down, whether just those may")
	f.RegisterEach(cmd)
	cli.RegisterProbe(cmd)
	f.proof.Register(cmd, "the verdict and the network's margins", "each", "maintain")
	f.target.IsAudit = true
	f.target.Register(cmd)
	cmd.MarkFlagsMutuallyExclusive("to", "each")
	return cmd
}

func (f *auditFlags) run(cmd *cobra.Command, args []string) error {
	if err := checkMaintain(cmd); err != nil {
		return err
	}
	if f.html == "-" && (f.JSON || f.target.To != "") {
		return errors.New("--html - and " + map[bool]string{true: "--json", false: "--to"}[f.JSON] + " both need standard output; give --html a file")
	}
	if f.html != "-" {
		if err := cli.CheckSideFile(cmd, f.pageFile(nil)); err != nil {
			return err
		}
	}
	if err := cmp.Or(f.Prepare(cmd), f.proof.Check(cmd), f.CheckEach(args, f.Files.Example), f.target.Check(cmd)); err != nil {
		return err
	}
	f.Request.MaxAge, f.Request.NowAndBest = time.Duration(f.maxAge), f.target.Target().Margins
	if f.Each {
		return f.each(cmd, args)
	}
	in, err := f.Files.Load(cmd, args)
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("maintain") {
		return f.maintenance(cmd, in)
	}
	bar := cli.StartProgress(cmd)
	a, code, err := f.audit(cmd, in)
	if bar.Stop(); err != nil {
		return err
	}
	return code.After(f.write(cmd, in, a))
}

func (f *auditFlags) audit(cmd *cobra.Command, in *cli.Input) (*render.Audit, cli.ExitCode, error) {
	opts, review, err := f.Resolve(cmd, in)
	if err != nil {
		return nil, 0, err
	}
	if opts.Probe, err = cli.Probe(cmd, in); err != nil {
		return nil, 0, err
	}
	report, err := audit.Run(cmd.Context(), in.Network, opts)
	if err != nil {
		return nil, 0, err
	}
	a := &render.Audit{Review: review, Report: report, Date: in.Date, Probe: opts.Probe}
	a.Count(report.Margins)
	code := f.Judge(&a.Review, &report.Findings, report.Diligence)
	if report.Verdict == analyze.NoQuorum {
		code = cli.ExitNoQuorum
	}
	if f.html != "" && !f.Each {
		a.Reasons, err = report.Explain(cmd.Context(), in.Network, opts)
	}
	if f.proof == "" || err != nil {
		return a, code, err
	}
	var content bytes.Buffer
	if a.Proof, err = report.Prove(cmd.Context(), &content, in.Network, opts); err != nil {
		return nil, 0, err
	}
	a.ProofFile, a.ProofText = string(f.proof), content.Bytes()
	return a, cmp.Or(code, cli.UndecidedUnless(a.Proof.Exact())), nil
}

func origin(cmd *cobra.Command) page.Origin {
	return page.Origin{Version: cli.Version(), Arguments: cli.ProcessOf(cmd).Args}
}

func (f *auditFlags) pageFile(write func(io.Writer) error) outfile.File {
	return outfile.File{Flag: "--html", Path: f.html, Kind: outfile.Page, Write: write}
}

func (f *auditFlags) write(cmd *cobra.Command, in *cli.Input, a *render.Audit) error {
	if f.html == "-" || f.target.To != "" { // these have the margin, but no place for the list
		cli.Warn(cmd, render.ArchiveLines(in.Network, a.Probe)...)
	}
	var pages []outfile.File
	if a.Proof != nil {
		pages = append(pages, f.proof.File(a.ProofText))
	}
	if f.html != "" {
		sources := make([]string, len(in.Documents))
		for i, doc := range in.Documents {
			sources[i] = doc.Name
		}
		page := func(w io.Writer) error { return page.Write(w, in.Network, a, sources, origin(cmd)) }
		if f.html == "-" {
			return cli.WriteOutput(cmd, "-", outfile.Page, page, pages...)
		}
		pages = append(pages, f.pageFile(page))
	}
	p := printer{render.NewPrinter(cmd.OutOrStdout(), in.Network)}
	if f.target.To != "" {
		verdict, _ := p.Headline(a)
		run := annotate.Judged(a.Outcome, verdict, a.Findings, a.Diligence, in.Documents)
		run.Audit = a
		return f.target.Write(cmd, run, pages...)
	}
	if err := cli.Outputs(cmd).Write(pages...); err != nil {
		return err
	}
	if f.JSON {
		return render.JSON(cmd.OutOrStdout(), auditJSON(in.Network, a))
	}
	if p.audit(a); a.Proof != nil {
		p.ProofWritten(a.ProofFile, a.Proof, -1)
	}
	return nil
}
