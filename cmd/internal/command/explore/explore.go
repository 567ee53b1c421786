// Package explore is the command that checks every state of a small model.
package explore

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/replay/explore"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
)

type exploreFlags struct {
	files     cli.InputFlags
	failures  cli.FailureFlags
	opts      explore.Options
	memoryMiB int64
	asJSON    bool
}

// New returns the explore command.
func New() *cobra.Command {
	var f exploreFlags
	var models, rules []string
	for _, m := range explore.Models() {
		if models = append(models, string(m)); m.Rules() != nil {
			rules = append(rules, fmt.Sprintf("  %-10s %s", m, strings.Join(m.Rules(), ", ")))
		}
	}
	cmd := &cobra.Command{
		Use:   "explore balloting|nomination|hotstuff|sailfish [FILE...]",
		Short: "Check every state of a small model of a protocol",
		Long: `Explore visits every reachable state of an abstract model, run by the core of a
network, and prints a shortest counterexample if a property fails. It is
practical for four or five nodes.

Without FILE the network is a, b, c and d, each needing any three. Unless
--faulty or --down says otherwise, d lies in every model but nomination.
Standard input is read only when FILE is "-".

Rules that --break can switch off:
` + strings.Join(rules, "\n") + `

Exit codes: 0 every property holds, 1 one is violated, 3 stopped at a limit.
If the properties hold only because they or the broken rule were never put to
the test, the first line says "Untested" and the exit code is still 0.`,
		Example: `  quorate explore balloting
  quorate explore balloting --faulty c,d --rounds 1
  quorate explore nomination --preimage confirm
  quorate explore hotstuff --break safe-node
  quorate explore sailfish testnet.json --faulty core-3 --commit blocking`,
		ValidArgsFunction: cli.CompleteLeadingWord(models),
		RunE: func(cmd *cobra.Command, args []string) error {
			model, err := cli.Choose(append(args, "")[0], models)
			if err != nil {
				return fmt.Errorf("the first argument must be a model: %w", err)
			}
			return f.run(cmd, explore.Model(model), args[1:])
		},
	}
	f.files.Register(cmd)
	f.failures.Register(cmd)
	flags := cmd.Flags()
	flags.IntVar(&f.opts.Rounds, "rounds", 0, "go up to `N` ballot counters (default 2), or block heights or DAG rounds (default 6)")
	flags.IntVar(&f.opts.Values, "values", 0, "balloting and nomination: let nodes propose `N` values (default 2)")
	cli.ChoiceVar(cmd, &f.opts.Preimage, "preimage", "", "nomination: need the pre-image before `STEP` (default accept)", "vote", "accept", "confirm")
	cli.ChoiceVar(cmd, &f.opts.Commit, "commit", "", "sailfish: commit a leader on the votes of a `SET` (default quorum)", "quorum", "blocking")
	flags.StringVar(&f.opts.Break, "break", "", "switch off `RULE`, to see what it prevents")
	flags.StringVar(&f.opts.Property, "property", "", "check only the property `NAME`")
	flags.IntVar(&f.opts.MaxStates, "max-states", explore.DefaultMaxStates, "stop after `N` states")
	flags.Int64Var(&f.memoryMiB, "max-memory", explore.DefaultMaxMemory>>20, "stop when the states take `MIB` mebibytes")
	cli.RegisterTimeout(cmd, time.Minute)
	flags.BoolVar(&f.asJSON, "json", false, "print JSON")
	return cmd
}

func (f *exploreFlags) check(cmd *cobra.Command) error {
	for _, bound := range []struct {
		flag  string
		value int64
	}{{"rounds", int64(f.opts.Rounds)}, {"values", int64(f.opts.Values)}, {"max-states", int64(f.opts.MaxStates)}, {"max-memory", f.memoryMiB}} {
		if cmd.Flags().Changed(bound.flag) && bound.value < 1 {
			return fmt.Errorf("--%s must be at least 1", bound.flag)
		}
	}
	return nil
}

func (f *exploreFlags) run(cmd *cobra.Command, model explore.Model, files []string) error {
	if err := f.check(cmd); err != nil {
		return err
	}
	if len(files) == 0 && f.files.Example == "" {
		f.files.Example = "four"
		// Nomination's adversary is the network that withholds pre-images.
		if model != explore.Nomination && f.failures.Faulty == nil && f.failures.Down == nil {
			f.failures.Faulty = []string{"d"}
		}
	}
	in, err := f.files.Load(cmd, files)
	if err != nil {
		return err
	}
	assumed, err := f.failures.Resolve(in)
	if err != nil {
		return err
	}
	f.opts.Down, f.opts.Faulty = assumed.Down, assumed.Faulty
	f.opts.MaxMemory = min(f.memoryMiB, math.MaxInt64>>20) << 20
	assumed.CoreOnly = !in.Network.Core().Equal(in.Network.All())

	bar := cli.StartProgress(cmd)
	result, err := explore.Run(cmd.Context(), in.Network, model, f.opts)
	if bar.Stop(); err != nil {
		return err
	}
	if f.asJSON {
		if err := render.JSON(cmd.OutOrStdout(), newExplorationJSON(in.Network, model, result, assumed)); err != nil {
			return err
		}
	} else {
		printer{render.NewPrinter(cmd.OutOrStdout(), in.Network)}.exploration(model, result, assumed)
	}
	switch result.Verdict {
	case explore.Violated:
		return cli.ExitFinding
	case explore.Undecided:
		return cli.ExitUndecided
	}
	return nil
}
