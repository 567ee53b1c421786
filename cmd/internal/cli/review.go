package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
)

// reviewFlags are shared by audit and diff.
type reviewFlags struct {
	files                     inputFlags
	failures                  failureFlags
	engine                    engineFlags
	focus                     focusFlags
	node                      string
	failOn                    failOnFlag
	ignore                    []string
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
	f.failOn.register(cmd)
	flags.StringSliceVar(&f.ignore, "ignore", nil, "leave out the findings of these `RULES` (separated by commas)")
	f.focus.register(cmd)
	flags.Lookup("by").Usage = "what --min-blocking and --min-splitting count: node, org, country, isp or a `FIELD` of the input"
	flags.Lookup("scope").Usage = "`WHOSE` forks count for the verdict and --min-splitting: all or core"
	flags.BoolVar(&f.noReplay, "no-replay", false, "do not confirm forks and halts by running SCP")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "print every finding, name and step")
	flags.BoolVar(&f.json, "json", false, "print JSON")
}

// prepare checks what needs no input, and tells the readers what --by needs.
func (f *reviewFlags) prepare() error {
	if f.minBlocking < 0 || f.minSplitting < 0 {
		return errors.New("--min-blocking and --min-splitting cannot be negative")
	}
	for _, rule := range []string{"split", "no-quorum", "rollout-split", "rollout-no-quorum", "reported-split"} {
		if f.ignores(rule) {
			return fmt.Errorf("--ignore: %s is the verdict, which cannot be ignored", rule)
		}
	}
	f.files.fields = f.focus.fields()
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
	review.CoreOnly = f.focus.coreOnly()
	groups, err := f.focus.groups(cmd, in.Network)
	if err != nil {
		return opts, review, err
	}
	opts = audit.Options{
		Down: review.Down, Faulty: review.Faulty, CoreOnly: review.CoreOnly, Documents: in.Documents,
		MinBlocking: f.minBlocking, MinSplitting: f.minSplitting, By: groups.By(),
		NoReplay: f.noReplay, Engine: engine.Engine, Solver: engine.Solver,
	}
	if review.Self, err = f.ownNode(in); review.Self >= 0 {
		opts.Node = in.Network.Node(review.Self).ID
	}
	return opts, review, err
}

// ownNode returns the node of --node or of the config, or -1.
func (f *reviewFlags) ownNode(in *input) (int, error) {
	usable := func(v int) bool { return in.Network.Node(v).HasSet() }
	if f.node != "" {
		v, err := in.node(f.node)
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

// judge passes only what is both free of failing findings and settled.
func judge(findings []audit.Finding, failOn failOnFlag, d audit.Diligence) (render.Outcome, exitCode) {
	switch {
	case failOn.code(findings) != 0:
		return render.Fail, exitFinding
	case !d.Settled():
		return render.Undecided, exitUndecided
	}
	return render.Pass, 0
}

func (f *reviewFlags) ignores(rule string) bool {
	return slices.ContainsFunc(f.ignore, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), rule) })
}

// warnMistyped points out an --ignore that narrowly misses a finding.
func (f *reviewFlags) warnMistyped(cmd *cobra.Command, findings []audit.Finding) {
	var rules []string
	for _, x := range findings {
		rules = append(rules, x.Rule)
	}
	for _, name := range f.ignore {
		name = strings.ToLower(strings.TrimSpace(name))
		if hint := suggest(name, rules); hint != "" && !slices.Contains(rules, name) {
			warn(cmd, fmt.Sprintf("--ignore %q matches no finding%s", name, hint))
		}
	}
}

// sift sets aside the findings that --ignore names.
func (f *reviewFlags) sift(cmd *cobra.Command, findings []audit.Finding) (kept, ignored []audit.Finding) {
	f.warnMistyped(cmd, findings)
	for _, x := range findings {
		if f.ignores(x.Rule) {
			ignored = append(ignored, x)
		} else {
			kept = append(kept, x)
		}
	}
	return kept, ignored
}
