package diagnose

import (
	"fmt"
	"strings"
	"time"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/progress"
	"github.com/quorate/quorate/quorum"
)

// describeLedgers words what the node's /info or its log says.
func (w *view) describeLedgers() {
	l := w.ledgers
	var facts []string
	if l.Applied > 1 && l.Age != nil {
		facts = append(facts, fmt.Sprintf("Its last ledger is %d, and %s old", l.Applied, seconds(*l.Age)))
	} else if l.Applied > 0 {
		facts = append(facts, fmt.Sprintf("Its last ledger is %d", l.Applied))
	}
	switch {
	case facts == nil:
	case l.State == "" && l.Age != nil:
		facts[0] += " where the log ends"
	case l.Rose && w.Progress == Closing:
		facts = append(facts, "It was seen to close that one")
	case l.Unchanged >= time.Second:
		facts = append(facts, "No other came in "+seconds(l.Unchanged))
	}
	if l.State != "" && l.Connections != nil {
		facts = append(facts, fmt.Sprintf("It says %q, and has %s", l.State, prose.Count(*l.Connections, "connection")))
	}
	if facts != nil {
		w.note("%s.", strings.Join(facts, ". "))
	}
	for _, status := range l.Status[:min(len(l.Status), 4)] {
		w.note("It reports: %s", status)
	}
	if l.Rose && l.Age != nil && *l.Age > time.Minute && !progress.Lags(w.Report) {
		w.note("A ledger that has just closed should be a few seconds old, so check this node's clock.")
	}
}

func seconds(d time.Duration) string { return prose.Count(int(d.Seconds()), "second") }

// describeRound words what the report says of the node's peers.
func (w *view) describeRound() {
	r, state := w.Report, "It"
	if r.Ledger > 0 {
		state = fmt.Sprintf("At ledger %d it", r.Ledger)
	}
	state += map[string]string{
		"unknown": " is still nominating, and", "NOMINATE": " is still nominating, and", "PREPARE": " is preparing a ballot, and",
		"CONFIRM": " is confirming a ballot, and", "EXTERNALIZE": " has decided, and",
	}[r.Phase]
	peers := prose.Count(w.Peers.Len(), "peer")
	switch missed := w.silent.Intersect(w.Peers); {
	case r.NoSlot:
		w.note("It has heard of no ledger since it started.")
	case w.isUnconnected() || w.hasSet && w.Peers.Empty(): // its lists are of another time, or say nothing
	case !w.named && r.MissingCount > 0:
		w.note("%s misses %s. The report does not name them; /quorum?fullkeys=true does.", state, prose.Count(r.MissingCount, "peer"))
	case !w.named && (w.Progress == Stuck || r.AgreeCount == 0 || !w.hasSet): // a summary is of the last ledger that went well
	case w.named && w.hearsNobody() && missed.Empty():
		w.note("None of its %s has spoken since ledger %d.", peers, w.slot)
	case missed.Empty():
		w.note("%s hears all its %s.", state, peers)
	default:
		w.note("%s does not hear %d of its %s: %s.", state, missed.Len(), peers, w.list(missed))
	}
	if far := w.Absent.Minus(w.Peers); !far.Empty() {
		w.note("Of the nodes on which its peers rely, these are not heard or are down: %s.", w.list(far))
	}
	if loss := r.Loss; loss != nil && loss.Regained {
		w.note("It lost consensus at %s, and has regained it.", place(loss))
	} else if loss != nil {
		w.note("It lost consensus at %s, and the log does not show it regained.", place(loss))
	}
	if !w.MaybeDead.Empty() {
		w.note("It heard nothing from %s in its last full 15 minutes (maybe_dead_nodes).", w.list(w.MaybeDead))
	}
	if r.Unvalidated {
		w.note("It could not check this ledger's value, so it does not vote. It may still be catching up.")
	}
}

func place(loss *quorum.Loss) string {
	if loss.Time.IsZero() {
		return fmt.Sprint("line ", loss.Line)
	}
	return loss.Time.Format(time.DateTime)
}
