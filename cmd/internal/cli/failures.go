package cli

import (
	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/render"
)

// FailureFlags name the nodes that are taken to have failed already.
type FailureFlags struct {
	Down, Faulty []string
	live         bool
}

// Register adds --down, --faulty and --live.
func (f *FailureFlags) Register(cmd *cobra.Command) {
	f.RegisterDown(cmd)
	cmd.Flags().StringArrayVar(&f.Faulty, "faulty", nil, "assume that `NODES` lie (names separated by commas)")
}

// AnyDown reports whether --down or --live was given.
func (f *FailureFlags) AnyDown() bool { return f.live || f.Down != nil }

// RegisterDown adds --down and --live.
func (f *FailureFlags) RegisterDown(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.Down, "down", nil, "assume that `NODES` have crashed (names separated by commas)")
	flags.BoolVar(&f.live, "live", false, "assume that nodes reported as missing or not validating are down")
}

// Resolve returns everything that an answer on this input rests on.
func (f *FailureFlags) Resolve(in *Input) (render.Assumptions, error) {
	a := render.Assumptions{Unknown: in.Unknown, From: in.From, Live: f.live}
	var err error
	a.Down, a.Faulty, err = in.Failures(f.Down, f.Faulty, f.live)
	return a, err
}
