package format

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/quorate/quorate/quorum"
)

// How surely a node's organisation is known, in ascending order.
const (
	byConfigDomain = iota + 1
	bySnapshotDomain
	byOwnedDomain // a domain that a snapshot's organisation uses
	byID
)

// joinOrganizations keeps an organisation whole when files call it by
// different names. A snapshot knows it by an id or its real domain; a config by
// whatever domain its author typed, and may list validators that the snapshot
// lacks. Half an organisation would make margins look wider than they are.
//
// So each node keeps the domain by which it was first known, a snapshot's
// before a config's. Each group in a config or stellar.toml is then matched to
// an organisation through the keys that they share, or else through the domain,
// and the group's nodes without an id of their own join it.
func joinOrganizations(nodes []quorum.Node, index map[string]int, docs []*Document) {
	isLocal := func(d *Document) bool { return d.Format == CoreConfig || d.Format == StellarTOML }
	if !slices.ContainsFunc(docs, isLocal) {
		return
	}
	home, rank := make([]string, len(nodes)), make([]int, len(nodes))
	var groups [][]int
	for _, doc := range docs {
		members := map[string][]int{}
		for _, n := range doc.Nodes {
			i, domain := index[n.ID], cmp.Or(n.HomeDomain, doc.owner)
			switch {
			case domain == "":
			case !isLocal(doc):
				home[i], rank[i] = domain, bySnapshotDomain
			default:
				members[domain] = append(members[domain], i)
				if home[i] == "" {
					home[i], rank[i] = domain, byConfigDomain
				}
			}
		}
		for _, domain := range slices.Sorted(maps.Keys(members)) {
			groups = append(groups, members[domain])
		}
	}
	// The organisation that each domain stands for, as far as is known.
	owner := map[string]string{}
	for i := range nodes {
		if domain := strings.ToLower(home[i]); rank[i] == bySnapshotDomain && nodes[i].OrganizationID != "" && owner[domain] == "" {
			owner[domain] = nodes[i].OrganizationID
		}
	}
	joins := map[string]string{}
	for _, group := range groups {
		target, best := "", 0
		for _, i := range group {
			domain := strings.ToLower(home[i])
			id, strength := cmp.Or(joins[domain], home[i]), rank[i]
			switch {
			case nodes[i].OrganizationID != "":
				id, strength = nodes[i].OrganizationID, byID
			case owner[domain] != "":
				id, strength = owner[domain], byOwnedDomain
			case joins[domain] != "":
				strength = bySnapshotDomain
			}
			if strength > best {
				target, best = id, strength
			}
		}
		for _, i := range group {
			if domain := strings.ToLower(home[i]); nodes[i].OrganizationID == "" {
				joins[domain] = cmp.Or(joins[domain], owner[domain], target)
			}
		}
	}
	assignOrganizations(nodes, home, joins)
}

func assignOrganizations(nodes []quorum.Node, home []string, joins map[string]string) {
	names := map[string]string{}
	organization := func(n *quorum.Node) string { return strings.ToLower(cmp.Or(n.OrganizationID, n.HomeDomain)) }
	for i := range nodes {
		n := &nodes[i]
		if id := cmp.Or(n.OrganizationID, joins[strings.ToLower(home[i])], home[i]); id != n.HomeDomain {
			n.OrganizationID = cmp.Or(id, n.OrganizationID)
		}
		if id := organization(n); id != "" {
			names[id] = cmp.Or(names[id], n.OrganizationName)
		}
	}
	for i := range nodes {
		nodes[i].OrganizationName = cmp.Or(nodes[i].OrganizationName, names[organization(&nodes[i])])
	}
}
