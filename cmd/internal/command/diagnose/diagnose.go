// Package diagnose is the command that tells why a node is stuck.
package diagnose

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/diagnose"
	"github.com/quorate/quorate/cmd/internal/annotate"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/internal/live"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

type diagnoseFlags struct {
	files           cli.InputFlags
	target          cli.TargetFlags
	node            string
	watch           time.Duration
	asJSON, verbose bool
}

// New returns the diagnose command.
func New() *cobra.Command {
	f := diagnoseFlags{files: cli.InputFlags{ReportsSuffice: true, NamesSuffice: true}, target: cli.TargetFlags{Targets: annotate.NodeTargets}}
	cmd := &cobra.Command{
		Use:   "diagnose [FILE...]",
		Short: "My node is stuck: is it me or the network?",
		Long: `Diagnose tells whether a node closes ledgers and, if not, where the fault is and
whose return would end it. Give it the node's URL, which it asks until the answer
is plain, or the node's saved /info, /quorum, /scp, log and config. A snapshot adds
names and the peers' own quorum sets. Several nodes together can show a partition
or a fork.

Exit codes: 0 healthy, 1 any other diagnosis, 2 no answer from a node, 3 undecided.`,
		Example: `  quorate diagnose http://localhost:11626
  quorate diagnose http://localhost:11626 --watch 1m
  quorate diagnose nodes.json info.json quorum.json
  journalctl -u stellar-core | quorate diagnose nodes.json -`,
		RunE: f.run,
	}
	f.files.RegisterFiles(cmd)
	cli.RegisterTimeout(cmd, 0)
	flags := cmd.Flags()
	flags.StringVar(&f.node, "node", "", "of several nodes that report, answer for `NODE` (default: the one that is worst off)")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "print every name and every way to recover")
	flags.BoolVar(&f.asJSON, "json", false, "print JSON")
	flags.DurationVar(&f.watch, "watch", 0, "ask a node's URL for `TIME`, and sum up how each peer kept up")
	f.target.Register(cmd)
	return cmd
}

func (f *diagnoseFlags) run(cmd *cobra.Command, args []string) error {
	if err := f.target.Check(cmd); err != nil {
		return err
	}
	docs, asked, err := f.read(cmd, args)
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
	if err := f.choose(&cli.Input{Situation: s}, r, asked); err != nil {
		return err
	}
	code := cli.ExitFinding
	if first := r.Nodes[0]; first.Diagnosis == diagnose.Healthy {
		code = cli.UndecidedUnless(first.Complete)
	}
	watched := map[string]live.Watched{}
	for _, n := range asked {
		if f.watch > 0 {
			watched[n.Watched.Node] = n.Watched
		}
	}
	switch {
	case f.asJSON:
		return code.After(render.JSON(cmd.OutOrStdout(), answer(s, r, watched)))
	case f.target.To != "":
		return code.After(f.target.Write(cmd, &annotate.Run{Diagnosed: &annotate.Diagnosed{Network: s.Network, Nodes: r.Nodes,
			Watched: watched}}))
	}
	p := printer{render.NewPrinter(cmd.OutOrStdout(), s.Network), s, render.Review{Verbose: f.verbose}, cmd.Context().Err() != nil}
	p.result(r, watched)
	return code.After(nil)
}

// read reads the files first, so that a fault in one does not cost the wait for the nodes.
func (f *diagnoseFlags) read(cmd *cobra.Command, args []string) (docs []*format.Document, asked []*live.Node, err error) {
	var files, addresses []string
	for _, arg := range args {
		if cli.IsURL(arg) && live.IsNode(arg) {
			addresses = append(addresses, arg)
		} else {
			files = append(files, arg)
		}
	}
	switch {
	case f.watch < 0 || f.watch > 0 && addresses == nil:
		return nil, nil, errors.New("--watch takes a time, such as 1m, and a node's URL, such as http://localhost:11626")
	case len(args) == 0 && cli.NothingPiped(cmd):
		return nil, nil, diagnose.ErrNoReport
	case files != nil || addresses == nil || f.files.Example != "":
		if docs, err = f.files.Documents(cmd, files); err != nil {
			return nil, nil, err
		}
	}
	asked, err = f.files.Ask(cmd, addresses, f.watch)
	for _, n := range asked {
		docs = append(docs, n.Documents...)
	}
	return docs, asked, err
}

// choose puts the node of --node first, or else that of the first URL if none is worse off.
func (f *diagnoseFlags) choose(in *cli.Input, r *diagnose.Result, asked []*live.Node) error {
	lead := func(i int) { r.Nodes = slices.Concat(r.Nodes[i:i+1], r.Nodes[:i], r.Nodes[i+1:]) }
	if f.node == "" {
		lead(max(0, slices.IndexFunc(r.Nodes, func(n *diagnose.Node) bool {
			return asked != nil && in.Network.Node(n.Self).ID == asked[0].Watched.Node &&
				n.Diagnosis == r.Nodes[0].Diagnosis && n.Complete == r.Nodes[0].Complete
		})))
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
	lead(i)
	return nil
}
