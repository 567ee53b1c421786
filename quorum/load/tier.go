package load

import (
	"errors"
	"fmt"
	"slices"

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
	// A validator's config puts every node that runs it into its own home domain. The
	// nodes of an organisation that it drops are not meant to move there.
	if cfg := corecfg.Of(doc); cfg != nil && cfg.AddsSelf() && cfg.Domains[cfg.HomeDomain].Line > 0 {
		dropped := tier.Intersect(net.Select(func(n *quorum.Node) bool {
			return !cfg.Listed(n.ID) && n.HomeDomain != "" && spelling.Domain(n.HomeDomain) != spelling.Domain(cfg.HomeDomain)
		}))
		if tier = tier.Minus(dropped); !dropped.Empty() {
			o.warnings = append(o.warnings, fmt.Sprintf("%s does not list %s, so that part of the top tier keeps its quorum set", doc.Name, prose.Brief(net, dropped, 4)))
		}
	}
	return net.IDs(tier), nil
}
