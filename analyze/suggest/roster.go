package suggest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/leader"
	"github.com/quorate/quorate/quorum/load"
)

// A roster is whom the config lists.
type roster struct {
	*load.Situation
	orgs      []*organization
	self      string         // a key, or "" for a watcher
	own       *organization  // that of self
	team      quorum.NodeSet // self and its fellows, if each gets a config
	tier      []string       // the keys of the top tier
	follows   bool           // it starts from a top tier
	published quorum.NodeSet // by any stellar.toml
	known     *edits.Directory
	warnings  []string
}

// An organization is one home domain of the config.
type organization struct {
	domain   string
	quality  quorum.Quality
	nodes    quorum.NodeSet // without self
	rated    bool           // the user gave the quality
	newcomer bool           // it is there only because it is the node's own
}

func (r *roster) warnf(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

func (r *roster) choose(ctx context.Context, opts Options) error {
	r.follows = slices.ContainsFunc(r.Documents, func(d *format.Document) bool { return d.HasSets() && d.Kind() != format.KindPublished })
	if r.follows {
		if err := r.topTier(ctx, opts.Engine); err != nil {
			return err
		}
	}
	org, err := r.organization(opts)
	if err != nil {
		return err
	} else if !org.Empty() {
		if opts.Self, err = r.firstOf(org, opts); err != nil {
			return err
		}
	}
	if r.known.IsOld() {
		r.warnf("%s, and the top tier may have changed", edits.Refetch)
	}
	for _, doc := range r.Documents {
		if doc.Kind() == format.KindPublished {
			r.publish(doc, opts.Self)
		}
	}
	added, err := r.Nodes(opts.Add...)
	if err != nil {
		return fmt.Errorf("--add: %w", err)
	} else if added = r.running(added); added.Empty() && opts.Add != nil {
		return errors.New("--add: none of these nodes is validating")
	} else if added = r.credible(added); added.Empty() && opts.Add != nil {
		return errors.New("--add: none of these nodes is in its organisation's stellar.toml")
	}
	r.add(added)
	if err := r.adopt(opts); err != nil {
		return err
	}
	for _, name := range opts.Drop {
		if err := r.drop(name); err != nil {
			return fmt.Errorf("--drop: %w", err)
		}
	}
	for _, rating := range opts.Ratings {
		orgs, err := r.listed(rating.Organization)
		if err != nil {
			return fmt.Errorf("--rate: %w", err)
		}
		for _, o := range orgs {
			o.quality, o.rated = rating.Quality, true
		}
	}
	if !org.Empty() {
		r.team = r.own.nodes.Union(r.Network.Indexes(slices.Values([]string{r.self})))
		if rest := org.Minus(r.team); !rest.Empty() {
			r.warnf("no config is written for %s, which the set does not list", prose.Labels(r.Network, rest, 4))
		}
	}
	r.settle()
	return nil
}

// organization returns the nodes of Self if that names an organisation of several, and otherwise none.
func (r *roster) organization(opts Options) (quorum.NodeSet, error) {
	nodes, notFound := r.Network.Lookup(opts.Self)
	isOrganization := notFound == nil && nodes.Len() > 1 && len(r.Network.Organizations().Touched(nodes)) == 1
	switch {
	case !isOrganization:
		return quorum.NodeSet{}, nil
	case opts.HomeDomain != "":
		return nodes, errors.New("--home-domain is for one validator, and --self names an organisation")
	}
	return nodes, nil
}

// firstOf returns the validator whose config the others' follow: one that the set would list anyway.
func (r *roster) firstOf(org quorum.NodeSet, opts Options) (string, error) {
	for _, name := range opts.Drop {
		dropped, _ := r.Nodes(name) // drop reports a wrong name
		org = org.Minus(dropped)
	}
	published := func(id string) bool {
		return slices.ContainsFunc(r.Documents, func(d *format.Document) bool {
			return d.Kind() == format.KindPublished && slices.ContainsFunc(d.Nodes, func(n quorum.Node) bool { return n.ID == id })
		})
	}
	ids := r.Network.IDs(org.Minus(r.Network.Watchers()))
	for _, listed := range []func(string) bool{r.known.TierLists, published, func(id string) bool { return !r.known.ShowsDown(id) }} {
		if i := slices.IndexFunc(ids, listed); i >= 0 {
			return ids[i], nil
		}
	}
	return "", fmt.Errorf("--self: each node of %s is dropped or not validating; give its stellar.toml, or name one node", opts.Self)
}

// topTier lists the set that most of the top tier uses, if qualities can give that set.
func (r *roster) topTier(ctx context.Context, engine analyze.Engine) error {
	net := r.Network
	tier, err := analyze.TopTier(ctx, net, analyze.Options{Engine: engine})
	if err != nil {
		return err
	} else if tier.Nodes.Empty() {
		return errors.New("the snapshot has no quorum, and so no top tier to follow")
	}
	r.tier = net.IDs(tier.Nodes)
	set := net.Node(net.MostCommonSet(tier.Nodes).First()).QuorumSet
	if ratings := leader.Rate(net, set); ratings.Fits {
		for _, v := range ratings.Validators {
			node, _ := net.Index(v.ID)
			if o := r.homeOf(node); o.nodes.Empty() {
				o.quality = v.Quality
			}
			r.add(quorum.NewNodeSet(node))
		}
	} else {
		r.add(tier.Nodes)
	}
	if r.set().Hash() != set.Normalize().Hash() {
		r.warnf("home domains and qualities do not give the very set that most of the top tier uses, so the hash differs from theirs")
	}
	return nil
}

// publish adds the organisation of a stellar.toml, unless the top tier has it already.
func (r *roster) publish(doc *format.Document, self string) {
	var nodes quorum.NodeSet
	for _, n := range doc.Nodes {
		v, _ := r.Network.Index(n.ID)
		nodes.Add(v)
	}
	o := r.homeOf(nodes.First())
	r.published = r.published.Union(nodes)
	if o.nodes.Empty() || !r.follows {
		// The node's own organisation is listed whole, whoever is down for the moment.
		if v, err := r.Node(self); err != nil || !nodes.Has(v) {
			nodes = r.running(nodes)
		}
		r.add(nodes)
	} else if more := nodes.Minus(o.nodes); !more.Empty() {
		r.warnf("%s also has %s, which the top tier does not list; --add takes them in", doc.Name, prose.Labels(r.Network, more, 4))
	}
}

// running leaves out the nodes that the input reports as not validating, and says so.
func (r *roster) running(nodes quorum.NodeSet) quorum.NodeSet {
	idle := nodes.Intersect(r.NotValidating().Union(r.Network.Watchers()))
	if !idle.Empty() {
		r.warnf("left out as not validating: %s", prose.Labels(r.Network, idle, 4))
	}
	return nodes.Minus(idle)
}

// credible sifts the nodes that neither the top tier nor a stellar.toml lists. It leaves out those
// whose organisation's stellar.toml was given, and names the others.
func (r *roster) credible(nodes quorum.NodeSet) quorum.NodeSet {
	var denied, claimed quorum.NodeSet
	orgs := r.Network.Organizations()
	for v := range nodes.Minus(r.published).All() {
		n := r.Network.Node(v)
		sameDomain := func(u int) bool {
			return n.HomeDomain != "" && spelling.Domain(r.Network.Node(u).HomeDomain) == spelling.Domain(n.HomeDomain)
		}
		switch {
		case r.known.TierLists(n.ID):
		case slices.Contains(orgs.Touched(r.published), orgs.Of(v)), slices.ContainsFunc(slices.Collect(r.published.All()), sameDomain):
			denied.Add(v)
		default:
			claimed.Add(v)
		}
	}
	if !denied.Empty() {
		r.warnf("left out, since the stellar.toml of their organisation does not list them: %s", prose.Labels(r.Network, denied, 10))
	}
	if !claimed.Empty() {
		r.warnf("these keys rest on their own claim to an organisation, so give its stellar.toml to check them: %s",
			prose.Labels(r.Network, claimed, claimed.Len()))
	}
	return nodes.Minus(denied)
}

// homeOf returns the entry for a node's organisation, which is new if it has none.
func (r *roster) homeOf(v int) *organization {
	orgs := r.Network.Organizations()
	group := orgs.Group(orgs.Of(v))
	members := quorum.NewNodeSet(group.Nodes...)
	domain := cfgedit.Plain(cmp.Or(r.Network.Node(v).HomeDomain, group.Name))
	if i := slices.IndexFunc(r.orgs, func(o *organization) bool { return !o.nodes.Intersect(members).Empty() || o.domain == domain }); i >= 0 {
		return r.orgs[i]
	}
	r.orgs = append(r.orgs, &organization{domain: domain, quality: quorum.High})
	return r.orgs[len(r.orgs)-1]
}

func (r *roster) add(nodes quorum.NodeSet) {
	for v := range nodes.All() {
		r.homeOf(v).nodes.Add(v)
	}
}

// adopt makes it a validator's config, which has that node's organisation too.
func (r *roster) adopt(opts Options) error {
	if opts.Self == "" {
		if opts.HomeDomain != "" {
			return errors.New("--home-domain is that of a validator; name it with --self")
		}
		return nil
	}
	v, err := r.Node(opts.Self)
	if key, notKey := keytext.Key(opts.Self); err == nil {
		r.self = r.Network.Node(v).ID
	} else if r.self, v = key, -1; notKey != nil {
		return fmt.Errorf("--self: %w", err)
	}
	kin := r.Network.Select(func(n *quorum.Node) bool {
		return opts.HomeDomain != "" && spelling.Domain(n.HomeDomain) == spelling.Domain(opts.HomeDomain)
	})
	switch orgs := r.Network.Organizations(); {
	case !kin.Empty():
		r.own = r.homeOf(kin.First())
	case opts.HomeDomain != "":
		r.own = &organization{domain: cfgedit.Plain(opts.HomeDomain), quality: quorum.High}
		r.orgs = append(r.orgs, r.own)
	case v < 0 || r.Network.Node(v).HomeDomain == "" && orgs.Group(orgs.Of(v)).Alone:
		return errors.New("the input has no home domain for the node of --self; give it with --home-domain")
	default:
		r.own, kin = r.homeOf(v), quorum.NewNodeSet(orgs.Group(orgs.Of(v)).Nodes...)
	}
	if r.own.newcomer = r.own.nodes.Empty(); r.own.newcomer {
		kin.Remove(v)
		// Those that the node trusts already are its own by its operator's word, and stay while they are down.
		trusted := kin.Intersect(r.Network.ListedBy(r.Network.Indexes(slices.Values([]string{r.self}))))
		r.own.nodes = trusted.Union(r.credible(r.running(kin.Minus(trusted))))
	}
	for _, o := range r.orgs {
		o.nodes.Remove(v)
	}
	return nil
}

// listed returns the organisations of the config that a name touches.
func (r *roster) listed(name string) (orgs []*organization, err error) {
	if i := slices.IndexFunc(r.orgs, func(o *organization) bool { return spelling.Domain(o.domain) == spelling.Domain(name) }); i >= 0 {
		return r.orgs[i : i+1], nil
	}
	nodes, err := r.Nodes(name)
	if err != nil {
		return nil, err
	}
	for _, o := range r.orgs {
		if !o.nodes.Intersect(nodes).Empty() {
			orgs = append(orgs, o)
		}
	}
	if orgs == nil {
		return nil, fmt.Errorf("%q would not be in the config", name)
	}
	return orgs, nil
}

func (r *roster) drop(name string) error {
	orgs, err := r.listed(name)
	nodes, _ := r.Nodes(name)
	for _, o := range orgs {
		if o.nodes = o.nodes.Minus(nodes); nodes.Empty() {
			o.nodes = quorum.NodeSet{}
		}
	}
	return err
}

// settle lowers the qualities that stellar-core would refuse, and sorts the list.
func (r *roster) settle() {
	r.orgs = slices.DeleteFunc(r.orgs, func(o *organization) bool { return o.nodes.Empty() && o != r.own })
	for _, o := range r.orgs {
		size, listed := o.nodes.Len(), o.nodes
		if o == r.own {
			size, listed = size+1, listed.Union(r.team)
		}
		bare := listed.Intersect(r.Network.Select(func(n *quorum.Node) bool { return n.HistoryURL == "" }))
		switch {
		case o.rated || o.quality < quorum.High:
			continue
		case size < corecfg.Redundancy:
			r.warnf("%s is rated MEDIUM, since it has %s and a higher quality takes %d", o.domain, prose.Count(size, "validator"), corecfg.Redundancy)
		case !bare.Empty():
			r.warnf("%s is rated MEDIUM, since the input has no archive for %s", o.domain, prose.Labels(r.Network, bare, 3))
		default:
			continue
		}
		o.quality = quorum.Medium
	}
	slices.SortFunc(r.orgs, func(a, b *organization) int {
		return cmp.Or(cmp.Compare(b.quality, a.quality), cmp.Compare(a.domain, b.domain))
	})
}

// unstarted returns the node's fellow validators that the snapshot lacks. They are taken to start with the same set.
func (r *roster) unstarted() quorum.NodeSet {
	if r.own == nil || !r.follows {
		return quorum.NodeSet{}
	}
	absent := r.Network.Select(func(n *quorum.Node) bool { return n.QuorumSet == nil && n.Status == quorum.Unreported })
	return r.own.nodes.Intersect(r.published).Intersect(absent)
}

// set is the quorum set that stellar-core would generate.
func (r *roster) set() *quorum.Set {
	var nodes []quorum.Node
	for _, o := range r.orgs {
		ids := r.Network.IDs(o.nodes)
		if o == r.own {
			ids = append(ids, r.self)
		}
		for _, id := range ids {
			nodes = append(nodes, quorum.Node{ID: id, HomeDomain: o.domain, Quality: o.quality})
		}
	}
	return corecfg.Generate(nodes)
}
