package live

import (
	"slices"
	"time"

	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// Watched sums up a node's peers over the ledgers that it was seen to decide.
type Watched struct {
	Node    string // its identity
	Ledgers int
	Peers   map[string]Peer // by identity, for each other node in its quorum set
}

// A Peer is how one node kept up.
type Peer struct {
	Missing, Delayed int // in how many of the ledgers
	// Lag is the median over the ledgers of the node's own measure of it, or nil if it gave none.
	Lag *time.Duration
}

// summarize counts only decided ledgers. In an open one, any peer may be late for a moment.
func summarize(round *format.Document, decided map[uint64]*quorum.Report) Watched {
	w := Watched{Node: round.Self, Ledgers: len(decided), Peers: map[string]Peer{}}
	set := ownNode(round).QuorumSet
	if set == nil {
		return w
	}
	for id := range set.Members() {
		var p Peer
		var lags []time.Duration
		for _, r := range decided {
			if slices.Contains(r.Missing, id) {
				p.Missing++
			} else if lag, ok := r.Lag[id]; ok {
				lags = append(lags, lag)
			}
			if slices.Contains(r.Delayed, id) {
				p.Delayed++
			}
		}
		if lags != nil {
			slices.Sort(lags)
			p.Lag = &lags[len(lags)/2]
		}
		w.Peers[id] = p
	}
	delete(w.Peers, round.Self)
	return w
}
