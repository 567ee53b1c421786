package format

import (
	"slices"

	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

var bobgSpec = spec{
	format: Bobg,
	// Its tables have any name, even one that another format gives a meaning.
	toml: func(root *value) claim {
		return claimIf(beyondDoubt, slices.ContainsFunc(root.Items, func(v *value) bool { return v.Find("q").Find("m") != nil }))
	},
	readTOML: (*source).readBobg,
}

// readBobg reads the networks of bobg/scp's simulator: a table for each node.
func (s *source) readBobg(root *value) (*Document, *Error) {
	r, doc, listed := &treeReader{src: s}, &Document{Format: Bobg}, map[string]bool{}
	corecfg.OriginOf(doc).ImpliesSelf = true
	for _, table := range root.Items {
		r.only(table, "q", "fp", "fq")
		set := r.bobgSet(r.need(table, "q"), 1)
		node := quorum.Node{ID: r.identity(table, table.Key), QuorumSet: &set}
		if set.Size() == 0 {
			// The node itself is implied, so it is a quorum alone, not unknown.
			set = quorum.Set{Threshold: set.Threshold + 1, Validators: []string{node.ID}}
		}
		if listed[node.ID] {
			r.fail(table, "node %q is listed twice", node.ID)
		}
		doc.Nodes, listed[node.ID] = append(doc.Nodes, node), true
	}
	return r.finish(doc)
}

func (r *treeReader) bobgSet(table *value, level int) (set quorum.Set) {
	if !r.enter(table, level) {
		return set
	}
	r.only(table, "t", "m")
	set.Threshold = r.count(r.need(table, "t"))
	for _, m := range r.items(table.Find("m"), tomltree.Array) {
		switch r.only(m, "n", "q"); {
		case len(m.Items) != 1:
			r.fail(m, "a member needs either n, a node, or q, a set")
		case m.Find("n") != nil:
			set.Validators = append(set.Validators, r.identity(m, r.text(m.Find("n"))))
		default:
			set.InnerSets = append(set.InnerSets, r.bobgSet(m.Find("q"), level+1))
		}
	}
	return set
}
