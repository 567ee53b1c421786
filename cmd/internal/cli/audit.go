package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
)

type auditFlags struct {
	reviewFlags
	html string
}

func newAudit() *cobra.Command {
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
	f.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.html, "html", "", "also write the report to `FILE`, as one self-contained page; - prints only the page")
	return cmd
}

func (f *auditFlags) run(cmd *cobra.Command, args []string) error {
	if f.html == "-" && f.json {
		return errors.New("--html - and --json both need standard output; give --html a file")
	}
	if f.html != "-" && holdsOtherData(f.html) {
		return fmt.Errorf("--html would replace %s, which is not a web page; name the page to write, as in --html report.html", f.html)
	}
	if err := f.prepare(); err != nil {
		return err
	}
	in, err := f.files.load(cmd, args)
	if err != nil {
		return err
	}
	opts, review, err := f.resolve(cmd, in)
	if err != nil {
		return err
	}
	bar := startProgress(cmd)
	report, err := audit.Run(cmd.Context(), in.Network, opts)
	if bar.stop(); err != nil {
		return err
	}
	a := &render.Audit{Review: review, Report: report}
	a.Count(report.Margins)
	report.Findings, a.Ignored = f.sift(cmd, report.Findings)
	var code exitCode
	if a.Outcome, code = judge(report.Findings, f.failOn, report.Diligence); report.Verdict == analyze.NoQuorum {
		code = exitNoQuorum
	}
	return code.after(f.write(cmd, in, a))
}

// holdsOtherData saves the input of someone who takes --html for a switch.
func holdsOtherData(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 || strings.HasPrefix(strings.ToLower(filepath.Ext(path)), ".htm") {
		return false
	}
	text, err := os.ReadFile(path)
	return err == nil && !bytes.HasPrefix(text, []byte("<"))
}

func (f *auditFlags) write(cmd *cobra.Command, in *input, a *render.Audit) error {
	if f.html != "" {
		sources := make([]string, len(in.Documents))
		for i, doc := range in.Documents {
			sources[i] = doc.Name
		}
		page := func(w io.Writer) error { return render.AuditHTML(w, in.Network, a, sources) }
		if f.html == "-" {
			return page(cmd.OutOrStdout())
		}
		if err := writeFile(f.html, page); err != nil {
			return err
		}
	}
	if f.json {
		return render.JSON(cmd.OutOrStdout(), render.AuditJSON(in.Network, a))
	}
	render.NewPrinter(cmd.OutOrStdout(), in.Network).Audit(a)
	return nil
}
