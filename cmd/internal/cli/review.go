package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum/load"
)

// ReviewFlags are shared by the commands that audit a network or a change.
type ReviewFlags struct {
	Files                     InputFlags
	failures                  FailureFlags
	engine                    EngineFlags
	focus                     FocusFlags
	node                      string
	gate                      GateFlags
	minBlocking, minSplitting int
	noReplay, JSON, verbose   bool
}

// Register adds the flags.
func (f *ReviewFlags) Register(cmd *cobra.Command) {
	f.RegisterUngated(cmd)
	f.gate.Register(cmd)
}

// RegisterUngated adds all but the flags that say which findings fail.
func (f *ReviewFlags) RegisterUngated(cmd *cobra.Command) {
	f.Files.Register(cmd)
	f.failures.Register(cmd)
	f.engine.Register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.node, "node", "", "give the margins of `NODE` too (default: the node whose config is given)")
	flags.IntVar(&f.minBlocking, "min-blocking", 0, "fail if fewer than `N` can halt the network or the node")
	flags.IntVar(&f.minSplitting, "min-splitting", 0, "fail if fewer than `N` can fork the network or the node")
	f.focus.Register(cmd)
	flags.Lookup("by").Usage = "what --min-blocking and --min-splitting count: node, org, country, isp or a `FIELD` of the input"
	flags.Lookup("scope").Usage = "`WHOSE` forks count for the verdict and --min-splitting: all or core"
	flags.BoolVar(&f.noReplay, "no-replay", false, "do not confirm forks and halts by running SCP")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "print every finding, name and step")
	flags.BoolVar(&f.JSON, "json", false, "print JSON")
}

// Prepare checks what needs no input, and tells the readers what --by needs.
func (f *ReviewFlags) Prepare(cmd *cobra.Command) error {
	if f.minBlocking < 0 || f.minSplitting < 0 {
		return errors.New("--min-blocking and --min-splitting cannot be negative")
	}
	f.Files.Fields = f.focus.Fields()
	return f.gate.Check(cmd)
}

// LoadChange reads OLD... NEW, and applies the flags to both sides.
func (f *ReviewFlags) LoadChange(cmd *cobra.Command, args []string) (change *load.Change, opts audit.Options, review render.Review, err error) {
	if len(args) == 0 || len(args) == 1 && f.Files.Example == "" {
		return nil, opts, review, fmt.Errorf("%s needs two inputs: OLD NEW, or --example NAME NEW", cmd.Name())
	}
	if err := f.Prepare(cmd); err != nil {
		return nil, opts, review, err
	}
	docs, err := f.Files.Documents(cmd, args)
	if err == nil {
		change, err = load.ResolveChange(f.Files.Options(cmd, args), docs...)
	}
	if err != nil {
		return nil, opts, review, err
	}
	Warn(cmd, change.Both.Warnings...)
	opts, review, err = f.Resolve(cmd, &Input{change.Both})
	return change, opts, review, err
}

// Resolve applies the flags to a loaded network.
func (f *ReviewFlags) Resolve(cmd *cobra.Command, in *Input) (opts audit.Options, review render.Review, err error) {
	engine, err := f.engine.Options()
	if err != nil {
		return opts, review, err
	}
	review = render.Review{Self: -1, Verbose: f.verbose}
	if review.Assumptions, err = f.failures.Resolve(in); err != nil {
		return opts, review, err
	}
	review.CoreOnly = f.focus.CoreOnly()
	groups, err := f.focus.Groups(cmd, in.Network)
	if err != nil {
		return opts, review, err
	}
	opts = audit.Options{
		Down: review.Down, Faulty: review.Faulty, CoreOnly: review.CoreOnly, Documents: in.Documents,
		MinBlocking: f.minBlocking, MinSplitting: f.minSplitting, By: groups.By(),
		Live: f.failures.live, NoReplay: f.noReplay, Engine: engine.Engine, Solver: engine.Solver,
	}
	if opts.Planned, err = in.NodesOf("--down", f.failures.Down); err != nil {
		return opts, review, err
	} else if f.failures.live {
		opts.Planned = opts.Planned.Minus(in.NotValidating())
	}
	if review.Self, err = f.ownNode(in); review.Self >= 0 {
		opts.Node = in.Network.Node(review.Self).ID
	}
	return opts, review, err
}

// ownNode returns the node of --node or of the config, or -1.
func (f *ReviewFlags) ownNode(in *Input) (int, error) {
	usable := func(v int) bool { return in.Network.Node(v).HasSet() }
	if f.node != "" {
		v, err := in.NodeOf(f.node)
		if err != nil {
			return -1, err
		} else if !usable(v) {
			return -1, fmt.Errorf("--node: the quorum set of %s is unknown", in.Network.Label(v))
		}
		return v, nil
	}
	if own := in.Own(); own != nil {
		if v, ok := in.Network.Index(own.Self); ok && usable(v) {
			return v, nil
		}
	}
	return -1, nil
}

// Judge takes the findings that are ignored out of a list, and into the review.
func (f *ReviewFlags) Judge(r *render.Review, findings *[]audit.Finding, d audit.Diligence) (code ExitCode) {
	r.Outcome, *findings, r.Ignored = f.gate.Judge(*findings, d)
	return OutcomeCode(r.Outcome)
}

// Ignored returns the rules of --ignore.
func (f *ReviewFlags) Ignored() []string { return f.gate.Ignore }
