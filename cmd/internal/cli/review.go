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
	Files    InputFlags
	failures FailureFlags
	engine   EngineFlags
	focus    FocusFlags
	gate     GateFlags
	// Request has the flags that need no input. A command may add to it.
	Request       audit.Request
	JSON, verbose bool
	TierGrows     bool // as in [load.Options]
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
	RegisterNow(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.Request.NodeName, "node", "", "give the margins of `NODE` too (default: the node whose config is given)")
	flags.IntVar(&f.Request.MinBlocking, "min-blocking", 0, "fail if fewer than `N` can halt the network or the node")
	flags.IntVar(&f.Request.MinSplitting, "min-splitting", 0, "fail if fewer than `N` can fork the network or the node")
	f.focus.Register(cmd)
	flags.Lookup("by").Usage = "what --min-blocking and --min-splitting count: node, org, country, isp or a `FIELD` of the input"
	flags.Lookup("scope").Usage = "`WHOSE` forks count for the verdict and --min-splitting: all or core"
	flags.BoolVar(&f.Request.NoReplay, "no-replay", false, "do not confirm forks and halts by running SCP")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "print every finding, name and step")
	flags.BoolVar(&f.JSON, "json", false, "print JSON")
}

// Prepare checks what needs no input, and tells the readers what --by needs.
func (f *ReviewFlags) Prepare(cmd *cobra.Command) error {
	if f.Request.MinBlocking < 0 || f.Request.MinSplitting < 0 {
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
		loading := f.Files.Options(cmd, args)
		loading.TierGrows = f.TierGrows
		change, err = load.ResolveChange(loading, docs...)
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
	groups, err := f.focus.Groups(cmd, in.Network)
	if err != nil {
		return opts, review, err
	}
	request := f.Request
	request.DownNames, request.FaultyNames, request.Live = f.failures.Down, f.failures.Faulty, f.failures.live
	request.By, request.CoreOnly = groups.By(), f.focus.CoreOnly()
	request.Engine, request.Solver, request.Now = engine.Engine, engine.Solver, Now(cmd)
	if opts, err = audit.NewOptions(in.Situation, request); err != nil {
		return opts, review, err
	}
	review = render.Review{Self: -1, Verbose: f.verbose}
	review.Assumptions = render.Assumptions{
		Unknown: in.Unknown, From: in.From, Down: opts.Down, Faulty: opts.Faulty, Live: opts.Live, CoreOnly: opts.CoreOnly,
	}
	if v, ok := in.Network.Index(opts.Node); ok {
		review.Self = v
	}
	return opts, review, nil
}

// Judge takes the findings that are ignored out of a list, and into the review.
func (f *ReviewFlags) Judge(r *render.Review, findings *[]audit.Finding, d audit.Diligence) (code ExitCode) {
	r.Outcome, *findings, r.Ignored = f.gate.Judge(*findings, d)
	return OutcomeCode(r.Outcome)
}

// Ignored returns the rules of --ignore.
func (f *ReviewFlags) Ignored() []string { return f.gate.Ignore }

// DownNames returns the names of --down.
func (f *ReviewFlags) DownNames() []string { return f.failures.Down }
