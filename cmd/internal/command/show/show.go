// Package show is the command that prints a quorum set.
package show

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

// New returns the show command.
func New() *cobra.Command {
	var (
		files  cli.InputFlags
		node   string
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "show [FILE...]",
		Short: "Print a node's quorum set as a tree",
		Long: `Show prints a node's quorum set and the hash that the node advertises for it,
with the six hex digits of it that stellar-core logs. Without --node it shows
the node whose config or log was given, or else the set that most of the core uses.`,
		Example: `  quorate show --example tier1 --node alder-1
  quorate show stellar-core.cfg --json | jq -r .hash`,
		RunE: func(cmd *cobra.Command, args []string) error {
			in, err := files.Load(cmd, args)
			if err != nil {
				return err
			}
			v, err := in.SubjectOf(node)
			if err != nil {
				return err
			}
			n := in.Network.Node(v)
			if n.QuorumSet == nil || n.Assumed != quorum.Offline {
				return fmt.Errorf("the quorum set of %s is unknown", in.Network.Label(v))
			}
			hash, noHash := in.Hash(v)
			short := shortHash(n, hash, in.Documents)
			if asJSON {
				if noHash != nil {
					cli.Warn(cmd, "there is no hash, because "+noHash.Error())
				}
				return render.JSON(cmd.OutOrStdout(), showJSON(n, hash, short))
			}
			printer{render.NewPrinter(cmd.OutOrStdout(), in.Network)}.show(v, hash, short, noHash)
			return nil
		},
	}
	files.Register(cmd)
	cmd.Flags().StringVar(&node, "node", "", "show the set of `NODE`")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cli.AsListing(cmd)
}
