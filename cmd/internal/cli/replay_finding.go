package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/cmd/internal/render"
)

// findingFlags say which witness a replay stages.
type findingFlags struct{ by string }

func (f *findingFlags) register(*cobra.Command) {}

func (f *findingFlags) player(_ *cobra.Command, in *input, _ *render.Assumptions) (player, error) {
	return func(ctx context.Context, s replay.Scenario) (*render.Replay, error) {
		r, err := replay.Run(ctx, in.net, s)
		return &render.Replay{Result: r}, err
	}, nil
}
