package diagnose

import (
	"fmt"
	"slices"

	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// A view is the network as one node's report shows it.
type view struct {
	*Node
	all []*view // of every node that reports, this one too

	given *quorum.Network
	net   *quorum.Network // with a set for each peer that the report speaks of

	named    bool           // the report lists nodes, and does not only count them
	silent   quorum.NodeSet // the report has nothing from them for its ledger
	late     quorum.NodeSet // those of silent that spoke in an earlier ledger
	heard    quorum.NodeSet // the report shows that they run
	opposed  quorum.NodeSet // accepted another value
	ahead    quorum.NodeSet
	up, down quorum.NodeSet // by a snapshot
}

func newView(s *load.Situation, v int) (*view, error) {
	given, n := s.Network, s.Network.Node(v)
	r, self := n.Report, quorum.NewNodeSet(v)
	switch {
	case r.Relayed:
		return nil, fmt.Errorf("%s is another node's answer about %s, and says only whom that other node hears; ask %[2]s itself, without node=", r.Source, given.Label(v))
	case n.QuorumSet == nil || n.Assumed != quorum.Offline:
		return nil, fmt.Errorf("%s has a report of %s but not its quorum set; give its config or a snapshot too, or ask it for /quorum?fullkeys=true", r.Source, given.Label(v))
	}
	nodes := func(lists ...[]string) quorum.NodeSet {
		return given.Indexes(slices.Values(slices.Concat(lists...))).Minus(self)
	}
	w := &view{given: given, Node: &Node{Self: v, Report: r, Peers: given.ListedBy(self).Minus(self), MaybeDead: nodes(r.MaybeDead), Complete: true}}
	w.named = r.MissingCount <= len(r.Missing) && r.Disagreeing <= len(r.Disagree) &&
		(r.Ledger > 0 || r.Phase != "" || r.FailAt != nil || r.Missing != nil || r.Loss == nil && r.Checker == nil && !r.NoQuorum)
	if w.silent, w.opposed = nodes(r.Missing, r.Behind), nodes(r.Disagree); r.Loss == nil || !r.Loss.Regained {
		w.silent = w.silent.Union(nodes(r.Unheard))
	}
	w.late = w.silent.Minus(nodes(r.Missing))
	spoken := w.Peers.Union(w.silent)
	for _, doc := range s.Documents {
		isOwn := doc.Kind() == format.KindReport && doc.Self == n.ID
		for i := range doc.Nodes {
			listed := &doc.Nodes[i]
			u, ok := given.Index(listed.ID)
			switch {
			case !ok:
			case isOwn && listed.Report != nil:
				w.ahead = w.ahead.Union(nodes(listed.Report.Ahead))
				w.named = w.named || len(doc.Nodes) > 1 && listed.Report == r && r.MissingCount <= len(r.Missing)
			case isOwn && listed.Status != quorum.Unreported:
				// A transitive dump may come before a plain one, which speaks only of peers.
				if spoken.Add(u); listed.Status == quorum.NotValidating && !w.Peers.Has(u) {
					w.silent.Add(u)
				}
			case doc.Kind() == format.KindReport || listed.Status == quorum.Unreported:
			case listed.Status == quorum.Validating:
				w.up.Add(u)
				w.down.Remove(u)
			default:
				w.down.Add(u)
				w.up.Remove(u)
			}
		}
	}
	if w.named {
		w.heard = spoken.Minus(w.silent).Minus(self)
	}
	var err error
	if w.net, err = w.withSets(spoken); err != nil {
		return nil, err
	}
	// Of nodes that the report does not speak of, other files have the say.
	unspoken := w.net.Trusted(self).Minus(spoken).Minus(self)
	w.Absent = w.silent.Union(unspoken.Intersect(w.down.Union(s.NotValidating())))
	return w, nil
}

// withSets gives the node's own set to each peer that has none. stellar-core lacks the set of a
// peer that it does not hear, and a snapshot that of a new one.
func (w *view) withSets(spoken quorum.NodeSet) (*quorum.Network, error) {
	net, own := w.given, w.given.Node(w.Self).QuorumSet
	w.Assumed = spoken.Intersect(net.Select(func(n *quorum.Node) bool {
		return n.Role != quorum.Watcher && (!n.HasSet() || n.Assumed != quorum.Offline)
	}))
	if unknown := w.Assumed.Intersect(net.Select(func(n *quorum.Node) bool { return !n.HasSet() })); !unknown.Empty() {
		nodes := net.Nodes()
		for v := range unknown.All() {
			nodes[v].QuorumSet, nodes[v].Assumed = own, quorum.Mirror
		}
		var err error
		if net, err = quorum.New(nodes); err != nil {
			return nil, err
		}
	}
	return net.SeenBy(quorum.NewNodeSet(w.Self)), nil
}

// decides reports whether the node is in a quorum without some others.
func (w *view) decides(without quorum.NodeSet) bool {
	return w.net.GreatestQuorum(w.net.All().Minus(without)).Has(w.Self)
}

// hearsNobody also takes a report that has only counts, in which a node agrees with itself.
func (w *view) hearsNobody() bool {
	if r := w.Report; !w.named {
		return r.MissingCount > 0 && r.MissingCount >= w.Peers.Len()
	}
	return !w.Peers.Empty() && w.heard.Empty()
}
