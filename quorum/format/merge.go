package format

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// Merge lays later documents over earlier ones. What a later document says of
// a node wins, and what it leaves out stays. It makes no assumption and names no
// owner; package load does that, as the command does.
//
// A list of nodes without any quorum set is there to correct their attributes.
// An organisation that it replaces is therefore [quorum.Node.Exact], and so is a country
// or ISP that it only spells anew. A node that it moves to another joins that as usual.
func Merge(docs ...*Document) (*quorum.Network, error) {
	for _, doc := range docs {
		if err := doc.unreadable(); err != nil {
			return nil, err.outside(corecfg.OriginOf(doc).Frame)
		}
	}
	if len(docs) == 1 && len(docs[0].Organizations) == 0 && docs[0].owner == "" {
		return quorum.New(docs[0].Nodes)
	}
	docs, err := Align(docs...)
	if err != nil {
		return nil, err
	}
	return layers(docs)
}

// layers merges documents that are aligned.
func layers(docs []*Document) (*quorum.Network, error) {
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
	names, declares := map[string]string{}, map[string]bool{}
	for _, doc := range docs {
		// A file that has every node may be a copy of their attributes, and singles none out.
		corrects, copies := !doc.HasSets() && !doc.isLocal(), len(doc.Nodes) >= len(nodes)
		for _, node := range doc.Nodes {
			i, known := index[node.ID]
			if known && corrects {
				node.Exact = corrected(&nodes[i], &node, declares[node.ID], copies)
			}
			declares[node.ID] = declares[node.ID] || node.HomeDomain != "" && !doc.isLocal()
			if known && doc.Format == StellarTOML {
				// Its domain is a guess, and a config's own spelling decides weights.
				node.HomeDomain = cmp.Or(nodes[i].HomeDomain, node.HomeDomain)
			}
			// A config says where its author fetches a peer's archive, not where that is published.
			if known && doc.Format == CoreConfig && !slices.Contains(doc.Selves(), node.ID) {
				node.HistoryURL = cmp.Or(nodes[i].HistoryURL, node.HistoryURL)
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

// stated returns what a node gives for each attribute that can be exact.
func stated(n *quorum.Node) map[string]string {
	return map[string]string{"org": n.OrganizationID, "country": cmp.Or(n.Country, n.CountryCode), "isp": n.ISP}
}

func mayBeExact(name string) bool {
	_, ok := stated(&quorum.Node{})[name]
	return ok
}

// corrected returns the attributes that top gives anew, and those it marks itself.
// A domain stands for an organisation only if the node itself declares it.
func corrected(base, top *quorum.Node, declaresDomain, copies bool) []string {
	exact, was := slices.Clone(top.Exact), stated(base)
	if declaresDomain {
		was["org"] = cmp.Or(was["org"], base.HomeDomain)
	}
	for name, value := range stated(top) {
		if value != "" && was[name] != "" && (value != was[name] || !copies) && (name == "org" || samePlace(*base, *top, name)) {
			exact = append(exact, name)
		}
	}
	return exact
}

// samePlace reports whether the usual rules join what two entries give for an attribute.
func samePlace(a, b quorum.Node, attribute string) bool {
	a.ID, a.QuorumSet, a.Exact = "a", nil, nil
	b.ID, b.QuorumSet, b.Exact = "b", nil, nil
	net, _ := quorum.New([]quorum.Node{a, b}) // two bare nodes and a built-in attribute cannot fail
	by, _ := net.GroupBy(attribute)
	return by.Len() == 1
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
	if top.Country != "" || top.CountryCode != "" {
		if !strings.EqualFold(top.Country, base.Country) {
			base.CountryCode = ""
		}
		base.Country, base.CountryCode = top.Country, cmp.Or(top.CountryCode, base.CountryCode)
	}
	if len(base.Exact)+len(top.Exact) > 0 {
		kept := slices.DeleteFunc(slices.Clone(base.Exact), func(name string) bool { return stated(top)[name] != "" })
		base.Exact = slices.Compact(slices.Sorted(slices.Values(append(kept, top.Exact...))))
	}
	base.Role = cmp.Or(top.Role, base.Role)
	if top.Report != nil && (base.Report == nil || top.Report.Ledger == 0 || top.Report.Ledger >= base.Report.Ledger) {
		base.Report = top.Report
	}
	base.ISP = cmp.Or(top.ISP, base.ISP)
	base.Address = cmp.Or(top.Address, base.Address)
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
