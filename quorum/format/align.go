package format

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/quorum"
)

// Align replaces the names in native files, and the names and key prefixes in stellar-core's
// output, with the keys that the other documents give them. [Merge] does so itself; call Align
// first to learn who Self is, and to see the warnings.
func Align(docs ...*Document) ([]*Document, error) {
	docs = withoutPublishedSets(docs)
	if len(docs) < 2 {
		return docs, nil
	}
	docs, err := expandReports(docs)
	if err != nil {
		return nil, err
	}
	return placeOverlays(docs)
}

func expandReports(docs []*Document) ([]*Document, error) {
	if !slices.ContainsFunc(docs, func(d *Document) bool { return d.abbreviated && !d.aligned }) {
		return docs, nil
	}
	keys := map[string][]string{} // by name and by prefix
	note := func(id string, names ...string) {
		if len(id) != 56 || !keytext.IsKey(id) {
			return
		}
		for _, name := range append(names, id[:5], id[:6]) {
			if name != "" && !slices.Contains(keys[name], id) && len(keys[name]) < 2 {
				keys[name] = append(keys[name], id)
			}
		}
	}
	for _, doc := range docs {
		for _, id := range doc.identities() {
			note(id)
		}
		for _, n := range doc.Nodes {
			note(n.ID, n.Name, n.Alias)
		}
	}
	owners := map[string]int{}
	for _, doc := range docs {
		owners[doc.Self]++
	}
	out := slices.Clone(docs)
	for i, doc := range docs {
		if doc.abbreviated && !doc.aligned && len(keys) > 0 {
			var err error
			if out[i], err = doc.expanded(keys, owners); err != nil {
				return nil, err
			}
		}
	}
	return out, nil
}

// identities returns each node that the document lists or mentions, sorted.
func (d *Document) identities() []string {
	var ids []string
	seen := map[*quorum.Set]bool{nil: true}
	for _, n := range d.Nodes {
		if ids = append(ids, n.ID); !seen[n.QuorumSet] {
			seen[n.QuorumSet] = true
			ids = slices.AppendSeq(ids, n.QuorumSet.Members())
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

func (d *Document) expanded(keys map[string][]string, owners map[string]int) (*Document, error) {
	full, short := map[string]string{}, map[string]string{}
	var unmatched []string
	for _, id := range d.identities() {
		switch found := keys[id]; {
		case keytext.IsKey(id):
			full[id] = id
		case len(found) > 1:
			return nil, &Error{File: d.Name, Cause: fmt.Sprintf("%q could be %s or %s; %s", id, found[0], found[1], useFullKeys)}
		case len(found) == 1:
			full[id] = found[0]
		default:
			if id != Unnamed && owners[id] < 2 { // or another file is known to be of the same node
				unmatched = append(unmatched, id)
			}
			continue
		}
		if other, twice := short[full[id]]; twice {
			return nil, &Error{File: d.Name, Cause: fmt.Sprintf("%q and %q both match %s; %s", other, id, full[id], useFullKeys)}
		}
		short[full[id]] = id
	}
	out := *d
	out.aligned, out.abbreviated = true, len(unmatched) > 0
	out.Self, out.Nodes = cmp.Or(full[d.Self], d.Self), slices.Clone(d.Nodes)
	renamed := map[*quorum.Set]*quorum.Set{}
	for i, n := range d.Nodes {
		if n.QuorumSet != nil && renamed[n.QuorumSet] == nil {
			renamed[n.QuorumSet] = renameSet(n.QuorumSet, full)
		}
		out.Nodes[i].ID, out.Nodes[i].QuorumSet = cmp.Or(full[n.ID], n.ID), renamed[n.QuorumSet]
		out.Nodes[i].Report = renameReport(n.Report, func(id string) string {
			if found := keys[id]; len(found) == 1 {
				return found[0]
			}
			return ""
		})
	}
	if n := len(unmatched); n > 0 {
		if n > 5 {
			unmatched = append(unmatched[:5], fmt.Sprintf("%d more", n-5))
		}
		out.Warnings = append(slices.Clone(d.Warnings), fmt.Sprintf(
			"no other file gives a key for %s, so each counts as a node of its own; %s", strings.Join(unmatched, ", "), useFullKeys))
	}
	return &out, nil
}

func renameSet(s *quorum.Set, to map[string]string) *quorum.Set {
	out := &quorum.Set{Threshold: s.Threshold}
	for _, id := range s.Validators {
		out.Validators = append(out.Validators, cmp.Or(to[id], id))
	}
	for i := range s.InnerSets {
		out.InnerSets = append(out.InnerSets, *renameSet(&s.InnerSets[i], to))
	}
	return out
}
