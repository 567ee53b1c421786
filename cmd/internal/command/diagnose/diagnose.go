// Package diagnose is the command that tells why a node is stuck.
package diagnose

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/diagnose"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

type diagnoseFlags struct {
	files           cli.InputFlags
	node            string
	asJSON, verbose bool
}

// New returns the diagnose command.
func New() *cobra.Command {
	f := diagnoseFlags{files: cli.InputFlags{ReportsSuffice: true, NamesSuffice: true}}
	cmd := &cobra.Command{
		Use:   "diagnose [FILE...]",
		Short: "My node is stuck: is it me or the network?",
		Long: `Diagnose reads what a running node says of its peers: its URL, a /quorum or /scp
dump, or its log. It says where the fault is, and the fewest nodes whose return
would end it. A snapshot adds names and the peers' own quorum sets. Reports of
several nodes tell a partition from an outage.

Exit codes: 0 healthy, 1 any other diagnosis, 3 undecided.`,
		Example: `  quorate diagnose http://localhost:11626
  quorate diagnose nodes.json dump.json
  journalctl -u stellar-core | quorate diagnose nodes.json -`,
		RunE: f.run,
	}
	f.files.RegisterFiles(cmd)
	cli.RegisterTimeout(cmd, 0)
	flags := cmd.Flags()
	flags.StringVar(&f.node, "node", "", "of several nodes that report, answer for `NODE` (default: the one that is worst off)")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "print every name and every way to recover")
	flags.BoolVar(&f.asJSON, "json", false, "print JSON")
	return cmd
}

func (f *diagnoseFlags) run(cmd *cobra.Command, args []string) error {
	if len(args) == 0 && cli.NothingPiped(cmd) {
		return diagnose.ErrNoReport
	}
	args = withEndpoints(args)
	docs, err := f.files.Documents(cmd, args)
	if err != nil {
		return err
	}
	// What a running node says of itself goes over any file, in whatever order they were given.
	isReport := func(d *format.Document) int {
		return min(1, 1+slices.IndexFunc(d.Nodes, func(n quorum.Node) bool { return n.Report != nil }))
	}
	slices.SortStableFunc(docs, func(a, b *format.Document) int { return isReport(a) - isReport(b) })
	opts := f.files.Options(cmd, args)
	opts.NoAlarms = true
	s, err := load.Resolve(opts, docs...)
	if err != nil {
		return err
	}
	cli.Warn(cmd, s.Warnings...)
	r, err := diagnose.Run(cmd.Context(), s)
	if err != nil {
		return err
	}
	if err := f.choose(&cli.Input{Situation: s}, r); err != nil {
		return err
	}
	code := cli.ExitFinding
	if first := r.Nodes[0]; first.Diagnosis == diagnose.Healthy {
		code = cli.UndecidedUnless(first.Complete)
	}
	if f.asJSON {
		return code.After(render.JSON(cmd.OutOrStdout(), answer(s, r)))
	}
	printer{render.NewPrinter(cmd.OutOrStdout(), s.Network), s, render.Review{Verbose: f.verbose}}.result(r)
	return code.After(nil)
}

// choose puts the node of --node first.
func (f *diagnoseFlags) choose(in *cli.Input, r *diagnose.Result) error {
	if f.node == "" {
		return nil
	}
	v, err := in.NodeOf(f.node)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(r.Nodes, func(n *diagnose.Node) bool { return n.Self == v })
	if i < 0 {
		return fmt.Errorf("--node: the input has no report from %s", in.Network.Label(v))
	}
	r.Nodes = slices.Concat(r.Nodes[i:i+1], r.Nodes[:i], r.Nodes[i+1:])
	return nil
}

// withEndpoints asks a node that is given by its address alone twice: for its peers'
// quorum sets, and for how they stand.
func withEndpoints(files []string) (all []string) {
	for _, file := range files {
		if u, err := url.Parse(file); err == nil && cli.IsURL(file) && strings.Trim(u.Path, "/") == "" && u.RawQuery == "" && u.Fragment == "" {
			file = strings.TrimRight(file, "/") + "/quorum?fullkeys=true"
			all = append(all, file+"&transitive=true")
		}
		all = append(all, file)
	}
	return all
}
