package audit

import (
	"fmt"
	"slices"

	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// reports turns the nodes' own alarms into findings. They stand whatever the
// quorum sets say, since the node has seen what the input may not show.
func (q *inquiry) reports() (findings []Finding) {
	for v := range q.net.Select(func(n *quorum.Node) bool { return n.Report != nil }).All() {
		n, who := q.net.Node(v), q.net.Label(v)
		r := n.Report
		if r.Relayed {
			who = "the node that answered for " + who
		}
		add := func(rule string, severity Severity, message, fix string) {
			findings = append(findings, Finding{Rule: rule, Severity: severity, Message: message, Fix: fix, File: r.Source})
		}
		if r.Split() {
			add("reported-split", Error, fmt.Sprintf("%s reports%s that two quorums share no node: {%s} and {%s}",
				who, atLedger(r.Checker.Ledger), q.named(r.Checker.Quorums[0], 10), q.named(r.Checker.Quorums[1], 10)),
				"audit the node's /quorum?transitive=true&fullkeys=true, which has the quorum sets behind this")
		}
		if r.Disagreeing > 0 {
			add("reported-disagreement", Error, fmt.Sprintf("%s reports%s that %s accepted another value than it did%s",
				who, atLedger(r.Ledger), count(r.Disagreeing, "peer", "peers"), afterColon(q.named(r.Disagree, 10))),
				"compare the hash of that ledger with those peers' operators now, since this may be a fork")
		}
		if why := q.blocked(v); why != "" {
			add("reported-blocked", Error, fmt.Sprintf("%s reports%s that %s%s", who, atLedger(r.Ledger), why, afterColon(q.unheardBy(r))),
				"ask it again, since a slot that has just begun can look so. If it lasts, check the node's own connections first, and do not drop peers on one node's word")
		}
		if len(r.MaybeDead) > 0 {
			add("reported-dead", Warning, fmt.Sprintf("%s has not heard from %s for many minutes: %s", who, count(len(r.MaybeDead), "peer", "peers"), q.named(r.MaybeDead, 10)),
				"ask their operators, or a snapshot of the network, whether they still run")
		}
		if r.Unvalidated {
			add("reported-unvalidated", Warning, fmt.Sprintf("%s could not check the value%s, so it does not vote", who, atLedger(r.Ledger)), "see whether it is still catching up")
		}
		if late := slices.Concat(r.Delayed, r.Behind); len(late) > 0 {
			add("reported-late", Note, fmt.Sprintf("%s reports that %s behind it: %s", who, count(len(late), "peer is", "peers are"), q.named(late, 10)), "")
		}
		if c := r.Checker; c != nil && len(c.Critical) > 0 {
			add("reported-critical", Note, fmt.Sprintf("%s reports %s, whose bad configuration alone could split the network: %s",
				who, count(len(c.Critical), "critical group", "critical groups"), q.named(slices.Concat(c.Critical...), 10)), "")
		}
	}
	return findings
}

// blocked says why a node's report shows it to be stuck, or returns "".
func (q *inquiry) blocked(v int) string {
	n := q.net.Node(v)
	if n.ReportsBlocked() {
		if n.Report.Phase != "" {
			return fmt.Sprintf("too few peers agree with it to decide (fail_at is 0, in phase %s)", n.Report.Phase)
		}
		return "too few peers agree with it to decide (fail_at is 0)"
	}
	view, missing := q.net.SeenBy(quorum.NewNodeSet(v)), indexes(q.net, slices.Values(n.Report.Missing))
	if missing.Remove(v); view.GreatestQuorum(view.All()).Has(v) && !view.GreatestQuorum(view.All().Minus(missing)).Has(v) {
		return "the peers that it hears hold no quorum for it"
	}
	return ""
}

func (q *inquiry) unheardBy(r *quorum.Report) string {
	if len(r.Missing) == 0 {
		return ""
	}
	return "it does not hear " + q.named(r.Missing, 10)
}

// unheard returns the nodes that count as down only because a report misses them.
func (q *inquiry) unheard() (nodes quorum.NodeSet) {
	for v := range q.net.Len() {
		if r := q.net.Node(v).Report; r != nil {
			nodes = nodes.Union(indexes(q.net, slices.Values(r.Missing)))
		}
	}
	for _, doc := range q.opts.Documents {
		for i := 0; i < len(doc.Nodes) && doc.Format != format.CoreJSON && !nodes.Empty(); i++ {
			if v, ok := q.net.Index(doc.Nodes[i].ID); ok && doc.Nodes[i].Status == quorum.NotValidating {
				nodes.Remove(v)
			}
		}
	}
	return nodes.Intersect(q.notValidating())
}

// named lists the nodes of a report, which the network need not have.
func (q *inquiry) named(ids []string, limit int) string {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = q.net.LabelOf(id)
	}
	return nameList(names, limit)
}

func atLedger(n uint64) string {
	if n == 0 {
		return ""
	}
	return fmt.Sprint(" at ledger ", n)
}

func afterColon(s string) string {
	if s == "" {
		return ""
	}
	return ": " + s
}
