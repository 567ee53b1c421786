package format

import (
	"cmp"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/stellar/progress"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format/internal/corelog"
)

// reports says whether the log has anything for a report.
func (l *logReader) reports() bool {
	return l.said != nil || l.ownHash() != "" || l.ledgers() != nil || l.Current(l.Lost) || l.Current(l.NoQuorum) || l.Alarm.After(l.AllClear)
}

// ownHash is that of the set with which the last run started, or "".
func (l *logReader) ownHash() string {
	if !l.Current(l.Local) {
		return ""
	}
	return l.Local.Hash
}

// report gives the node its newest report, with what the log says around it.
func (l *logReader) report(doc *Document) *Error {
	report := &quorum.Report{Source: l.src.name}
	switch o := l.said; {
	case o == nil:
	case o.Kind != corelog.OutOfSync && l.Outdated(o.Entry):
		l.warnf("%s is older than a later ledger or loss of consensus, so what it says of peers was not used", o)
		report.Hash, report.Checker = o.report.Hash, o.report.Checker
	default:
		report = o.report
		report.Counted = report.Counted || o.Kind == corelog.Counts
		report.Line, report.Time = o.Line, o.Time
		if o.slots {
			markUnheard(report, doc.own())
		}
		// Who was missing while the node was out of sync is no longer news.
		if o.Kind == corelog.OutOfSync && l.Decided.After(o.Entry) {
			report.Missing, report.MissingCount = nil, 0
		} else {
			markStatus(doc, o.doc, report)
		}
	}
	report.Hash = cmp.Or(report.Hash, l.ownHash())
	if report.Ledgers == nil { // else an answer of /info has them, and nothing has happened since
		report.Ledgers = l.ledgers()
	}
	if report.Ledgers == nil && (l.said == nil || l.said.Kind != corelog.Answer) {
		report.Ledgers = new(quorum.Ledgers)
	}
	l.noteLoss(report)
	if err := l.noteChecker(report); err != nil {
		return err
	}
	if l.Disagreed != nil && report.Disagreeing == 0 {
		l.warnf("peers disagreed with the node at %s, which is not its current report", l.Disagreed.Place())
	}
	if l.reports() {
		doc.own().Report = report
	}
	return nil
}

// markStatus gives each peer the status that the reporting output gives it.
func markStatus(doc, said *Document, report *quorum.Report) {
	index := map[string]int{}
	for i, n := range doc.Nodes {
		index[n.ID] = i
	}
	mark := func(id string, status quorum.Status) {
		if i, listed := index[id]; listed {
			doc.Nodes[i].Status = status
		} else if status != quorum.Unreported {
			index[id], doc.Nodes = len(doc.Nodes), append(doc.Nodes, quorum.Node{ID: id, Status: status})
		}
	}
	for _, n := range said.Nodes {
		if n.ID != said.Self {
			mark(n.ID, n.Status)
		}
	}
	if len(report.Unheard) > 0 {
		for _, id := range report.Missing {
			mark(id, quorum.NotValidating)
		}
	}
}

func (l *logReader) noteLoss(report *quorum.Report) {
	if !l.Current(l.Lost) {
		return
	}
	report.Loss = &quorum.Loss{Line: l.Lost.Line, Time: l.Lost.Time}
	if l.Regained == nil {
		// The loss came after the last close, so that shows no progress, whatever the clock says.
		if r := report.Ledgers; r != nil && r.State == "" && progress.Of(report) != progress.Stuck {
			r.Age = nil
		}
		l.warnf("the node lost consensus at %s, and the log does not show it regained", l.Lost.Place())
		return
	}
	report.Loss.Regained, report.Loss.RegainedTime = true, l.Regained.Time
	l.warnf("the node lost consensus at %s, and regained it at %s", l.Lost.Place(), l.Regained.Place())
}

// noteChecker keeps an alarm until a later check clears it. A split is in the
// network's quorum sets, so a restart of this node does not end it.
func (l *logReader) noteChecker(report *quorum.Report) *Error {
	if l.Current(l.NoQuorum) && !l.ClosedAfter(l.NoQuorum) {
		report.NoQuorum = true
		l.warnf("at %s the node's checker found no quorum among the sets that it had heard", l.NoQuorum.Place())
	}
	alarm := l.Alarm
	switch {
	case alarm == nil:
		return nil
	case l.AllClear.After(alarm):
		l.warnf("the node's checker reported a split at %s, but found none at %s", alarm.Place(), l.AllClear.Place())
		if report.Split() {
			report.Checker = nil
		}
		return nil
	case l.Current(alarm):
		l.warnf("the node's checker reported a split at %s, and no later check in the log clears it", alarm.Place())
	default:
		l.warnf("the node's checker reported a split at %s, before the start-up at %s; it stands, since no later check in the log clears it", alarm.Place(), l.Restart.Place())
	}
	switch {
	case l.said != nil && alarm == l.said.Entry && report.Split():
	case alarm.Kind == corelog.Split:
		report.Checker = &quorum.Checker{Quorums: alarm.Sides()}
		for _, side := range report.Checker.Quorums {
			for i, name := range side {
				side[i] = keytext.Hide(name)
			}
		}
	case alarm.Fault != "":
		report.Checker = &quorum.Checker{}
	default:
		o, err := l.parse(alarm)
		if err != nil {
			return err
		}
		if report.Checker = new(quorum.Checker); o.report.Split() {
			report.Checker = o.report.Checker
		}
	}
	return nil
}
