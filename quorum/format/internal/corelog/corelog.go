// Package corelog finds what stellar-core's log says of its quorum. It reads a log
// of any length once, and keeps only the newest entry of each kind.
//
// It knows lines and their wrappings. The JSON in them is left to the caller.
package corelog

import (
	"fmt"
	"time"
)

// What a log can make the reader hold.
const (
	maxLine    = 4 << 20  // the rest of a longer line is passed over
	maxOutput  = 64 << 20 // of all outputs that are unfinished at one time
	maxOpen    = 16       // such outputs
	maxSources = 64       // services, and keys that a node has had
)

// A Kind is what an entry is.
type Kind uint8

// The kinds. Those up to LocalNode come in this order when a node starts.
const (
	configLoad Kind = iota + 1
	StartupSet
	starting
	LocalNode // gives the node's name and its set's hash

	OutOfSync
	SlowLedger
	Counts
	Answer  // of an HTTP command
	Refusal // an error in place of an answer

	lost
	checking
	Split // the checker's alarm
	intersects
	noQuorum

	generatedSet // the set that an explicit one overrides
	fragment     // part of an output whose start is missing

	// The kinds from here on are about ledgers.
	decided
	closedLive // a ledger that had just been decided
	replayed   // in a catch-up
	closedAny  // either of these
	scheduled  // a ledger is next to be applied
	fatal
	loaded // names the last ledger that the node has, and is no close
	caughtUp
	foreign // a peer voted for transactions that do not build on the last ledger

	// These say why no ledger is applied, the gravest first.
	stopped
	incompatible
	cannotApply
	badArchive
	catchupFailed
	catchingUp
	buffered

	firstStatus, lastStatus = stopped, buffered
)

// String names an output in a sentence.
func (k Kind) String() string {
	switch k {
	case StartupSet:
		return "start-up set"
	case OutOfSync:
		return "out-of-sync dump"
	case SlowLedger:
		return "slow-ledger dump"
	case Counts:
		return "quorum information"
	case Answer, Refusal:
		return "HTTP answer"
	default:
		return "output"
	}
}

// An Entry is one message of stellar-core's.
type Entry struct {
	Kind Kind
	Line int
	// Time is zero if the line gives none. A time without a zone is held as UTC.
	Time time.Time

	Text   string // an output's JSON without wrappings, or the rest of a message
	Name   string // what the node calls itself here, if it does
	Hash   string // the first digits of the hash of its set, or of a ledger's in an entry about ledgers
	Ledger uint64 // of an output, the one whose decision made the node log it

	Fault   string // why an output cannot be used, as the end of a sentence
	Foreign int    // lines amid an output that could not be told from its own by their prefix

	cited int       // Line as a message gives it
	order time.Time // Time, or else that of the entry before
	lines []int     // where each line of Text stands in the log
}

// After reports whether e is newer than other. Nil is older than any entry.
func (e *Entry) After(other *Entry) bool {
	if e == nil || other == nil {
		return e != nil
	}
	if !e.order.Equal(other.order) {
		return e.order.After(other.order)
	}
	return e.Line > other.Line
}

// LineOf returns the line of the log that holds a line of Text, counted from 1.
func (e *Entry) LineOf(n int) int {
	if n < 1 || len(e.lines) == 0 {
		return e.Line
	}
	return e.lines[min(n, len(e.lines))-1]
}

// Place says where and when the entry was logged.
func (e *Entry) Place() string {
	if e.Time.IsZero() {
		return fmt.Sprint("line ", e.cited)
	}
	layout := time.DateTime
	if e.Time.Location() != time.UTC {
		layout += " -07:00"
	}
	return fmt.Sprintf("line %d (%s)", e.cited, e.Time.Format(layout))
}

// An Error is a fault at a line of the log.
type Error struct {
	Line  int
	Cause string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Cause) }
