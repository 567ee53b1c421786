package cli

import (
	"fmt"
	"strings"

	"github.com/quorate/quorate/quorum"
)

// nodes resolves the values of a flag that lists nodes, separated by commas.
// A name that holds a comma is taken whole when it is the only one in a value.
func (in *input) nodes(flag string, values []string) (quorum.NodeSet, error) {
	var all quorum.NodeSet
	for _, value := range values {
		if found, err := in.net.Lookup(value); err == nil {
			all = all.Union(found)
			continue
		}
		for name := range strings.SplitSeq(value, ",") {
			if strings.TrimSpace(name) == "" {
				continue
			}
			found, err := in.net.Lookup(name)
			if err != nil {
				return all, fmt.Errorf("%s: %w", flag, err)
			}
			all = all.Union(found)
		}
	}
	return all, nil
}

// node resolves --node, which names exactly one node. "self" is the node whose
// config was given.
func (in *input) node(name string) (int, error) {
	found, err := in.net.Lookup(name)
	if strings.EqualFold(name, "self") && !in.self.Empty() {
		return first(in.self), nil
	}
	if err != nil {
		return 0, fmt.Errorf("--node: %w", err)
	}
	if found.Len() > 1 {
		return 0, fmt.Errorf("--node: %q is an organisation of %d nodes; name one, such as %q", name, found.Len(), in.net.Label(first(found)))
	}
	return first(found), nil
}

// first returns the lowest member of s, or -1.
func first(s quorum.NodeSet) int {
	for v := range s.All() {
		return v
	}
	return -1
}
