package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// onlyOwnSet reports whether the input is one node's config, with at most
// names beside it.
func (in *input) onlyOwnSet() bool {
	own := in.own()
	if own == nil || own.Format == format.Native {
		return false
	}
	known := in.net.Select(func(n *quorum.Node) bool { return n.QuorumSet != nil })
	return !known.Empty() && known.SubsetOf(in.selves(own))
}

// assume applies --unknown.
func (in *input) assume(how string) error {
	if how == "" && in.onlyOwnSet() {
		how = "mirror"
	}
	switch how {
	case "agreeable":
		in.net, in.unknown = in.net.AssumeAgreeable(), quorum.Agreeable
	case "mirror":
		return in.mirror()
	}
	return nil
}

func (in *input) mirror() (err error) {
	own := in.own()
	if own == nil {
		return errors.New("--unknown mirror needs a node's own config to copy")
	}
	v, _ := in.net.Index(own.Self)
	set := in.net.Node(v).QuorumSet
	if set == nil {
		return fmt.Errorf("--unknown mirror: the quorum set of %s is unknown", in.net.Label(v))
	}
	in.net, in.unknown = in.net.AssumeMirror(v), quorum.Mirror
	if own.Format != format.MobileCoin || slices.Contains(slices.Collect(set.Members()), own.Self) {
		return nil
	}
	// MobileCoin leaves the node itself implied: its 7 of 9 is its peers' 8 of 10.
	whole := set.Clone()
	whole.Threshold, whole.Validators = set.Threshold+1, append(whole.Validators, own.Self)
	nodes := in.net.Nodes()
	for i := range nodes {
		if nodes[i].Assumed == quorum.Mirror {
			nodes[i].QuorumSet = whole
		}
	}
	in.net, err = quorum.New(nodes)
	return err
}
