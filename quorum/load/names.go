package load

import (
	"errors"
	"fmt"
	"slices"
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

func (s *Situation) lookup(name string) (quorum.NodeSet, error) {
	if strings.EqualFold(name, format.Unnamed) && !s.Self.Empty() {
		return s.Self, nil
	}
	return s.Network.Lookup(name)
}

// Nodes finds the nodes of some names, as [quorum.Network.Lookup] does. One string
// may hold several, separated by commas. The name "self" stands for Self.
func (s *Situation) Nodes(names ...string) (all quorum.NodeSet, err error) {
	err = splitNames(names, func(name string) error {
		found, err := s.lookup(name)
		if err == nil {
			all = all.Union(found)
		}
		return err
	})
	return all, err
}

// Node finds the one node of a name.
func (s *Situation) Node(name string) (int, error) {
	found, err := s.lookup(name)
	if err != nil {
		return 0, err
	}
	if found.Len() > 1 && !strings.EqualFold(name, format.Unnamed) {
		return 0, fmt.Errorf("%q is an organisation of %d nodes; name one, such as %q", name, found.Len(), s.Network.Label(found.First()))
	}
	return found.First(), nil
}

// Groups is Nodes for whole groups: a name is a group's, or else that of nodes
// which stand for their groups.
func (s *Situation) Groups(by *quorum.Grouping, names ...string) (all quorum.NodeSet, err error) {
	err = splitNames(names, func(name string) error {
		var groups []int
		for i := range by.Len() {
			g := by.Group(i)
			if slices.ContainsFunc(append([]string{g.ID, g.Name}, g.Joined...), func(known string) bool { return strings.EqualFold(known, name) }) {
				groups = append(groups, i)
			}
		}
		if groups == nil {
			nodes, err := s.lookup(name)
			if err != nil {
				return err
			}
			groups = by.Touched(nodes)
		}
		for _, i := range groups {
			all = all.Union(quorum.NewNodeSet(by.Group(i).Nodes...))
		}
		return nil
	})
	return all, err
}

// Subject returns the node to speak of when none is named: the one whose config
// was given, or else one with the core's most common set.
func (s *Situation) Subject() (int, error) {
	if !s.Self.Empty() {
		return s.Self.First(), nil
	}
	return s.Typical()
}

// Typical returns a validator with the most common stated set in the core.
func (s *Situation) Typical() (int, error) {
	stated := s.Network.Select(func(n *quorum.Node) bool { return n.Votes() && n.Assumed == quorum.Offline })
	if core := s.Network.Core(); !core.Empty() {
		stated = stated.Intersect(core)
	}
	if most := s.Network.MostCommonSet(stated); !most.Empty() {
		return most.First(), nil
	}
	return 0, errors.New("no node in the input has a known quorum set")
}
