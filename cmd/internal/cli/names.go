package cli

import (
	"fmt"

	"github.com/quorate/quorate/quorum"
)

// nodes resolves the values of a flag that lists nodes.
func (in *input) nodes(flag string, values []string) (quorum.NodeSet, error) {
	all, err := in.Nodes(values...)
	if err != nil {
		return all, fmt.Errorf("%s: %w", flag, err)
	}
	return all, nil
}

// node resolves --node, which names exactly one node.
func (in *input) node(name string) (int, error) {
	v, err := in.Node(name)
	if err != nil {
		return 0, fmt.Errorf("--node: %w", err)
	}
	return v, nil
}

// subject returns the node of --node, or else the one that the input is about.
func (in *input) subject(name string) (int, error) {
	if name != "" {
		return in.node(name)
	}
	return in.Subject()
}
