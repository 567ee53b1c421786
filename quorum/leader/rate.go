package leader

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// A Validator is an entry of a stellar-core config's validator list.
type Validator struct {
	ID      string
	Domain  string // validators with the same domain share one weight
	Quality quorum.Quality
}

// Ratings are the input of the Quality rule for one quorum set.
type Ratings struct {
	Validators []Validator // sorted by identity

	// Assumed says that the network does not rate every member, so that domains
	// and qualities were read from the shape of the set.
	Assumed bool

	// Fits says that stellar-core would generate this very set from Validators
	// and, if they are assumed, that each domain is a known organisation.
	Fits bool
}

// Rate gives the members of a set the home domains and qualities that the
// network has for them. Qualities are private configuration, which a crawl
// lacks. Unless all are known, each innermost set is taken for one domain, the
// domains of the top level for HIGH, and those of each level below for one
// notch less. A top level that needs all its members and has a level below it
// is taken for CRITICAL.
func Rate(net *quorum.Network, set *quorum.Set) Ratings {
	r := rater{net: net, listed: map[string]bool{}, taken: map[string]bool{}}
	set = set.Normalize()
	for id := range set.Members() {
		r.Assumed = r.Assumed || r.node(id).Quality == quorum.Unrated || r.node(id).HomeDomain == ""
	}
	switch {
	case !r.Assumed:
		for id := range set.Members() {
			r.add(id, r.node(id).HomeDomain, r.node(id).Quality)
		}
	case set.Depth() == 0 && len(r.owners(set.Validators)) <= 1:
		r.domain(set.Validators, quorum.High)
	case set.Threshold == set.Size() && set.Depth() > 1:
		r.level(set, quorum.Critical)
	default:
		r.level(set, quorum.High)
	}
	slices.SortFunc(r.Validators, func(a, b Validator) int { return cmp.Compare(a.ID, b.ID) })
	r.Fits = !r.doubtful && generate(r.Validators).Hash() == set.Hash()
	return r.Ratings
}

// Including returns the ratings as a validator holds them. stellar-core always
// lists the local node, so one that its own set omits joins its home domain or,
// if that is not listed, makes a new one of its own quality, or else the best.
func (r Ratings) Including(self *quorum.Node) Ratings {
	at, listed := slices.BinarySearchFunc(r.Validators, self.ID, func(v Validator, id string) int { return cmp.Compare(v.ID, id) })
	if listed {
		return r
	}
	own, best := Validator{self.ID, cmp.Or(self.HomeDomain, self.ID), self.Quality}, quorum.Low
	for _, v := range r.Validators {
		if best = max(best, v.Quality); strings.EqualFold(v.Domain, own.Domain) {
			own.Domain, own.Quality = v.Domain, v.Quality
		}
	}
	r.Assumed, r.Fits = r.Assumed || own.Quality == quorum.Unrated, false
	own.Quality = cmp.Or(own.Quality, best)
	r.Validators = slices.Insert(slices.Clone(r.Validators), at, own)
	return r
}

type rater struct {
	Ratings
	net           *quorum.Network
	listed, taken map[string]bool // validators and domain names so far
	doubtful      bool            // some domain is not one known organisation
}

func (r *rater) node(id string) *quorum.Node {
	if v, ok := r.net.Index(id); ok {
		return r.net.Node(v)
	}
	return &quorum.Node{ID: id}
}

func (r *rater) add(id, domain string, q quorum.Quality) {
	if !r.listed[id] {
		r.listed[id] = true
		r.Validators = append(r.Validators, Validator{id, domain, q})
	}
}

// owners lists the home domains of some nodes or, if they are several, their
// organisations, since a crawl may spell one organisation's domain two ways.
func (r *rater) owners(ids []string) []string {
	distinct := func(of func(*quorum.Node) string) (names []string) {
		for _, id := range ids {
			if name := strings.ToLower(of(r.node(id))); name != "" {
				names = append(names, name)
			}
		}
		slices.Sort(names)
		return slices.Compact(names)
	}
	domains := distinct(func(n *quorum.Node) string { return n.HomeDomain })
	if len(domains) == 1 {
		return domains
	}
	if orgs := distinct(func(n *quorum.Node) string { return cmp.Or(n.OrganizationName, n.OrganizationID) }); len(orgs) == 1 {
		return orgs
	}
	return domains
}

func (r *rater) level(s *quorum.Set, q quorum.Quality) {
	var owners []string
	loose := map[string][]string{}
	for _, id := range s.Validators {
		owner := cmp.Or(strings.ToLower(r.node(id).HomeDomain), id)
		if loose[owner] = append(loose[owner], id); len(loose[owner]) == 1 {
			owners = append(owners, owner)
		}
	}
	for _, owner := range owners {
		r.domain(loose[owner], q)
	}
	for i := range s.InnerSets {
		if inner := &s.InnerSets[i]; len(inner.InnerSets) == 0 {
			r.domain(inner.Validators, q)
		} else {
			r.level(inner, max(q-1, quorum.Low))
		}
	}
}

func (r *rater) domain(ids []string, q quorum.Quality) {
	owners, name := r.owners(ids), ""
	if len(owners) == 1 {
		name = owners[0]
	}
	for n := len(r.taken) + 1; name == "" || r.taken[name]; n++ {
		name, r.doubtful = "group "+strconv.Itoa(n), true
	}
	r.taken[name] = true
	for _, id := range ids {
		r.add(id, name, q)
	}
}

// generate builds the quorum set that stellar-core makes of a validator list.
func generate(validators []Validator) *quorum.Set {
	nodes := make([]quorum.Node, len(validators))
	for i, v := range validators {
		nodes[i] = quorum.Node{ID: v.ID, HomeDomain: v.Domain, Quality: v.Quality}
	}
	return corecfg.Generate(nodes)
}
