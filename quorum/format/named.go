package format

import (
	"fmt"

	"github.com/quorate/quorate/quorum"
)

// A namedSet is a set that others refer to. Those that use it share its
// storage, but analyses walk every use, so its size written out is limited: 16
// sets that each list the next ten times would otherwise have 10^16 entries.
type namedSet struct {
	set            quorum.Set
	depth, entries int // levels below the top, and keys and sets at all levels
	started, done  bool
	used           bool // as some node's whole set
}

// start reports an error when expanding the set at this level cannot end well.
func (n *namedSet) start(name string, level int) error {
	if n.started {
		return fmt.Errorf("the set %q contains itself", name)
	}
	if n.started = true; level > quorum.MaxDepth {
		return errTooDeep()
	}
	return nil
}

func (n *namedSet) addNode(id string) {
	n.set.Validators = append(n.set.Validators, id)
	n.entries++
}

func (n *namedSet) addSet(inner *namedSet) error {
	n.set.InnerSets = append(n.set.InnerSets, inner.set)
	n.depth, n.entries = max(n.depth, inner.depth+1), min(n.entries+inner.entries+1, maxSetEntries+1)
	if n.depth >= quorum.MaxDepth {
		return errTooDeep()
	}
	if n.entries > maxSetEntries {
		return errTooWide()
	}
	return nil
}

// whole returns the set as a node's own, or nil if it has no members.
func (s *source) whole(n *namedSet) (*quorum.Set, error) {
	if n.set.Size() == 0 {
		return nil, nil
	}
	if n.used {
		return &n.set, nil
	}
	n.used = true
	return &n.set, s.count(n.entries)
}
