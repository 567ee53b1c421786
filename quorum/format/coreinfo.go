package format

import (
	"strconv"
	"time"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/quorum"
)

// coreInfo reads the answer of /info: the last ledger that the node has applied, and a
// summary of one that its quorum has decided.
func (r *jsonReader) coreInfo() {
	start, l := r.Offset(), &quorum.Ledgers{}
	var closed, started time.Time
	for key := range r.Object() {
		switch {
		case r.Null():
		case key == "quorum":
			r.coreReport()
		case key == "network":
			passphrase := r.optionalText()
			r.doc.NetworkID, l.Passphrase = networkID(passphrase), keytext.Hide(passphrase)
		case key == "state":
			l.State = r.label()
		case key == "status" && r.Peek() == '[':
			for range r.Array() {
				l.Status = append(l.Status, logText(r.optionalText()))
			}
		case key == "ledger" && r.Peek() == '{':
			closed = r.lastLedger(l)
		case key == "startedOn":
			started, _ = time.Parse(time.RFC3339, r.optionalText())
		case key == "peers" && r.Peek() == '{':
			r.connections(l)
		case key == "authenticated_peers_count": // before 9.2
			l.Connections = new(r.Count())
		default:
			r.Skip()
		}
	}
	report := r.report()
	if report.Phase == "EXTERNALIZE" {
		l.Decided = report.Ledger
	}
	// A node keeps its last messages over a restart, so the summary may be of an earlier quorum set.
	if l.Applied > 1 && report.Ledger <= l.Applied && !closed.IsZero() && closed.Before(started) {
		if started.Sub(closed) < 2*time.Minute {
			l.EarlierSet = report.Hash
		}
		report.Hash = ""
	}
	// The summary is of the ledger before the last decided, which a node that has just joined has not heard of.
	if l.State == "Catching up" {
		report.NoSlot = false
	}
	report.Ledgers, report.Counted = l, true
	if len(r.doc.Nodes) == 0 {
		r.addOwn(start, &quorum.Node{ID: Unnamed})
	}
}

func (r *jsonReader) lastLedger(l *quorum.Ledgers) (closed time.Time) {
	var hash string
	for key := range r.Object() {
		switch key {
		case "num":
			l.Applied = r.ledger()
		case "hash":
			hash = r.label()
		case "closeTime":
			if seconds, err := strconv.ParseInt(r.Scalar(), 10, 40); err == nil {
				closed = time.Unix(seconds, 0)
			}
		case "age":
			if seconds, err := strconv.ParseUint(r.Scalar(), 10, 32); err == nil {
				l.Age = new(time.Duration(seconds) * time.Second)
			}
		default:
			r.Skip()
		}
	}
	if hash != "" {
		l.Hashes = map[uint64]string{l.Applied: hash}
	}
	if closed.Unix() > 0 {
		l.CloseTimes = map[uint64]time.Time{l.Applied: closed}
	}
	return closed
}

func (r *jsonReader) connections(l *quorum.Ledgers) {
	for key := range r.Object() {
		if key == "authenticated_count" {
			l.Connections = new(r.Count())
		} else {
			r.Skip()
		}
	}
}
