package load

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/quorate/quorate/internal/stellar/progress"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// A node's files are saved one after the other. If they are more ledgers apart than this, they are of different times.
const apart = 2

// combineReports makes one report of a node's /info, dumps and log, and gives it to the last of them.
// Each shows a part: the ledgers that the node applies, how its peers stand, or when each was last heard.
func combineReports(docs []*format.Document) {
	byOwner := map[string][]int{}
	for i, doc := range docs {
		if isReport(doc) && ownNode(doc).Report != nil && !ownNode(doc).Report.Relayed {
			byOwner[doc.Self] = append(byOwner[doc.Self], i)
		}
	}
	for _, files := range byOwner {
		if len(files) < 2 {
			continue
		}
		inLedgerOrder(docs, files)
		var reports []*quorum.Report
		for _, i := range files {
			reports = append(reports, ownNode(docs[i]).Report)
		}
		whole, outdated := combine(reports)
		warnings := []string{standingSplit(whole, reports), dropPastProgress(whole, docs[files[0]].Self)}
		for n, i := range files {
			docs[i] = withoutReport(docs[i], slices.Contains(outdated, reports[n]), whole)
		}
		last := files[len(files)-1]
		ownNode(docs[last]).Report = whole
		docs[last].Warnings = append(docs[last].Warnings, slices.DeleteFunc(warnings, func(w string) bool { return w == "" })...)
	}
}

// dropPastProgress keeps a ledger that was fresh in an earlier file from vouching for a later round. It returns a warning, or "".
func dropPastProgress(whole *quorum.Report, self string) string {
	l, round := whole.Ledgers, max(whole.Ledger, whole.LastHeard[self])
	if progress.Of(whole) != progress.Closing || progress.Lags(whole) || l.Rose || round <= l.Applied+1+apart {
		return ""
	}
	whole.Ledgers = &quorum.Ledgers{Hashes: l.Hashes, Passphrase: l.Passphrase}
	return fmt.Sprintf("this report is of ledger %d, so the close of ledger %d in another file shows no progress", round, l.Applied)
}

// inLedgerOrder moves the files of one node among their places, so that the latest gives its quorum set.
// One that names no ledger stays where it is.
func inLedgerOrder(docs []*format.Document, files []int) {
	ledger := func(doc *format.Document) uint64 { return reach(ownNode(doc).Report) }
	places := slices.DeleteFunc(slices.Clone(files), func(i int) bool { return ledger(docs[i]) == 0 })
	var dated []*format.Document
	for _, i := range places {
		dated = append(dated, docs[i])
	}
	slices.SortStableFunc(dated, func(a, b *format.Document) int { return cmp.Compare(ledger(a), ledger(b)) })
	for n, i := range places {
		docs[i] = dated[n]
	}
}

// withoutReport returns a copy of a document without its report. Who was missing in an outdated one is no longer news.
func withoutReport(doc *format.Document, outdated bool, later *quorum.Report) *format.Document {
	out := new(*doc)
	out.Nodes, out.Warnings = slices.Clone(doc.Nodes), slices.Clone(doc.Warnings)
	ownNode(out).Report = nil
	if !outdated {
		return out
	}
	for i := range out.Nodes {
		out.Nodes[i].Status = quorum.Unreported
	}
	if doc.Name != later.Source {
		out.Warnings = append(out.Warnings,
			fmt.Sprintf("%s has a later report in %s, so this one was not used", ownNode(doc).Label(), later.Source))
	}
	return out
}

// newest returns the report that reaches the latest ledger, the last of equals, or nil.
func newest(reports []*quorum.Report, counts func(*quorum.Report) bool) (found *quorum.Report) {
	for _, r := range reports {
		if counts(r) && (found == nil || reach(r) == 0 || reach(r) >= reach(found)) {
			found = r
		}
	}
	return found
}

// reach is the latest ledger that a report's lists speak of, or 0.
func reach(r *quorum.Report) uint64 {
	ledger := r.Ledger
	for _, heard := range r.LastHeard {
		ledger = max(ledger, heard)
	}
	return ledger
}

// isTransitive reports whether a report says when each node was heard, and not how a round stands.
func isTransitive(r *quorum.Report) bool { return r.LastHeard != nil && r.Slots == nil }

func namesPeers(r *quorum.Report) bool {
	return !r.Counted && (r.Ledgers == nil || r.Ledger > 0 || r.Phase != "")
}

// combine also returns the reports whose lists a later one replaces.
func combine(reports []*quorum.Report) (whole *quorum.Report, outdated []*quorum.Report) {
	round := newest(reports, func(r *quorum.Report) bool { return namesPeers(r) && !isTransitive(r) && r.Slots == nil })
	heard := newest(reports, func(r *quorum.Report) bool { return namesPeers(r) && isTransitive(r) })
	heard = cmp.Or(heard, newest(reports, func(r *quorum.Report) bool { return namesPeers(r) && r.Slots != nil }))
	if round != nil && heard != nil && reach(round) > 0 && reach(heard) > 0 {
		if reach(round)+apart < reach(heard) {
			round = nil
		} else if reach(heard)+apart < reach(round) {
			heard = nil
		}
	}
	base := cmp.Or(round, heard, newest(reports, func(r *quorum.Report) bool { return r.Ledger > 0 }), reports[len(reports)-1])
	whole = new(*base)
	if heard != nil && heard != base {
		whole.LastHeard, whole.Ahead, whole.Behind, whole.Slots = heard.LastHeard, heard.Ahead, heard.Behind, heard.Slots
		whole.Missing = slices.Compact(slices.Sorted(slices.Values(slices.Concat(base.Missing, heard.Missing))))
		whole.MissingCount = len(whole.Missing)
	}
	for _, r := range reports {
		if namesPeers(r) && r != round && r != heard && reach(r) < reach(base) {
			outdated = append(outdated, r)
		}
		whole.Hash, whole.Loss = cmp.Or(whole.Hash, r.Hash), cmp.Or(r.Loss, whole.Loss)
		whole.NoQuorum = whole.NoQuorum || r.NoQuorum && !slices.Contains(outdated, r)
		if r != base {
			whole.Ledgers = combineLedgers(whole.Ledgers, r.Ledgers)
		}
		// A summary is of a ledger that was decided, so a disagreement in it is no passing one.
		if r.Counted && reach(r)+apart >= reach(base) {
			whole.Disagreeing = max(whole.Disagreeing, r.Disagreeing)
		}
	}
	if checked := newest(reports, func(r *quorum.Report) bool { return r.Checker != nil }); checked != nil {
		whole.Checker = checked.Checker
	}
	return whole, outdated
}

// standingSplit says so if a split is carried over to a later report that has no word from the checker.
func standingSplit(whole *quorum.Report, reports []*quorum.Report) string {
	for _, r := range reports {
		if whole.Split() && r.Checker == whole.Checker && reach(r) > 0 && reach(r)+1 < reach(whole) {
			return fmt.Sprintf("the split that %s reports stands, since this later report has no check that clears it", r.Source)
		}
	}
	return ""
}

// combineLedgers takes the later of two accounts, and of equals that of /info, which is the node's own word on the present.
func combineLedgers(a, b *quorum.Ledgers) *quorum.Ledgers {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	age := func(l *quorum.Ledgers) time.Duration { return *cmp.Or(l.Age, new(time.Duration)) }
	if cmp.Or(cmp.Compare(a.Applied, b.Applied), cmp.Compare(age(a), age(b)), cmp.Compare(a.State, b.State)) < 0 {
		a, b = b, a
	}
	out := new(*a)
	out.Hashes = map[uint64]string{}
	maps.Copy(out.Hashes, b.Hashes)
	maps.Copy(out.Hashes, a.Hashes)
	out.Passphrase, out.Refusal = cmp.Or(a.Passphrase, b.Passphrase), cmp.Or(a.Refusal, b.Refusal)
	if a.Applied <= b.Applied+apart {
		out.Foreign = max(a.Foreign, b.Foreign)
	}
	if a.Applied == b.Applied || b.Applied == 0 {
		out.Decided, out.Connections = max(a.Decided, b.Decided), cmp.Or(a.Connections, b.Connections)
		out.EarlierSet = cmp.Or(a.EarlierSet, b.EarlierSet)
		out.State, out.Status = cmp.Or(a.State, b.State), slices.Compact(slices.Concat(a.Status, b.Status))
	}
	return out
}
