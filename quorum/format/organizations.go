package format

import (
	"cmp"
	"slices"

	"github.com/quorate/quorate/internal/base/partition"
	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/quorum"
)

// isLocal reports whether a document's domains are one author's choice, and not
// the ones that the nodes themselves declare.
func (d *Document) isLocal() bool { return d.Format == CoreConfig || d.Format == StellarTOML }

// joinOrganizations keeps an organisation whole when files call it by different
// names. A snapshot knows it by an id or its real domain; a config by whatever
// domain its author typed. Half an organisation would make margins look wider
// than they are.
//
// A node has room for one domain, so a link through any other would be lost in
// merging. The nodes are therefore joined here by all that any file says, and
// where a link would be lost they all get the organisation's id.
func joinOrganizations(nodes []quorum.Node, index map[string]int, docs []*Document) {
	if !slices.ContainsFunc(docs, func(d *Document) bool { return d.isLocal() || len(d.Organizations) > 0 }) {
		return
	}
	declared, others := domainsOf(len(nodes), index, docs)
	classes := partition.New[string](len(nodes))
	for i := range nodes {
		if !slices.Contains(nodes[i].Exact, "org") {
			for _, name := range append([]string{nodes[i].OrganizationID, declared[i]}, others[i]...) {
				classes.Add(i, spelling.Domain(name))
			}
		}
	}
	// A class is called by an id, else a declared domain, else any other.
	ids, names := make([]string, len(nodes)), make([]string, len(nodes))
	for _, name := range []func(i int) string{
		func(i int) string { return nodes[i].OrganizationID },
		func(i int) string { return declared[i] },
		func(i int) string { return cmp.Or(others[i]...) },
	} {
		for i := range nodes {
			c := classes.Class(i)
			ids[c], names[c] = cmp.Or(ids[c], name(i)), cmp.Or(names[c], nodes[i].OrganizationName)
		}
	}
	loses := make([]bool, len(nodes))
	for i := range nodes {
		if slices.ContainsFunc(append(others[i], declared[i]), func(domain string) bool { return domain != "" && domain != nodes[i].HomeDomain }) {
			loses[classes.Class(i)] = true
		}
	}
	for i := range nodes {
		n, c := &nodes[i], classes.Class(i)
		if loses[c] && ids[c] != n.HomeDomain && !slices.Contains(n.Exact, "org") {
			n.OrganizationID = ids[c]
		}
		if n.OrganizationName = cmp.Or(n.OrganizationName, names[c]); declared[i] != n.HomeDomain {
			n.DeclaredDomain = declared[i]
		}
	}
}

// domainsOf returns each node's domain in the last snapshot that gives one, and
// all that other files put it under.
func domainsOf(n int, index map[string]int, docs []*Document) (declared []string, others [][]string) {
	declared, others = make([]string, n), make([][]string, n)
	for _, doc := range docs {
		for _, node := range doc.Nodes {
			if i := index[node.ID]; doc.isLocal() {
				others[i] = append(others[i], node.HomeDomain, doc.owner)
			} else {
				declared[i] = cmp.Or(node.HomeDomain, declared[i])
			}
		}
		for _, org := range doc.Organizations {
			for _, id := range org.Validators {
				others[index[id]] = append(others[index[id]], org.HomeDomain)
			}
		}
	}
	return declared, others
}
