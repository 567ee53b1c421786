package edits

import (
	"slices"
	"time"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// Refetch is the advice on a snapshot that [Directory.IsOld].
const Refetch = "fetch a fresh snapshot, since this one is over a week old"

// IsOld reports whether a snapshot is too old to say whom the network trusts today.
func (d *Directory) IsOld() bool {
	return !d.now.IsZero() && slices.ContainsFunc(d.docs, func(doc *format.Document) bool {
		return IsSnapshot(doc) && !doc.Date.IsZero() && d.now.Sub(doc.Date) > 7*24*time.Hour
	})
}

// ShowsDown reports whether a snapshot has a key as not validating.
func (d *Directory) ShowsDown(id string) bool { return d.node(id).Status == quorum.NotValidating }

// TierLists reports whether a key is in the set that most of the snapshot's top tier uses. To be in
// the tier is not enough, since any node that needs only itself is. A tier that is partly known lists nobody.
func (d *Directory) TierLists(id string) bool {
	if d.tier == nil {
		d.tier = &quorum.Set{}
		tier, err := analyze.QuickTopTier(d.ctx, d.network(), analyze.Options{})
		if err == nil && !tier.Nodes.Empty() && tier.Open.Empty() {
			d.tier = d.net.Node(d.net.MostCommonSet(tier.Nodes).First()).QuorumSet
		}
	}
	return slices.Contains(slices.Collect(d.tier.Members()), id)
}

// Vouched reports whether a key may be added under a home domain, which is "" in a manual set.
// What a node says of itself does not count.
func (c Config) Vouched(id, domain string) bool {
	byOwner := func(doc *format.Document) bool { return lists(doc, id) && c.speaksFor(doc, domain) }
	return slices.ContainsFunc(c.docs, byOwner) || c.TierLists(id)
}

// speaksFor reports whether a stellar.toml can be that of a domain. Its own URL may be another site
// of the owner, so a key that the config has under the domain will do as well.
func (c Config) speaksFor(toml *format.Document, domain string) bool {
	site := toml.Nodes[0].HomeDomain
	if site == "" || domain == "" || spelling.Domain(site) == spelling.Domain(domain) {
		return true
	}
	return slices.ContainsFunc(Named(c.doc), func(v corecfg.Validator) bool { return v.HomeDomain == domain && lists(toml, v.ID) })
}

// lists reports whether a document is a stellar.toml that claims a key.
func lists(doc *format.Document, id string) bool {
	return doc.Kind() == format.KindPublished && slices.ContainsFunc(doc.Nodes, func(n quorum.Node) bool { return n.ID == id })
}

// IsOwn reports whether a key is of the node's own organisation, by the config or by any other input.
func (c Config) IsOwn(id string) bool {
	atHome := func(domain string) bool {
		return domain != "" && spelling.Domain(domain) == spelling.Domain(c.cfg.HomeDomain)
	}
	listedAtHome := func(v corecfg.Validator) bool { return v.ID == id && atHome(v.HomeDomain) }
	if atHome(c.node(id).HomeDomain) || slices.ContainsFunc(c.cfg.Validators, listedAtHome) {
		return true
	}
	// A config that several organisations adopt is the own of none of them.
	return !slices.ContainsFunc(c.doc.Selves(), func(self string) bool { return !c.together(self, id) })
}

// together reports whether two keys are of one organisation.
func (d *Directory) together(a, b string) bool {
	both := d.network().Indexes(slices.Values([]string{a, b}))
	return a == b || both.Len() == 2 && len(d.net.Organizations().Touched(both)) == 1
}
