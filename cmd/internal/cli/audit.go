package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

// reviewFlags are shared by audit and diff.
type reviewFlags struct {
	files                     inputFlags
	failures                  failureFlags
	engine                    engineFlags
	by, scope, node           string
	minBlocking, minSplitting int
	noReplay, json, verbose   bool
}

func (f *reviewFlags) register(cmd *cobra.Command) {
	f.files.register(cmd)
	f.failures.register(cmd)
	f.engine.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.node, "node", "", "give the margins of `NODE` too (default: the node whose config is given)")
	flags.IntVar(&f.minBlocking, "min-blocking", 0, "fail if fewer than `N` can halt the network or the node")
	flags.IntVar(&f.minSplitting, "min-splitting", 0, "fail if fewer than `N` can fork the network or the node")
	flags.StringVar(&f.by, "by", "node", "what --min-blocking and --min-splitting count: node, org, country, isp or a `FIELD`")
	flags.StringVar(&f.scope, "scope", "all", "`WHOSE` forks count for the verdict and --min-splitting: all or core")
	flags.BoolVar(&f.noReplay, "no-replay", false, "do not confirm forks and halts by running SCP")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "leave nothing out to fit one screen")
	flags.BoolVar(&f.json, "json", false, "print JSON")
	complete(cmd, "by", "node", "org", "country", "isp", "domain")
	complete(cmd, "scope", "all", "core")
}

// prepare checks what needs no input, and tells the readers what --by needs.
func (f *reviewFlags) prepare() error {
	if !slices.Contains([]string{"node", "org", "country", "isp"}, f.by) {
		f.files.fields = append(f.files.fields, f.by)
	}
	switch {
	case f.minBlocking < 0 || f.minSplitting < 0:
		return errors.New("--min-blocking and --min-splitting cannot be negative")
	case !strings.EqualFold(f.scope, "all") && !strings.EqualFold(f.scope, "core"):
		return fmt.Errorf("--scope %q: choose all or core", f.scope)
	}
	return nil
}

// resolve applies the flags to a loaded network.
func (f *reviewFlags) resolve(cmd *cobra.Command, in *input) (opts audit.Options, review render.Review, err error) {
	engine, err := f.engine.options()
	if err != nil {
		return opts, review, err
	}
	review = render.Review{Self: -1, Verbose: f.verbose}
	if review.Assumptions, err = f.failures.resolve(in); err != nil {
		return opts, review, err
	}
	review.CoreOnly = strings.EqualFold(f.scope, "core")
	groups, err := in.net.GroupBy(f.by)
	if err != nil {
		return opts, review, fmt.Errorf("--by: %w", err)
	}
	warnUngrouped(cmd, groups)
	opts = audit.Options{
		Down: review.Down, Faulty: review.Faulty, CoreOnly: review.CoreOnly, Documents: in.docs,
		MinBlocking: f.minBlocking, MinSplitting: f.minSplitting, By: groups.By(),
		NoReplay: f.noReplay, Engine: engine.Engine, Solver: engine.Solver,
	}
	if review.Self, err = f.ownNode(in); review.Self >= 0 {
		opts.Node = in.net.Node(review.Self).ID
	}
	return opts, review, err
}

// ownNode returns the node of --node or of the config, or -1.
func (f *reviewFlags) ownNode(in *input) (int, error) {
	usable := func(v int) bool { return in.net.Node(v).QuorumSet != nil && in.net.Node(v).Assumed != quorum.Agreeable }
	if f.node != "" {
		v, err := in.node(f.node)
		if err != nil {
			return -1, err
		} else if !usable(v) {
			return -1, fmt.Errorf("--node: the quorum set of %s is unknown", in.net.Label(v))
		}
		return v, nil
	}
	if own := in.own(); own != nil {
		if v, ok := in.net.Index(own.Self); ok && usable(v) {
			return v, nil
		}
	}
	return -1, nil
}

type auditFlags struct {
	reviewFlags
	failOn, html string
	ignore       []string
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
	flags.StringVar(&f.failOn, "fail-on", "error", "exit with 1 on a finding of this `SEVERITY` or worse: error or warning")
	flags.StringSliceVar(&f.ignore, "ignore", nil, "leave out the findings of these `RULES` (separated by commas)")
	flags.StringVar(&f.html, "html", "", "also write the report to `FILE`, as one self-contained page; - prints only the page")
	complete(cmd, "fail-on", "error", "warning")
	return cmd
}

func (f *auditFlags) run(cmd *cobra.Command, args []string) error {
	failOn, ok := map[string]audit.Severity{"error": audit.Error, "warning": audit.Warning}[strings.ToLower(f.failOn)]
	if !ok {
		return fmt.Errorf("--fail-on %q: choose error or warning", f.failOn)
	}
	if f.ignores("split") || f.ignores("no-quorum") {
		return errors.New("--ignore: split and no-quorum are the verdict, which cannot be ignored")
	}
	if holdsOtherData(f.html) {
		return fmt.Errorf("--html would replace %s, which is not a web page; name the page to write, as in --html report.html", f.html)
	}
	ctx, cancel, err := f.engine.deadline(cmd.Context())
	if err != nil {
		return err
	}
	defer cancel()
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
	report, err := audit.Run(ctx, in.net, opts)
	if bar.stop(); err != nil {
		return err
	}
	a := &render.Audit{Review: review, Report: report}
	report.Findings = slices.DeleteFunc(report.Findings, func(x audit.Finding) bool {
		if f.ignores(x.Rule) {
			a.Ignored = append(a.Ignored, x)
		}
		return f.ignores(x.Rule)
	})
	var code exitCode
	if a.Outcome, code = judge(report.Findings, failOn, report.Diligence); report.Verdict == analyze.NoQuorum {
		code = exitNoQuorum
	}
	if err := f.write(cmd, in, a); err != nil || code == 0 {
		return err
	}
	return code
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

func (f *auditFlags) ignores(rule string) bool {
	return slices.ContainsFunc(f.ignore, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), rule) })
}

// judge passes only what is both free of failing findings and settled.
func judge(findings []audit.Finding, failOn audit.Severity, d audit.Diligence) (render.Outcome, exitCode) {
	switch {
	case slices.ContainsFunc(findings, func(f audit.Finding) bool { return f.Severity >= failOn }):
		return render.Fail, exitFinding
	case !d.Settled():
		return render.Undecided, exitUndecided
	}
	return render.Pass, 0
}

func (f *auditFlags) write(cmd *cobra.Command, in *input, a *render.Audit) error {
	if f.html != "" {
		sources := make([]string, len(in.docs))
		for i, doc := range in.docs {
			sources[i] = doc.Name
		}
		page := func(w io.Writer) error { return render.AuditHTML(w, in.net, a, sources) }
		if f.html == "-" {
			return page(cmd.OutOrStdout())
		}
		if err := writeFile(f.html, page); err != nil {
			return err
		}
	}
	if f.json {
		return render.JSON(cmd.OutOrStdout(), render.AuditJSON(in.net, a))
	}
	render.NewPrinter(cmd.OutOrStdout(), in.net).Audit(a)
	return nil
}
