package cli

import (
	"encoding/base64"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

func newShow() *cobra.Command {
	var (
		files  inputFlags
		node   string
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "show [FILE...]",
		Short: "Print a node's quorum set as a tree",
		Long: `Show prints a node's quorum set and the hash that the node advertises for it.
Without --node it shows the node whose config was given, or else the set that
most of the core uses.`,
		Example: `  quorate show --example tier1 --node alder-1
  quorate show stellar-core.cfg --json | jq -r .hash`,
		RunE: func(cmd *cobra.Command, args []string) error {
			in, err := files.load(cmd, args)
			if err != nil {
				return err
			}
			v, err := in.subject(node)
			if err != nil {
				return err
			}
			n := in.net.Node(v)
			if n.QuorumSet == nil || n.Assumed != quorum.Offline {
				return fmt.Errorf("the quorum set of %s is unknown", in.net.Label(v))
			}
			if asJSON {
				return render.JSON(cmd.OutOrStdout(), struct {
					Node      string         `json:"node"`
					QuorumSet render.SetJSON `json:"quorumSet"`
					Hash      string         `json:"hash"`
				}{n.ID, render.NewSetJSON(n.QuorumSet), advertisedHash(n)})
			}
			render.NewPrinter(cmd.OutOrStdout(), in.net).Show(v, advertisedHash(n))
			return nil
		},
	}
	files.register(cmd)
	cmd.Flags().StringVar(&node, "node", "", "show the set of `NODE`")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

// subject returns the named node, else the config's own, else a node with the
// most common set in the core.
func (in *input) subject(name string) (int, error) {
	if name != "" {
		return in.node(name)
	}
	if !in.self.Empty() {
		return in.self.First(), nil
	}
	candidates := in.net.Core()
	if candidates.Empty() {
		candidates = in.net.All()
	}
	hashes, uses := map[*quorum.Set][32]byte{}, map[[32]byte][]int{}
	var best []int
	for v := range candidates.All() {
		n := in.net.Node(v)
		if n.QuorumSet == nil || n.Assumed != quorum.Offline {
			continue
		}
		hash, ok := hashes[n.QuorumSet]
		if !ok {
			hash = n.QuorumSet.Normalize().Hash()
			hashes[n.QuorumSet] = hash
		}
		if uses[hash] = append(uses[hash], v); len(uses[hash]) > len(best) {
			best = uses[hash]
		}
	}
	if best == nil {
		return 0, errors.New("no node in the input has a known quorum set")
	}
	return best[0], nil
}

// advertisedHash is the hash of the normalized set, unless the node was seen to
// advertise the set as written, as old versions of stellar-core did.
func advertisedHash(n *quorum.Node) string {
	hash := n.QuorumSet.Hash()
	if base64.StdEncoding.EncodeToString(hash[:]) != n.AdvertisedHash {
		hash = n.QuorumSet.Normalize().Hash()
	}
	return base64.StdEncoding.EncodeToString(hash[:])
}
