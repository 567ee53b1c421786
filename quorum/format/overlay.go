package format

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// placeOverlays finds the nodes that native files call by name, so that an entry changes that node and does not invent another.
// A file with sets is laid over those before it, and may bring new nodes. One without describes nodes that any other file has.
func placeOverlays(docs []*Document) ([]*Document, error) {
	docs = slices.Clone(docs)
	for _, withSets := range []bool{true, false} {
		for i, doc := range docs {
			if !doc.unplaced || doc.HasSets() != withSets {
				continue
			}
			others := docs
			if withSets {
				others = docs[:i]
				// An earlier overlay may give names. If it fails here, it needs a later file, or fails again below.
				if placed, err := placeOverlays(others); err == nil {
					others = placed
				}
			}
			others = slices.DeleteFunc(slices.Clone(others), func(d *Document) bool { return d.unplaced })
			out := new(*doc)
			out.unplaced, docs[i] = false, out
			if !slices.ContainsFunc(others, (*Document).HasSets) {
				continue
			}
			net, err := layers(others)
			if err != nil {
				return nil, err
			}
			if withSets {
				err = out.renameKnown(net)
			} else {
				err = out.spreadOver(net, slices.ContainsFunc(others, func(d *Document) bool { return d.Kind() == KindSnapshot }))
			}
			if err != nil {
				return nil, &Error{File: doc.Name, Cause: err.Error()}
			}
		}
	}
	return docs, nil
}

// isName reports whether an entry has only a name, which is no identity in the network.
func (d *Document) isName(id string, net *quorum.Network) bool {
	_, known := net.Index(id)
	return !known && d.named[id]
}

// spreadOver gives each entry to the nodes that its name finds, as on the command line.
// Unless the network is whole, it is usual for a list of names to have further keys.
func (d *Document) spreadOver(net *quorum.Network, whole bool) error {
	entries := d.Nodes
	d.Nodes = nil
	var strangers []string
	for _, entry := range entries {
		if !d.isName(entry.ID, net) {
			if _, known := net.Index(entry.ID); !known {
				strangers = append(strangers, entry.Label())
			}
			d.Nodes = append(d.Nodes, entry)
			continue
		}
		found, err := net.Lookup(entry.ID)
		if err != nil {
			return err
		}
		if d.Self == entry.ID {
			d.Self = net.Node(found.First()).ID
		}
		for v := range found.All() {
			entry.ID = net.Node(v).ID
			d.Nodes = append(d.Nodes, entry)
		}
	}
	if !d.Date.IsZero() && whole {
		d.Warnings = append(slices.Clip(d.Warnings), "it is dated like a snapshot but has no quorum set, so the other files' sets stand")
	}
	if strangers != nil && whole {
		warning := "no other file has the key of " + prose.List(strangers, 4) + ", so that changes no node of the network"
		d.Warnings = append(slices.Clip(d.Warnings), warning)
	}
	return nil
}

// renameKnown takes only a node's whole name or alias, since any other word is a new node's.
func (d *Document) renameKnown(net *quorum.Network) error {
	bearers := map[string]quorum.NodeSet{}
	for v := range net.Len() {
		for _, name := range []string{net.Node(v).Name, net.Node(v).Alias} {
			bearers[name] = bearers[name].Union(quorum.NewNodeSet(v))
		}
	}
	keys, entries := map[string]string{}, map[string]string{}
	for _, n := range d.Nodes {
		id := n.ID
		if found := bearers[id]; d.isName(id, net) && !found.Empty() {
			if found.Len() > 1 {
				return fmt.Errorf("%q is the name of %d nodes; give its key", id, found.Len())
			}
			id = net.Node(found.First()).ID
			keys[n.ID] = id
		}
		if other, twice := entries[id]; twice {
			return fmt.Errorf("%q and %q are one node", other, n.ID)
		}
		entries[id] = n.ID
	}
	if len(keys) == 0 {
		return nil
	}
	d.Self, d.Nodes = cmp.Or(keys[d.Self], d.Self), slices.Clone(d.Nodes)
	renamed := map[*quorum.Set]*quorum.Set{}
	for i, n := range d.Nodes {
		if n.QuorumSet != nil && renamed[n.QuorumSet] == nil {
			renamed[n.QuorumSet] = renameSet(n.QuorumSet, keys)
		}
		d.Nodes[i].ID, d.Nodes[i].QuorumSet = cmp.Or(keys[n.ID], n.ID), renamed[n.QuorumSet]
	}
	return nil
}
