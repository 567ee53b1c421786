package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

// findingFlags say which witness a replay stages.
type findingFlags struct {
	finding, node string
	focus         focusFlags
	engine        engineFlags
}

func (f *findingFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	choiceVar(cmd, &f.finding, "finding", "", "stage a smallest witness of `KIND` and run its control", "split", "halt")
	f.focus.register(cmd)
	flags.StringVar(&f.node, "node", "", "fork or halt `NODE`")
	f.engine.register(cmd)
	for _, name := range witnessFlags() {
		flags.Lookup(name).Usage = "with --finding, " + flags.Lookup(name).Usage
	}
}

func witnessFlags() []string { return []string{"by", "scope", "node", "engine", "solver"} }

// player finds the witness, if one is asked for, and returns what plays it.
func (f *findingFlags) player(cmd *cobra.Command, in *input, assumed *render.Assumptions) (player, error) {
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
	ctx, cancel := firstHalf(cmd.Context())
	defer cancel()
	bar := startProgress(cmd)
	opts.Progress = bar.bounds
	found, err := analyze.Smallest(ctx, in.Network, kind, opts)
	switch bar.stop(); {
	case err != nil:
		return nil, err
	case !found.Found && !found.Optimal:
		return nil, context.DeadlineExceeded
	case !found.Optimal:
		warn(cmd, "the search was cut short, so a smaller witness may exist")
	case !found.Found:
		return plainPlayer(in.Network, "There is no "+f.finding+" to stage, however many nodes fail. This is a run without one."), nil
	}
	return witnessPlayer(in.Network, kind, opts, found), nil
}

func (f *findingFlags) options(cmd *cobra.Command, in *input, assumed *render.Assumptions) (opts analyze.Options, err error) {
	assumed.CoreOnly = f.focus.coreOnly()
	if opts, err = f.engine.options(); err != nil {
		return opts, err
	}
	opts.Down, opts.Faulty, opts.CoreOnly = assumed.Down, assumed.Faulty, assumed.CoreOnly
	if cmd.Flags().Changed("by") {
		if opts.Groups, err = f.focus.groups(cmd, in.Network); err != nil {
			return opts, err
		}
		assumed.Counted = append(assumed.Counted, opts.Groups)
	}
	if f.node != "" {
		v, err := in.node(f.node)
		if err != nil {
			return opts, err
		}
		opts.Node = in.Network.Node(v).ID
	}
	return opts, nil
}

func plainPlayer(net *quorum.Network, note string) player {
	return func(ctx context.Context, s replay.Scenario) (*render.Replay, error) {
		r, err := replay.Run(ctx, net, s)
		return &render.Replay{Result: r, Note: note}, err
	}
}

// witnessPlayer hands the runner the witness's nodes, and nothing of the verdict.
func witnessPlayer(net *quorum.Network, kind analyze.Kind, opts analyze.Options, found analyze.Result) player {
	return func(ctx context.Context, s replay.Scenario) (*render.Replay, error) {
		var r render.Replay
		var err error
		if kind == analyze.SplittingSets {
			r.Split = &replay.Split{Faulty: found.Nodes, A: found.Sides[0], B: found.Sides[1], By: opts.Groups}
			r.Staging, err = replay.StageSplit(ctx, net, *r.Split, s)
		} else {
			r.Halt = &replay.Halt{Down: found.Nodes, CoreOnly: opts.CoreOnly, By: opts.Groups}
			if v, ok := net.Index(opts.Node); ok {
				r.Halt.Target.Add(v)
			}
			r.Staging, err = replay.StageHalt(ctx, net, *r.Halt, s)
		}
		if err != nil {
			return nil, err
		}
		r.Result, r.Note = r.Staging.Result, r.Staging.Note
		return &r, nil
	}
}
