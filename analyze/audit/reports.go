package audit

import (
	"fmt"
	"slices"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

var (
	ruleReportedSplit        = Rule{Name: "reported-split", Severity: Error, Verdict: true, Doc: "A node's own checker reports two quorums that share no node."}
	ruleReportedDisagreement = Rule{Name: "reported-disagreement", Severity: Error, Doc: "A node reports that peers accepted another value than it did."}
	ruleReportedBlocked      = Rule{Name: "reported-blocked", Severity: Error, Doc: "A node reports that too few peers are heard, or agree with it, for it to decide."}
	ruleReportedLoss         = Rule{Name: "reported-loss", Severity: Error, Doc: "A node's log shows that it lost consensus, and not that it regained it."}
	ruleReportedDead         = Rule{Name: "reported-dead", Severity: Warning, Doc: "A node has not heard from some peers for many minutes."}
	ruleReportedUnvalidated  = Rule{Name: "reported-unvalidated", Severity: Warning, Doc: "A node could not check a ledger's value, so it does not vote."}
	ruleReportedLate         = Rule{Name: "reported-late", Severity: Note, Doc: "A node reports that peers are behind it."}
	ruleReportedCritical     = Rule{Name: "reported-critical", Severity: Note, Doc: "A node's own checker reports critical groups."}
)

var reportCheck = check{
	rules: []*Rule{
		&ruleReportedSplit, &ruleReportedDisagreement, &ruleReportedBlocked, &ruleReportedLoss, &ruleReportedDead,
		&ruleReportedUnvalidated, &ruleReportedLate, &ruleReportedCritical,
	},
	both: (*auditor).reports,
}

// A change's old state may have alarms that its new one says nothing of.
var earlierReportCheck = check{diff: func(c *comparison) []Finding {
	answered := c.after.net.Select(func(n *quorum.Node) bool { return n.Report != nil })
	return c.before.on(edited(c.before.net, answered, func(_ int, n *quorum.Node) { n.Report = nil })).reports()
}}

// reports turns the nodes' own alarms into findings. They stand whatever the
// quorum sets say, since the node has seen what the input may not show.
func (q *inquiry) reports() (findings []Finding) {
	for v := range q.net.Select(func(n *quorum.Node) bool { return n.Report != nil }).All() {
		n, who := q.net.Node(v), q.net.Label(v)
		r := n.Report
		if r.Relayed {
			who = "the node that answered for " + who
		}
		add := func(rule Rule, message, fix string) {
			findings = append(findings, rule.foundAt(r.Source, r.Line, message, fix)...)
		}
		if r.Split() {
			add(ruleReportedSplit, fmt.Sprintf("%s reports%s that two quorums share no node: {%s} and {%s}",
				who, atLedger(r.Checker.Ledger), q.named(r.Checker.Quorums[0]), q.named(r.Checker.Quorums[1])),
				"audit the node's /quorum?transitive=true&fullkeys=true, which has the quorum sets behind this")
		}
		if r.Disagreeing > 0 {
			add(ruleReportedDisagreement, fmt.Sprintf("%s reports%s that %s accepted another value than it did%s",
				who, atLedger(r.Ledger), prose.Count(r.Disagreeing, "peer"), afterColon(q.named(r.Disagree))),
				"compare the hash of that ledger with those peers' operators now, since this may be a fork")
		}
		if why := q.blocked(v); why != "" {
			add(ruleReportedBlocked, fmt.Sprintf("%s reports%s that %s%s", who, atLedger(r.Ledger), why, afterColon(q.unheardBy(r))),
				"ask it again, since a slot that has just begun can look so. If it lasts, check the node's own connections first, and do not drop peers on one node's word")
		}
		if r.Loss != nil && !r.Loss.Regained {
			findings = append(findings, ruleReportedLoss.foundAt(r.Source, r.Loss.Line, who+" lost consensus, and its log does not show that it regained it",
				"ask the node for /quorum to see how it stands now")...)
		}
		if len(r.MaybeDead) > 0 {
			add(ruleReportedDead, fmt.Sprintf("%s has not heard from %s for many minutes: %s", who, prose.Count(len(r.MaybeDead), "peer"), q.named(r.MaybeDead)),
				"ask their operators, or a snapshot of the network, whether they still run")
		}
		if r.Unvalidated {
			add(ruleReportedUnvalidated, fmt.Sprintf("%s could not check the value%s, so it does not vote", who, atLedger(r.Ledger)), "see whether it is still catching up")
		}
		if late := slices.Concat(r.Delayed, r.Behind); len(late) > 0 {
			add(ruleReportedLate, fmt.Sprintf("%s reports that %s behind it: %s", who, count(len(late), "peer is", "peers are"), q.named(late)), "")
		}
		if c := r.Checker; c != nil && len(c.Critical) > 0 {
			add(ruleReportedCritical, fmt.Sprintf("%s reports %s, whose bad configuration alone could split the network: %s",
				who, prose.Count(len(c.Critical), "critical group"), q.named(slices.Concat(c.Critical...))), "")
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
	if n.Report.NoQuorum {
		return "its checker found no quorum among the sets that it has heard"
	}
	view, missing := q.net.SeenBy(quorum.NewNodeSet(v)), q.net.Indexes(slices.Values(n.Report.Missing))
	if missing.Remove(v); view.GreatestQuorum(view.All()).Has(v) && !view.GreatestQuorum(view.All().Minus(missing)).Has(v) {
		return "the peers that it hears hold no quorum for it"
	}
	return ""
}

func (q *inquiry) unheardBy(r *quorum.Report) string {
	if len(r.Missing) == 0 {
		return ""
	}
	return "it does not hear " + q.named(r.Missing)
}

// unheard returns the nodes that count as down only because a report misses them.
func (q *inquiry) unheard() (nodes quorum.NodeSet) {
	for v := range q.net.Len() {
		if r := q.net.Node(v).Report; r != nil {
			nodes = nodes.Union(q.net.Indexes(slices.Values(r.Missing)))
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
func (q *inquiry) named(ids []string) string {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = q.net.LabelOf(id)
	}
	return prose.List(names, 10)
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
