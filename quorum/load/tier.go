package load

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

const topTierName = "top-tier"

// tierFor returns the snapshot's top tier, as the nodes that adopt a file.
func (o *ownership) tierFor(doc *format.Document) ([]string, error) {
	others := slices.DeleteFunc(slices.Clone(o.docs), func(d *format.Document) bool { return d == doc || corecfg.Of(d) != nil })
	if needSets(others) != nil {
		return nil, errors.New("top-tier needs a snapshot, to say who is in it")
	} else if o.topTier == nil {
		return nil, errors.New("top-tier needs Options.TopTier")
	}
	net, err := merge(others)
	if err != nil {
		return nil, err
	}
	tier, err := o.topTier(net)
	if err != nil {
		return nil, err
	} else if tier.Empty() {
		return nil, errors.New("the snapshot has no quorum, and so no top-tier")
	}
	o.tierSet = net.Node(net.MostCommonSet(tier).First()).QuorumSet
	ids := net.IDs(tier)
	if o.tierGrows && ownSet(doc) != nil {
		for id := range ownSet(doc).Members() {
			if v, ok := net.Index(id); id != format.Unnamed && (!ok || net.Node(v).Role != quorum.Watcher) {
				ids = append(ids, id)
			}
		}
	}
	return ids, nil
}

// withoutDropped leaves out of a config's adopters those of another organisation that it does not list.
// A validator's config puts every node that runs it into its own home domain, which would list them again.
func (o *ownership) withoutDropped(net *quorum.Network, doc *format.Document, ids []string) ([]string, error) {
	cfg, orgs, adopters := corecfg.Of(doc), net.Organizations(), net.Indexes(slices.Values(ids))
	if cfg == nil || !cfg.AddsSelf() || cfg.Domains[cfg.HomeDomain].Line == 0 || len(orgs.Touched(adopters)) < 2 {
		return ids, nil
	}
	home := orgs.Touched(net.Select(func(n *quorum.Node) bool {
		return n.ID == doc.Self || spelling.Domain(n.HomeDomain) == spelling.Domain(cfg.HomeDomain)
	}))
	var dropped quorum.NodeSet
	for v := range adopters.All() {
		if org := orgs.Of(v); !cfg.Listed(net.Node(v).ID) && !orgs.Group(org).Alone && !slices.Contains(home, org) {
			dropped.Add(v)
		}
	}
	if dropped.Empty() {
		return ids, nil
	} else if dropped.Len() == len(ids) {
		return nil, fmt.Errorf("%s lists none of these nodes, and none is of its NODE_HOME_DOMAIN", doc.Name)
	}
	names := prose.Brief(net, dropped, 4)
	o.warnings = append(o.warnings, fmt.Sprintf("%s does not list %s, so that part of --self keeps its quorum set", doc.Name, names))
	gone := net.IDs(dropped)
	return slices.DeleteFunc(ids, func(id string) bool { return slices.Contains(gone, id) }), nil
}

// organizationOf returns the keys of the one organisation that the owners name as such, or nil.
func organizationOf(net *quorum.Network, owners []Owner) []string {
	if len(owners) != 1 {
		return nil
	}
	name := strings.TrimSpace(owners[0].Nodes)
	nodes, err := net.Lookup(name)
	orgs := net.Organizations()
	if err != nil || strings.EqualFold(name, topTierName) || len(orgs.Touched(nodes)) != 1 {
		return nil
	}
	n := net.Node(nodes.First())
	isName := func(own string) bool { return strings.EqualFold(own, name) }
	whole := len(orgs.Group(orgs.Of(nodes.First())).Nodes) == nodes.Len()
	if !whole || nodes.Len() == 1 && !slices.ContainsFunc([]string{n.OrganizationID, n.OrganizationName, n.HomeDomain}, isName) {
		return nil
	}
	return net.IDs(nodes)
}
