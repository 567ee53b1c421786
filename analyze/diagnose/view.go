package diagnose

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/stellar/progress"
	"github.com/quorate/quorate/internal/stellar/sethash"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// A view is the network as one node's report shows it.
type view struct {
	*Node
	all []*view // of every node that reports, this one too

	given     *quorum.Network
	net       *quorum.Network // with a set for each peer that the report speaks of
	networkID string          // or ""
	ledgers   quorum.Ledgers  // the zero value if the report has none

	hasSet bool
	named  bool   // the report lists nodes, and does not only count them
	slot   uint64 // the ledger that the node or its peers are working on, or 0

	silent   quorum.NodeSet // the node cannot count on them, by its own report
	late     quorum.NodeSet // those of silent that spoke in the ledger before
	heard    quorum.NodeSet // the report shows that they run
	opposed  quorum.NodeSet // accepted another value
	up, down quorum.NodeSet // by a snapshot
}

func newView(s *load.Situation, v int) (*view, error) {
	given, n := s.Network, s.Network.Node(v)
	r, self := n.Report, quorum.NewNodeSet(v)
	if r.Relayed {
		return nil, fmt.Errorf("%s is another node's answer about %s, and says only whom that other node hears; "+
			"ask %[2]s itself, without node=", r.Source, given.Label(v))
	}
	w := &view{given: given, net: given, hasSet: n.QuorumSet != nil && n.Assumed == quorum.Offline}
	w.Node = &Node{Self: v, Report: r, Progress: Progress(progress.Of(r)), Complete: true}
	w.MaybeDead, w.opposed = w.others(r.MaybeDead), w.others(r.Disagree)
	if r.Ledgers != nil {
		w.ledgers = *r.Ledgers
	}
	// While a node is preparing, a peer that is still nominating can be listed so. A ledger that closes settles it.
	if w.Progress == Closing && r.Phase == "PREPARE" {
		w.opposed = quorum.NodeSet{}
	}
	spoken := w.readDocuments(s.Documents)
	if !w.hasSet {
		return w, nil
	}
	w.Peers = given.ListedBy(self).Minus(self)
	w.slot = w.currentSlot()
	w.named = w.namesPeers() || !spoken.Empty()
	// Lists from before the last ledger say nothing of why the next does not come.
	if w.Progress == Stuck && w.slot > 0 && w.slot < w.ledgers.Applied {
		w.named = false
	}
	spoken = spoken.Union(w.Peers).Union(w.others(r.Missing))
	var err error
	if w.net, err = w.withSets(spoken); err != nil {
		return nil, err
	}
	if w.named {
		w.findSilent()
		w.heard = spoken.Minus(w.silent)
	}
	// Of nodes that the report does not speak of, other files have the say.
	unspoken := w.net.Trusted(self).Minus(spoken).Minus(self)
	w.Absent = w.silent.Union(unspoken.Intersect(w.down.Union(s.NotValidating())))
	return w, nil
}

// others finds the nodes of a report's lists, without the node itself.
func (w *view) others(lists ...[]string) quorum.NodeSet {
	return w.given.Indexes(slices.Values(slices.Concat(lists...))).Minus(quorum.NewNodeSet(w.Self))
}

func (w *view) namesPeers() bool {
	r := w.Report
	onlyAlarms := r.Ledgers != nil || r.Loss != nil || r.Checker != nil || r.NoQuorum
	hasRound := r.Ledger > 0 || r.Phase != "" || r.FailAt != nil || r.Missing != nil || len(r.LastHeard) > 0
	return !r.Counted && !r.NoSlot && r.MissingCount <= len(r.Missing) && (hasRound || !onlyAlarms)
}

// readDocuments notes whom snapshots have up and down. It returns the nodes to which the node's own dumps give a status.
func (w *view) readDocuments(docs []*format.Document) (spoken quorum.NodeSet) {
	for _, doc := range docs {
		isOwn := slices.Contains(doc.Selves(), w.given.Node(w.Self).ID)
		isReport := doc.Kind() == format.KindReport
		if isOwn && (isReport || w.networkID == "") {
			w.networkID = cmp.Or(doc.NetworkID, w.networkID)
		}
		for _, listed := range doc.Nodes {
			u, ok := w.given.Index(listed.ID)
			switch {
			case !ok || u == w.Self || listed.Status == quorum.Unreported:
			case isReport && isOwn:
				spoken.Add(u)
			case isReport:
			case listed.Status == quorum.Validating:
				w.up.Add(u)
				w.down.Remove(u)
			default:
				w.down.Add(u)
				w.up.Remove(u)
			}
		}
	}
	return spoken
}

// heardSince returns the other nodes whose last message is of a ledger or a later one.
func (w *view) heardSince(ledger uint64) quorum.NodeSet {
	var ids []string
	for id, heard := range w.Report.LastHeard {
		if heard >= ledger {
			ids = append(ids, id)
		}
	}
	return w.others(ids)
}

// currentSlot is the node's own ledger, or a later one that its peers have reached: enough of them to
// block it, or several with a quorum of their own. One peer alone may claim any ledger.
func (w *view) currentSlot() uint64 {
	slot := max(w.Report.Ledger, w.Report.LastHeard[w.given.Node(w.Self).ID])
	for _, ledger := range slices.Compact(slices.Sorted(maps.Values(w.Report.LastHeard))) {
		there := w.heardSince(ledger)
		if ledger > slot && (w.given.Blocked(w.Self, there) || w.given.GreatestQuorum(there).Intersect(w.Peers).Len() > 1) {
			slot = ledger
		}
	}
	return slot
}

// movedOn reports whether the node's peers are at work on ledgers beyond its next.
func (w *view) movedOn() bool {
	own := cmp.Or(w.ledgers.Applied, w.Report.LastHeard[w.given.Node(w.Self).ID])
	return w.Progress != Closing && own > 0 && w.slot > own+1
}

// findSilent settles whom the node cannot count on. A peer that spoke in the ledger before and not
// yet in this one has stopped if the ledger stays open, and is otherwise only a moment late.
func (w *view) findSilent() {
	r := w.Report
	missing := w.others(r.Missing)
	recent := w.heardSince(max(w.slot, 1) - 1)
	w.late = recent.Minus(w.heardSince(w.slot))
	if len(r.LastHeard) == 0 {
		w.late = w.others(r.Behind, r.Unheard).Minus(missing)
	}
	w.silent = missing.Union(w.heardSince(0).Minus(recent))
	switch {
	case r.Loss != nil && r.Loss.Regained && r.Slots != nil:
		w.silent = missing // the statements are from before it regained consensus
	case w.Progress == Closing && r.Phase != "EXTERNALIZE":
		// After two timeouts, stellar-core misses every peer that waits for a leader.
		w.silent = w.silent.Minus(recent)
	case w.Progress == Closing, w.movedOn():
	case w.Progress == Stuck, !w.hasJustBegun() && !w.decides(w.silent.Union(w.late)):
		w.silent = w.silent.Union(w.late)
	}
	w.late = w.late.Intersect(w.silent).Minus(missing)
}

// hasJustBegun reports whether the node was among the first to speak in its ledger, which takes a fraction of a second to spread.
func (w *view) hasJustBegun() bool {
	spoke := w.Peers.Minus(w.silent).Minus(w.late)
	return w.Report.Loss == nil && 2*spoke.Len() <= w.late.Intersect(w.Peers).Len()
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

// needsPeers reports whether the node cannot decide alone. Without its set, a summary tells by counting more than one node.
func (w *view) needsPeers() bool {
	if w.hasSet {
		return !w.decides(w.Peers)
	}
	r := w.Report
	return r.AgreeCount != 1 || r.MissingCount+r.DelayedCount+r.Disagreeing > 0
}

func (w *view) isUnconnected() bool {
	return w.ledgers.Connections != nil && *w.ledgers.Connections == 0
}

// hearsNobody also takes a report that has only counts, in which a node agrees with itself.
func (w *view) hearsNobody() bool {
	r := w.Report
	switch {
	case w.isUnconnected():
		return true
	case w.Progress == Closing:
		return false
	case !w.named:
		return r.NoSlot || w.hasSet && r.MissingCount > 0 && r.MissingCount >= w.Peers.Len()
	}
	// A watcher keeps its peers under "agree", and only the ledger shows that none has spoken since.
	return w.heard.Empty() || w.Progress == Stuck && w.slot > 0 && w.slot == w.ledgers.Applied
}

// position is the last ledger that the node is known to have reached, or 0.
func (w *view) position() uint64 {
	return cmp.Or(w.ledgers.Applied, w.Report.LastHeard[w.given.Node(w.Self).ID], w.Report.Ledger)
}

// changedItsSet reports whether the node closed ledgers until it was restarted with another quorum set.
func (w *view) changedItsSet() bool {
	earlier, now := w.ledgers.EarlierSet, []string{w.Report.Hash}
	if w.hasSet {
		now = append(now, sethash.Of(w.given.Node(w.Self).QuorumSet)...)
	}
	now = slices.DeleteFunc(now, func(hash string) bool { return hash == "" })
	return earlier != "" && len(now) > 0 && !slices.ContainsFunc(now, func(hash string) bool { return strings.HasPrefix(hash, earlier) })
}
