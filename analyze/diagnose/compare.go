package diagnose

import (
	"maps"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/stellar/progress"
	"github.com/quorate/quorate/quorum"
)

// remembered is about how many ledgers a node keeps the messages of. One that
// is further behind cannot get them from its peers, and must catch up from an archive.
const remembered = 12

// sharesNetwork reports whether nothing shows two nodes to be of different networks.
func (w *view) sharesNetwork(other *view) bool {
	return w.networkID == other.networkID || w.networkID == "" || other.networkID == ""
}

// forkedFrom returns a node that has another ledger under one of this node's numbers, and the first such number.
func (w *view) forkedFrom() (*view, uint64) {
	for _, other := range w.all {
		for _, ledger := range slices.Sorted(maps.Keys(w.ledgers.Hashes)) {
			// A log has only the start of a hash, and none of the first ledger, in which networks differ.
			ours, theirs := w.ledgers.Hashes[ledger], other.ledgers.Hashes[ledger]
			n := min(len(ours), len(theirs))
			if w.sharesNetwork(other) && ledger > 1 && !strings.EqualFold(ours[:n], theirs[:n]) {
				return other, ledger
			}
		}
	}
	return nil, 0
}

// outOfOrderWith returns a node whose ledgers cannot be on this node's chain, though the two may share no number.
func (w *view) outOfOrderWith() *view {
	for _, other := range w.all {
		if !w.sharesNetwork(other) || !w.keepsUp() || !other.keepsUp() {
			continue
		}
		if overtakes(&w.ledgers, &other.ledgers) || overtakes(&other.ledgers, &w.ledgers) {
			return other
		}
	}
	return nil
}

func (w *view) keepsUp() bool { return w.Progress == Closing && !progress.Lags(w.Report) }

// overtakes reports whether a ledger of ahead closed too early for its number. On one chain,
// each ledger's time is at least a second after that of the one before.
func overtakes(ahead, behind *quorum.Ledgers) bool {
	const slack = 2 // ledgers, so that an alarm never rests on a single second
	for ledger, closed := range ahead.CloseTimes {
		if last, known := behind.CloseTimes[behind.Applied]; known && ledger > behind.Applied {
			passed := closed.Unix() - last.Unix()
			if passed < 0 || ledger-behind.Applied > uint64(passed)+slack {
				return true
			}
		}
	}
	return false
}

// leftBehindBy returns a node of the same network that is far ahead of this one, or nil.
func (w *view) leftBehindBy() *view {
	for _, other := range w.all {
		if w.Progress != Closing && w.sharesNetwork(other) && w.position() > 0 && other.position() > w.position()+remembered {
			return other
		}
	}
	return nil
}

// isOutOfStep reports whether a node's silence has a cause of its own, which says nothing of the links to it.
func (w *view) isOutOfStep() bool {
	return progress.Lags(w.Report) || w.movedOn() || w.leftBehindBy() != nil || w.ledgers.Refusal != nil
}

// inStep returns the views that are of the present ledger, and the nodes of the others.
func inStep(views []*view) (present []*view, lagging quorum.NodeSet) {
	for _, w := range views {
		if w.isOutOfStep() {
			lagging.Add(w.Self)
		} else {
			present = append(present, w)
		}
	}
	return present, lagging
}

// byOtherReports returns the nodes that other reports show to be running, and those that they miss too.
func (w *view) byOtherReports() (running, unheard quorum.NodeSet) {
	present, lagging := inStep(w.all)
	for _, other := range present {
		if other != w && other.named && w.sharesNetwork(other) {
			running = running.Union(other.heard).Union(quorum.NewNodeSet(other.Self))
			unheard = unheard.Union(other.silent)
		}
	}
	running = running.Minus(lagging)
	return running, unheard.Minus(running)
}

// noteOtherNetworks says which reports were not compared with this one.
func (w *view) noteOtherNetworks() {
	var foreign quorum.NodeSet
	for _, other := range w.all {
		if !w.sharesNetwork(other) {
			foreign.Add(other.Self)
		}
	}
	if !foreign.Empty() {
		w.note("Its NETWORK_PASSPHRASE is not that of %s, so their ledgers were not compared.", w.list(foreign))
	}
}
