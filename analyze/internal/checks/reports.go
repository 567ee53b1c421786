package checks

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/diagnose"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// reports turns the nodes' own alarms into findings. They stand whatever the
// quorum sets say, since the node has seen what the input may not show.
func (n network) reports() (found []finding.Finding) {
	judged := n.diagnoses()
	for v := range n.Net.Select(func(n *quorum.Node) bool { return n.Report != nil }).All() {
		found = slices.Concat(found, n.alarms(v, judged[v]), n.remarks(v))
	}
	return found
}

// diagnoses has the judgement on each node that speaks for itself.
func (n network) diagnoses() map[int]*diagnose.Node {
	net := n.Net
	if relayed := net.Select(func(n *quorum.Node) bool { return n.Report != nil && n.Report.Relayed }); !relayed.Empty() {
		net = measure.Edited(net, relayed, func(_ int, n *quorum.Node) { n.Report = nil })
	}
	judged := map[int]*diagnose.Node{}
	r, err := diagnose.Run(n.Ctx, &load.Situation{Network: net, Documents: n.Opts.Documents})
	if !errors.Is(err, diagnose.ErrNoReport) && n.RecordOutcome("how the reporting nodes stand", err == nil, err) {
		for _, node := range r.Nodes {
			judged[node.Self] = node
		}
	}
	return judged
}

// reported returns a finding in a node's report, whose message starts with the node's name.
func (n network) reported(v int, which *rule.Rule, message, fix string) finding.Finding {
	r, who := n.Net.Node(v).Report, n.Net.Label(v)
	if r.Relayed {
		who = "the node that answered for " + who
	}
	return finding.New(which, who+" "+message, fix).At(r.Source, r.Line)
}

// alarms are the errors in a node's report. Its diagnosis alone decides whether there are any. That is nil for a relayed report.
func (n network) alarms(v int, d *diagnose.Node) (found []finding.Finding) {
	if d != nil && d.Diagnosis == diagnose.Healthy {
		return nil
	}
	r := n.Net.Node(v).Report
	add := func(which *rule.Rule, message, fix string) { found = append(found, n.reported(v, which, message, fix)) }
	if c := r.Checker; r.Split() {
		add(rule.ReportedSplit,
			fmt.Sprintf("reports%s that two quorums share no node: {%s} and {%s}", atLedger(c.Ledger), n.named(c.Quorums[0]), n.named(c.Quorums[1])),
			"audit the node's /quorum?transitive=true&fullkeys=true, which has the quorum sets behind this")
	}
	if r.Disagreeing > 0 {
		add(rule.ReportedDisagreement,
			fmt.Sprintf("reports%s that %s accepted another value than it did%s",
				atLedger(r.Ledger), prose.Count(r.Disagreeing, "peer"), n.namedAfter(": ", r.Disagree)),
			"compare the hash of that ledger with those peers' operators now, since this may be a fork")
	}
	if why := n.blocked(v); why != "" && (d == nil || d.Progress != diagnose.Closing && d.Diagnosis != diagnose.Behind) {
		add(rule.ReportedBlocked, fmt.Sprintf("reports%s that %s%s", atLedger(r.Ledger), why, n.namedAfter(": it does not hear ", r.Missing)),
			"ask it again, since a slot that has just begun can look so. "+
				"If it lasts, check the node's own connections first, and do not drop peers on one node's word")
	}
	if r.Loss != nil && !r.Loss.Regained {
		add(rule.ReportedLoss, "lost consensus, and its log does not show that it regained it",
			"ask the node for /quorum to see how it stands now")
		found[len(found)-1].Line = r.Loss.Line
	}
	// No one field shows the rest. A refusal to start and a split in the quorum sets have rules of their own.
	const explain = "'quorate diagnose' on the same files gives the evidence"
	switch {
	case d == nil, r.Ledgers != nil && r.Ledgers.Refusal != nil:
	case d.Diagnosis == diagnose.Disagreeing && r.Disagreeing == 0:
		add(rule.ReportedDisagreement, "may be on another chain. "+strings.TrimSuffix(d.Answer, "."), explain)
	case d.Diagnosis == diagnose.Behind:
		add(rule.ReportedBehind, "is behind. "+strings.TrimSuffix(d.Answer, "."), explain)
	case found == nil && (d.Diagnosis != diagnose.Split || d.Progress == diagnose.Stuck):
		add(rule.ReportedBlocked, "does not decide. "+strings.TrimSuffix(d.Answer, "."), explain)
	}
	return found
}

// remarks are what a node's report says that does not stop it.
func (n network) remarks(v int) (found []finding.Finding) {
	r := n.Net.Node(v).Report
	add := func(which *rule.Rule, message, fix string) { found = append(found, n.reported(v, which, message, fix)) }
	if len(r.MaybeDead) > 0 {
		add(rule.ReportedDead,
			fmt.Sprintf("has not heard from %s for many minutes: %s", prose.Count(len(r.MaybeDead), "peer"), n.named(r.MaybeDead)),
			"ask their operators, or a snapshot of the network, whether they still run")
	}
	if r.Unvalidated {
		add(rule.ReportedUnvalidated, "could not check the value"+atLedger(r.Ledger)+", so it does not vote",
			"see whether it is still catching up")
	}
	if late := slices.Concat(r.Delayed, r.Behind); len(late) > 0 {
		add(rule.ReportedLate, fmt.Sprintf("reports that %s behind it: %s", count(len(late), "peer is", "peers are"), n.named(late)), "")
	}
	if c := r.Checker; c != nil && len(c.Critical) > 0 {
		add(rule.ReportedCritical, fmt.Sprintf("reports %s, whose bad configuration alone could split the network: %s",
			prose.Count(len(c.Critical), "critical group"), n.named(slices.Concat(c.Critical...))), "")
	}
	return found
}

// blocked says why a node's report shows it to be stuck, or returns "".
func (n network) blocked(v int) string {
	node := n.Net.Node(v)
	switch {
	case node.ReportsBlocked() && node.Report.Phase != "":
		return fmt.Sprintf("too few peers agree with it to decide (fail_at is 0, in phase %s)", node.Report.Phase)
	case node.ReportsBlocked():
		return "too few peers agree with it to decide (fail_at is 0)"
	case node.Report.NoQuorum:
		return "its checker found no quorum among the sets that it has heard"
	}
	view, missing := n.Net.SeenBy(quorum.NewNodeSet(v)), n.Net.Indexes(slices.Values(node.Report.Missing))
	missing.Remove(v)
	if view.GreatestQuorum(view.All()).Has(v) && !view.GreatestQuorum(view.All().Minus(missing)).Has(v) {
		return "the peers that it hears hold no quorum for it"
	}
	return ""
}

// unheard returns the nodes that count as down only because a report misses them.
func (n network) unheard() (nodes quorum.NodeSet) {
	for v := range n.Net.Len() {
		if r := n.Net.Node(v).Report; r != nil {
			nodes = nodes.Union(n.Net.Indexes(slices.Values(r.Missing)))
		}
	}
	for _, doc := range n.Opts.Documents {
		if nodes.Empty() || doc.Kind() == format.KindReport {
			continue
		}
		for _, listed := range doc.Nodes {
			if v, ok := n.Net.Index(listed.ID); ok && listed.Status == quorum.NotValidating {
				nodes.Remove(v)
			}
		}
	}
	return nodes.Intersect(n.NotValidating())
}

// named lists the nodes of a report, which the network need not have.
func (n network) named(ids []string) string {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = n.Net.LabelOf(id)
	}
	return prose.List(names, 10)
}

func (n network) namedAfter(lead string, ids []string) string {
	if len(ids) == 0 {
		return ""
	}
	return lead + n.named(ids)
}

func atLedger(n uint64) string {
	if n == 0 {
		return ""
	}
	return fmt.Sprint(" at ledger ", n)
}
