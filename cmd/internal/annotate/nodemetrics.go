package annotate

import (
	"io"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/quorate/quorate/analyze/diagnose"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/internal/live"
	"github.com/quorate/quorate/quorum"
)

// NodeTargets take a diagnosis. Its series have names of their own, since a collector refuses two files with the same.
var NodeTargets = []Target{{Name: "prometheus", Write: writeNodeMetrics, Failed: writeNodeMetrics}}

// Diagnosed is what diagnose found.
type Diagnosed struct {
	Network *quorum.Network
	Nodes   []*diagnose.Node
	Watched map[string]live.Watched // by the node's identity
}

func writeNodeMetrics(w io.Writer, r *Run) error {
	m := &metrics{}
	m.gauge("node_success", "Whether every node answered. If not, there are no other figures.")
	m.sample(bit(r.Diagnosed != nil))
	if d := r.Diagnosed; d != nil {
		m.diagnoses(d)
		m.peers(d.Watched)
	}
	_, err := io.WriteString(w, m.String())
	return err
}

func (m *metrics) diagnoses(d *Diagnosed) {
	gauge := func(name, help string, write func(n *diagnose.Node, id string)) {
		m.gauge("node_"+name, help)
		for _, n := range d.Nodes {
			write(n, d.Network.Node(n.Self).ID)
		}
	}
	gauge("complete", "Whether every question was settled in time.", func(n *diagnose.Node, id string) {
		m.sample(bit(n.Complete), "node", id)
	})
	gauge("progress", "1 for whether the node closes ledgers.", func(n *diagnose.Node, id string) {
		for _, p := range []diagnose.Progress{diagnose.Closing, diagnose.Stuck, diagnose.Unknown} {
			m.sample(bit(n.Progress == p), "node", id, "progress", string(p))
		}
	})
	gauge("diagnosis", "1 for the node's diagnosis.", func(n *diagnose.Node, id string) {
		for _, kind := range []diagnose.Diagnosis{
			diagnose.Healthy, diagnose.Behind, diagnose.Blocked, diagnose.Isolated, diagnose.Disagreeing, diagnose.Split,
		} {
			m.sample(bit(n.Diagnosis == kind), "node", id, "diagnosis", string(kind))
		}
	})
	gauge("ledger", "The last ledger that the node has applied.", func(n *diagnose.Node, id string) {
		if l := n.Report.Ledgers; l != nil && l.Applied > 0 {
			m.sample(strconv.FormatUint(l.Applied, 10), "node", id)
		}
	})
	gauge("margin", "The fewest further failures that halt a healthy node; +Inf if none can.", func(n *diagnose.Node, id string) {
		if n.Margin != nil {
			m.sample(marginValue(render.ResultSize(n.Margin.Nodes)), "node", id, "by", "node")
			m.sample(marginValue(render.ResultSize(n.Margin.Organizations)), "node", id, "by", "org")
		}
	})
}

func (m *metrics) peers(watched map[string]live.Watched) {
	nodes := slices.Sorted(maps.Keys(watched))
	if nodes == nil {
		return
	}
	m.gauge("node_watched_ledgers", "How many ledgers the node was seen to decide.")
	for _, id := range nodes {
		m.sample(strconv.Itoa(watched[id].Ledgers), "node", id)
	}
	gauge := func(name, help string, value func(live.Peer) string) {
		m.gauge("node_peer_"+name, help)
		for _, id := range nodes {
			for _, peer := range slices.Sorted(maps.Keys(watched[id].Peers)) {
				if v := value(watched[id].Peers[peer]); v != "" {
					m.sample(v, "node", id, "peer", peer)
				}
			}
		}
	}
	gauge("missing_ledgers", "In how many of those ledgers the peer was missing.", func(p live.Peer) string { return strconv.Itoa(p.Missing) })
	gauge("delayed_ledgers", "In how many of those ledgers the peer was delayed.", func(p live.Peer) string { return strconv.Itoa(p.Delayed) })
	gauge("lag_seconds", "How long after the first the peer tends to decide.", func(p live.Peer) string {
		if p.Lag == nil {
			return ""
		}
		return strconv.FormatFloat(float64(*p.Lag)/float64(time.Second), 'f', -1, 64)
	})
}
