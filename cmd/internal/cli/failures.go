package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

// failureFlags name the nodes that are taken to have failed already.
type failureFlags struct {
	down, faulty []string
	live         bool
}

func (f *failureFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.down, "down", nil, "assume that `NODES` have crashed (names separated by commas)")
	flags.StringArrayVar(&f.faulty, "faulty", nil, "assume that `NODES` lie (names separated by commas)")
	flags.BoolVar(&f.live, "live", false, "assume that nodes reported as missing or not validating are down")
}

// resolve returns everything that an answer on this input rests on.
func (f *failureFlags) resolve(in *input) (render.Assumptions, error) {
	a := render.Assumptions{Unknown: in.Unknown, From: in.From, Live: f.live}
	var err error
	if a.Down, err = in.nodes("--down", f.down); err != nil {
		return a, err
	}
	if a.Faulty, err = in.nodes("--faulty", f.faulty); err != nil {
		return a, err
	}
	if both := a.Down.Intersect(a.Faulty); !both.Empty() {
		return a, fmt.Errorf("%s cannot be both --down and --faulty", in.Network.Label(both.First()))
	}
	if f.live {
		dead := in.Network.Select(func(n *quorum.Node) bool { return n.Status == quorum.NotValidating })
		a.Down = a.Down.Union(dead.Minus(a.Faulty))
	}
	return a, nil
}
