package cli

import (
	"fmt"
	"strings"

	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// mostPieces bounds the commas in one name.
const mostPieces = 8

// splitNames calls find on each name of a list, separated by commas. A name
// may hold commas itself, so a piece that is not found is joined with the next.
func splitNames(values []string, find func(name string) error) error {
	for _, value := range values {
		if strings.Contains(value, ",") && find(value) == nil {
			continue
		}
		for pieces := strings.Split(value, ","); len(pieces) > 0; {
			name, n := strings.TrimSpace(pieces[0]), 1
			var err error
			if name != "" {
				err = find(name)
			}
			for err != nil {
				if n++; n > min(len(pieces), mostPieces) {
					return err
				} else if find(strings.TrimSpace(strings.Join(pieces[:n], ","))) == nil {
					break
				}
			}
			pieces = pieces[n:]
		}
	}
	return nil
}

// lookup finds the nodes of one name. "self" is those whose config was given.
func (in *input) lookup(name string) (quorum.NodeSet, error) {
	if strings.EqualFold(name, format.Unnamed) && !in.self.Empty() {
		return in.self, nil
	}
	return in.net.Lookup(name)
}

// nodes resolves the values of a flag that lists nodes.
func (in *input) nodes(flag string, values []string) (all quorum.NodeSet, err error) {
	err = splitNames(values, func(name string) error {
		found, err := in.lookup(name)
		if err == nil {
			all = all.Union(found)
		}
		return err
	})
	if err != nil {
		return all, fmt.Errorf("%s: %w", flag, err)
	}
	return all, nil
}

// node resolves --node, which names exactly one node. "self" is the node whose
// config was given.
func (in *input) node(name string) (int, error) {
	found, err := in.net.Lookup(name)
	if strings.EqualFold(name, "self") && !in.self.Empty() {
		return in.self.First(), nil
	}
	if err != nil {
		return 0, fmt.Errorf("--node: %w", err)
	}
	if found.Len() > 1 {
		return 0, fmt.Errorf("--node: %q is an organisation of %d nodes; name one, such as %q", name, found.Len(), in.net.Label(found.First()))
	}
	return found.First(), nil
}
