package cli

import (
	"fmt"

	"github.com/quorate/quorate/quorum"
)

// NodesOf resolves the values of a flag that lists nodes.
func (in *Input) NodesOf(flag string, values []string) (quorum.NodeSet, error) {
	all, err := in.Nodes(values...)
	if err != nil {
		return all, fmt.Errorf("%s: %w", flag, err)
	}
	return all, nil
}

// NodeOf resolves --node, which names exactly one node.
func (in *Input) NodeOf(name string) (int, error) {
	v, err := in.Node(name)
	if err != nil {
		return 0, fmt.Errorf("--node: %w", err)
	}
	return v, nil
}

// SubjectOf returns the node of --node, or else the one that the input is about.
func (in *Input) SubjectOf(name string) (int, error) {
	if name != "" {
		return in.NodeOf(name)
	}
	return in.Subject()
}
