package load

import (
	"fmt"
	"slices"

	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// matchReports finds the owner of a config in a report: the node that runs the
// very set that the config would give it, and that the config does not list.
func (o *ownership) matchReports() {
	for i, doc := range o.docs {
		cfg := corecfg.Of(doc)
		if cfg == nil || doc.Self != format.Unnamed {
			continue
		}
		var owners []string
		for _, report := range o.docs {
			if !isReport(report) || report.Self == format.Unnamed || cfg.AddsSelf() && cfg.Listed(report.Self) {
				continue
			}
			if sameSet(ownSet(report), cfg.QuorumSet([]string{report.Self})) && !slices.Contains(owners, report.Self) {
				owners = append(owners, report.Self)
			}
		}
		if len(owners) == 1 {
			o.docs[i] = doc.WithSelf(owners[0])
			o.warnings = append(o.warnings, fmt.Sprintf("%s was taken to be the config of %s, which reports the same quorum set; --self says otherwise",
				doc.Name, (&quorum.Node{ID: owners[0]}).Label()))
		}
	}
}

// orderReports puts the dumps of one node in the order of their ledgers, so that the later
// gives its quorum set. Who was missing earlier is no longer news.
func (o *ownership) orderReports() {
	ledger := func(d *format.Document) int64 {
		if !isReport(d) || ownNode(d).Report == nil {
			return 0
		}
		return int64(ownNode(d).Report.Ledger)
	}
	for i := range o.docs {
		for j := i + 1; j < len(o.docs); j++ {
			if o.docs[i].Self != o.docs[j].Self || ledger(o.docs[i]) == 0 || ledger(o.docs[j]) == 0 || ledger(o.docs[i]) == ledger(o.docs[j]) {
				continue
			}
			if ledger(o.docs[i]) > ledger(o.docs[j]) {
				o.docs[i], o.docs[j] = o.docs[j], o.docs[i]
			}
			o.docs[j] = withAlarm(o.docs[j], ownNode(o.docs[i]).Report)
			older := new(*o.docs[i])
			older.Nodes, o.docs[i] = slices.Clone(older.Nodes), older
			for k := range older.Nodes {
				older.Nodes[k].Status = quorum.Unreported
			}
		}
	}
}

// withAlarm carries a split over to a later report that says nothing of the checker,
// as most lines of a log do not.
func withAlarm(doc *format.Document, earlier *quorum.Report) *format.Document {
	if !earlier.Split() || ownNode(doc).Report.Checker != nil {
		return doc
	}
	out := new(*doc)
	out.Nodes = slices.Clone(doc.Nodes)
	own := ownNode(out)
	own.Report = new(*own.Report)
	own.Report.Checker = earlier.Checker
	out.Warnings = append(slices.Clip(doc.Warnings), fmt.Sprintf("the split that %s reports stands, since this later report has no check that clears it", earlier.Source))
	return out
}
