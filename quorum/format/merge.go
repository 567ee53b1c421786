package format

import (
	"cmp"
	"maps"

	"github.com/quorate/quorate/quorum"
)

// Merge lays later documents over earlier ones. What a later document says of
// a node wins, and what it leaves out stays.
func Merge(docs ...*Document) (*quorum.Network, error) {
	for _, doc := range docs {
		if err := doc.unreadable(); err != nil {
			return nil, err
		}
	}
	if len(docs) == 1 && len(docs[0].Organizations) == 0 && docs[0].owner == "" {
		return quorum.New(docs[0].Nodes)
	}
	docs, err := Align(docs...)
	if err != nil {
		return nil, err
	}
	var nodes []quorum.Node
	index := map[string]int{}
	lay := func(node quorum.Node) {
		if i, ok := index[node.ID]; ok {
			overlay(&nodes[i], &node)
			return
		}
		index[node.ID] = len(nodes)
		nodes = append(nodes, node)
	}
	names := map[string]string{}
	for _, doc := range docs {
		for _, node := range doc.Nodes {
			if i, ok := index[node.ID]; ok && doc.Format == StellarTOML {
				// Its domain is a guess, and a config's own spelling decides weights.
				node.HomeDomain = cmp.Or(nodes[i].HomeDomain, node.HomeDomain)
			}
			lay(node)
		}
		for _, org := range doc.Organizations {
			names[org.ID] = org.Name
			for _, id := range org.Validators {
				lay(quorum.Node{ID: id, OrganizationID: org.ID})
			}
		}
	}
	joinOrganizations(nodes, index, docs)
	for i := range nodes {
		nodes[i].OrganizationName = cmp.Or(names[nodes[i].OrganizationID], nodes[i].OrganizationName)
	}
	return quorum.New(nodes)
}

func overlay(base, top *quorum.Node) {
	if top.QuorumSet != nil {
		base.QuorumSet, base.AdvertisedHash = top.QuorumSet, top.AdvertisedHash
	}
	base.Alias = cmp.Or(top.Alias, base.Alias)
	if top.Name != "" && top.Name != base.Name && (top.Name != Unnamed || base.Name == "") {
		base.Name, base.Alias = top.Name, cmp.Or(base.Alias, base.Name) // the old name still finds it
	}
	base.HomeDomain = cmp.Or(top.HomeDomain, base.HomeDomain)
	if top.OrganizationID != "" && base.OrganizationID != "" && top.OrganizationID != base.OrganizationID {
		base.OrganizationName = ""
	}
	base.OrganizationID = cmp.Or(top.OrganizationID, base.OrganizationID)
	base.OrganizationName = cmp.Or(top.OrganizationName, base.OrganizationName)
	base.Country = cmp.Or(top.Country, base.Country)
	base.ISP = cmp.Or(top.ISP, base.ISP)
	base.HistoryURL = cmp.Or(top.HistoryURL, base.HistoryURL)
	base.Quality = cmp.Or(top.Quality, base.Quality)
	base.Status = cmp.Or(top.Status, base.Status)
	if len(top.Fields) > 0 {
		fields := map[string]string{}
		maps.Copy(fields, base.Fields)
		maps.Copy(fields, top.Fields)
		base.Fields = fields
	}
}
