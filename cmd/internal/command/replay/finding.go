package replay

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

// findingFlags say which witness a replay stages.
type findingFlags struct {
	finding, node string
	focus         cli.FocusFlags
	engine        cli.EngineFlags
}

func (f *findingFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	cli.ChoiceVar(cmd, &f.finding, "finding", "", "stage a smallest witness of `KIND` and run its control", "split", "halt")
	f.focus.Register(cmd)
	flags.StringVar(&f.node, "node", "", "fork or halt `NODE`")
	f.engine.Register(cmd)
	for _, name := range witnessFlags() {
		flags.Lookup(name).Usage = "with --finding, " + flags.Lookup(name).Usage
	}
}

func witnessFlags() []string { return []string{"by", "scope", "node", "engine", "solver"} }

// player finds the witness, if one is asked for, and returns what plays it.
func (f *findingFlags) player(cmd *cobra.Command, in *cli.Input, assumed *render.Assumptions) (cli.Player, error) {
	if f.finding == "" {
		for _, name := range witnessFlags() {
			if cmd.Flags().Changed(name) {
				return nil, fmt.Errorf("--%s needs --finding", name)
			}
		}
		return plainPlayer(in.Network, ""), nil
	}
	kind := map[string]analyze.Kind{"split": analyze.SplittingSets, "halt": analyze.BlockingSets}[f.finding]
	opts, err := f.options(cmd, in, assumed)
	if err != nil {
		return nil, err
	}
	ctx, cancel := cli.FirstHalf(cmd.Context())
	defer cancel()
	bar := cli.StartProgress(cmd)
	opts.Progress = bar.Bounds
	found, err := analyze.Smallest(ctx, in.Network, kind, opts)
	switch bar.Stop(); {
	case err != nil:
		return nil, err
	case !found.Found && !found.Optimal:
		return nil, context.DeadlineExceeded
	case !found.Optimal:
		cli.Warn(cmd, "the search was cut short, so a smaller witness may exist")
	case !found.Found:
		return plainPlayer(in.Network, "There is no "+f.finding+" to stage, however many nodes fail. This is a run without one."), nil
	}
	return cli.WitnessPlayer(in.Network, kind, opts, found), nil
}

func (f *findingFlags) options(cmd *cobra.Command, in *cli.Input, assumed *render.Assumptions) (opts analyze.Options, err error) {
	assumed.CoreOnly = f.focus.CoreOnly()
	if opts, err = f.engine.Options(); err != nil {
		return opts, err
	}
	opts.Down, opts.Faulty, opts.CoreOnly = assumed.Down, assumed.Faulty, assumed.CoreOnly
	if cmd.Flags().Changed("by") {
		if opts.Groups, err = f.focus.Groups(cmd, in.Network); err != nil {
			return opts, err
		}
		assumed.Counted = append(assumed.Counted, opts.Groups)
	}
	if f.node != "" {
		v, err := in.NodeOf(f.node)
		if err != nil {
			return opts, err
		}
		opts.Node = in.Network.Node(v).ID
	}
	return opts, nil
}

func plainPlayer(net *quorum.Network, note string) cli.Player {
	return func(ctx context.Context, s replay.Scenario) (*render.Replay, error) {
		r, err := replay.Run(ctx, net, s)
		if err != nil {
			return nil, err
		}
		rule, err := replay.DraftRuleBehind(ctx, net, s, r)
		if cli.Stopped(err) {
			err = nil // the halt stands, with no cause named
		}
		return &render.Replay{Result: r, Note: note, DraftRule: rule}, err
	}
}
