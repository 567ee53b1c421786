package load

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/leader"
)

// OwnFilesOnly reports whether the only known quorum sets are those that nodes'
// own files give them, so that nothing is known of their peers.
func (s *Situation) OwnFilesOnly() bool {
	var selves quorum.NodeSet
	for _, doc := range s.Documents {
		if !corecfg.OriginOf(doc).WholeNetwork {
			selves = selves.Union(s.Selves(doc))
		}
	}
	known := s.Network.Select(func(n *quorum.Node) bool { return n.QuorumSet != nil && n.Assumed == quorum.Offline })
	return !known.Empty() && known.SubsetOf(selves)
}

// A model is a node whose own file was given, for its peers to be guessed from.
type model struct {
	*quorum.Node
	doc *format.Document
	net *quorum.Network
}

// models returns the validators or the watchers among such nodes, in file order.
func (s *Situation) models(watchers bool) (models []model) {
	for _, doc := range s.Documents {
		if v, ok := s.Network.Index(doc.Self); ok {
			if n := s.Network.Node(v); n.QuorumSet != nil && n.Assumed == quorum.Offline && watchers == (n.Role == quorum.Watcher) {
				models = append(models, model{n, doc, s.Network})
			}
		}
	}
	return models
}

// assume gives the unknown nodes a quorum set. Peers copy the validators of the
// first of sources that has any. A tier is made from the watchers of them all.
func (s *Situation) assume(how *quorum.Unknown, sources ...*Situation) error {
	var validators, watchers []model
	for _, source := range sources {
		if watchers = append(watchers, source.models(true)...); validators == nil {
			validators = source.models(false)
		}
	}
	switch {
	case how != nil:
		s.Unknown = *how
	case !s.OwnFilesOnly():
	case validators != nil:
		s.Unknown = quorum.Mirror
	default:
		s.Unknown = quorum.Tier
	}
	switch s.Unknown {
	case quorum.Agreeable:
		s.Network = s.Network.AssumeAgreeable()
	case quorum.Mirror:
		if validators != nil {
			return s.give(mirrored(validators))
		} else if watchers != nil {
			return fmt.Errorf("--unknown mirror: %s is a watcher's config, and no validator copies a watcher; use --unknown tier, or --role validator", watchers[0].doc.Name)
		}
		return errors.New("--unknown mirror needs a node's own config to copy")
	case quorum.Tier:
		if watchers == nil && validators == nil {
			return errors.New("--unknown tier needs a node's own config, to say who is in the tier")
		}
		return s.give(tier(append(validators, watchers...)))
	case quorum.Offline:
	}
	return nil
}

// give assumes a set for each unknown node that setOf has one for.
func (s *Situation) give(setOf func(id string) *quorum.Set) error {
	nodes := s.Network.Nodes()
	for i := range nodes {
		if n := &nodes[i]; n.QuorumSet == nil && n.Role != quorum.Watcher {
			if n.QuorumSet = setOf(n.ID); n.QuorumSet != nil {
				n.Assumed = s.Unknown
			}
		}
	}
	net, err := quorum.New(nodes)
	if err == nil {
		s.setNetwork(net)
	}
	return err
}

// mirrored has a peer use the set of the configs that list it, or else of the
// last. Where those differ it may use any of them, which can only make forks
// easier than if it had to choose.
func mirrored(models []model) func(id string) *quorum.Set {
	var sets []*quorum.Set
	var last *quorum.Set
	listers := map[string][]int{}
	for _, m := range models {
		last = peersView(m)
		if !slices.ContainsFunc(sets, func(s *quorum.Set) bool { return sameSet(s, last) }) {
			for id := range last.Members() {
				if !slices.Contains(listers[id], len(sets)) {
					listers[id] = append(listers[id], len(sets))
				}
			}
			sets = append(sets, last)
		}
	}
	unions := map[string]*quorum.Set{}
	return func(id string) *quorum.Set {
		switch listed := listers[id]; len(listed) {
		case 0:
			return last
		case 1:
			return sets[listed[0]]
		default:
			key := fmt.Sprint(listed)
			if unions[key] == nil {
				unions[key] = &quorum.Set{Threshold: 1}
				for _, i := range listed {
					unions[key].InnerSets = append(unions[key].InnerSets, *sets[i])
				}
			}
			return unions[key]
		}
	}
}

// peersView is a node's set as its peers would write it. MobileCoin leaves the
// node itself implied: its 7 of 9 is its peers' 8 of 10.
func peersView(m model) *quorum.Set {
	if !corecfg.OriginOf(m.doc).ImpliesSelf || slices.Contains(slices.Collect(m.QuorumSet.Members()), m.ID) {
		return m.QuorumSet
	}
	whole := m.QuorumSet.Clone()
	whole.Threshold, whole.Validators = whole.Threshold+1, append(whole.Validators, m.ID)
	return whole
}

// tier has the listed peers run the set that stellar-core would generate for
// them. A watcher's file says who they are and how they are grouped, but its
// thresholds are its own: no validator has reason to copy them.
func tier(models []model) func(id string) *quorum.Set {
	var members []quorum.Node
	in, domains := map[string]bool{}, map[string]string{}
	for i, m := range models {
		if m.Role == quorum.Watcher {
			in[m.ID] = false
		}
		rated := leader.Rate(m.net, m.QuorumSet).Validators
		// Keys in one flat list, of which nothing else is known, are as many organisations.
		flat := m.QuorumSet.Normalize().Depth() == 0
		for j, v := range rated {
			if u, _ := m.net.Index(v.ID); flat && m.net.Node(u).HomeDomain == "" {
				rated[j].Domain = v.ID
			}
		}
		// A domain is the same in two files if they list a validator of it in common.
		local := func(v leader.Validator) string { return fmt.Sprint(i, " ", v.Domain) }
		for _, v := range rated {
			if at := slices.IndexFunc(members, func(n quorum.Node) bool { return n.ID == v.ID }); i > 0 && at >= 0 {
				domains[local(v)] = members[at].HomeDomain
			}
		}
		for _, v := range rated {
			if _, settled := in[v.ID]; !settled {
				in[v.ID], members = true, append(members, quorum.Node{ID: v.ID, HomeDomain: cmp.Or(domains[local(v)], local(v)), Quality: v.Quality})
			}
		}
	}
	set := corecfg.Generate(members)
	return func(id string) *quorum.Set {
		if !in[id] {
			return nil
		}
		return set
	}
}
