// Package progress decides whether a node closes ledgers. It looks only at the ledgers that
// the node applies, since the state of a round looks the same in a halt as in passing.
package progress

import (
	"slices"
	"time"

	"github.com/quorate/quorate/quorum"
)

// A State says whether a node closes ledgers.
type State string

// The states.
const (
	Closing State = "closing"
	Stuck   State = "stuck"
	Unknown State = "unknown"
)

// A ledger takes about 5 seconds, and a round whose first leaders are down two or three times that.
const (
	// Fresh is the greatest age of a ledger that shows progress by itself.
	Fresh = 10 * time.Second
	// overdue is the age beyond which one answer counts as a halt.
	overdue = 15 * time.Second
	// Patience is how long a node is watched before it counts as stuck.
	Patience = 16 * time.Second
	// lost is the age at which stellar-core itself gives up on a round. A wrong clock gives
	// such an age too, so the node is still watched for longer than one ledger takes.
	lost      = 35 * time.Second
	oneLedger = 8 * time.Second
)

// Of returns what a report shows.
func Of(r *quorum.Report) State {
	l, hasLost := r.Ledgers, r.Loss != nil && !r.Loss.Regained
	switch {
	case l != nil && (l.Rose || l.Unchanged > 0):
		return OfWatched(l)
	case l != nil && l.Refusal != nil:
		return Stuck
	case l == nil || l.Age == nil:
		if hasLost || l != nil && len(l.Status) > 0 {
			return Stuck
		}
		return Unknown
	case l.Applied <= 1 || *l.Age > overdue: // the first ledger has the age 0 for ever
		return Stuck
	case *l.Age <= Fresh && Follows(l):
		return Closing
	}
	return Unknown
}

// Follows reports whether a node's state lets it close the next ledger. One that starts, stops
// or has lost consensus may still have a fresh one.
func Follows(l *quorum.Ledgers) bool {
	return !slices.Contains([]string{"Booting", "Joining SCP", "Connected", "Stopping"}, l.State)
}

// Rose reports whether a node's ledger rose in a way that shows progress, given how often it has risen since it last restarted.
// One step to an old ledger does not: a node takes it when it loads its database, or gets the last ledger of a halted network.
func Rose(l *quorum.Ledgers, rises int) bool {
	if l.Applied <= 1 {
		return false
	}
	return rises > 1 || rises == 1 && Follows(l) && (l.Age == nil || *l.Age < lost)
}

// OfWatched is [Of] for a node that is being asked again and again. There only a rise counts as
// progress, since a network that has just halted still has a fresh ledger.
func OfWatched(l *quorum.Ledgers) State {
	switch {
	case l.Rose && l.Unchanged <= Fresh:
		return Closing
	case l.Unchanged >= Patience, l.Unchanged >= oneLedger && l.Age != nil && *l.Age >= lost:
		return Stuck
	}
	return Unknown
}

// Lags reports whether a node's quorum has decided ledgers that the node does not apply.
func Lags(r *quorum.Report) bool {
	l := r.Ledgers
	if l == nil {
		return false
	}
	// A node that keeps up is still applying the last one or two.
	var underWay uint64
	if Of(r) != Stuck {
		underWay = 2
	}
	// A log's status is only ever about catching up, while that of /info may be about anything.
	fromLog := l.State == ""
	replays := l.State == "Catching up" || l.Rose && !Follows(l)
	return replays || l.Applied > 0 && l.Decided > l.Applied+underWay || fromLog && len(l.Status) > 0
}
