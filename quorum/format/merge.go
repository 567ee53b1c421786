package format

import (
	"cmp"
	"maps"

	"github.com/quorate/quorate/quorum"
)

// Merge lays later documents over earlier ones. What a later document says of
// a node wins, and what it leaves out stays.
func Merge(docs ...*Document) (*quorum.Network, error) {
	if len(docs) == 1 && len(docs[0].Organizations) == 0 {
		return quorum.New(docs[0].Nodes)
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
			lay(node)
		}
		for _, org := range doc.Organizations {
			names[org.ID] = org.Name
			for _, id := range org.Validators {
				lay(quorum.Node{ID: id, OrganizationID: org.ID})
			}
		}
	}
	for i := range nodes {
		nodes[i].OrganizationName = cmp.Or(names[nodes[i].OrganizationID], nodes[i].OrganizationName)
	}
	return quorum.New(nodes)
}

func overlay(base, top *quorum.Node) {
	if top.QuorumSet != nil {
		base.QuorumSet, base.AdvertisedHash = top.QuorumSet, top.AdvertisedHash
	}
	base.Name = cmp.Or(top.Name, base.Name)
	base.Alias = cmp.Or(top.Alias, base.Alias)
	base.HomeDomain = cmp.Or(top.HomeDomain, base.HomeDomain)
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
