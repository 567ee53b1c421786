package corelog

import (
	"strconv"
	"strings"
	"time"
)

const maxHashes = 64

// progress is what a log says of ledgers. Its entries may be of earlier runs.
type progress struct {
	applied  *Entry // names the last ledger that the node has
	closed   *Entry // the last close, or the end of a catch-up
	live     *Entry // the last close of a ledger that had just been decided
	buffered *Entry
	fatal    *Entry
	foreign  [2]*Entry // of the last two ledgers that had one, the newest first
	statuses [lastStatus - firstStatus + 1]*Entry
	hashes   [maxHashes]*Entry // each at its ledger's remainder
}

// number reads the digits at the start of text, and gives 0 for what is no ledger.
func number(text string) uint64 {
	end := 0
	for end < len(text) && text[end]-'0' < 10 {
		end++
	}
	if n, err := strconv.ParseUint(text[:end], 10, 32); err == nil {
		return n
	}
	return 0
}

// shortHash reads the six hex digits at the start of text.
func shortHash(text string) string {
	if len(text) < 6 || strings.Trim(text[:6], "0123456789abcdef") != "" {
		return ""
	}
	return strings.Clone(text[:6])
}

// readLedger takes an entry's ledger, and the hash beside it, from the rest of its message.
func (e *Entry) readLedger(rest string) {
	e.Ledger = number(rest)
	if _, next, _ := strings.Cut(rest, ", "); strings.HasPrefix(next, "hash=") || strings.HasPrefix(next, "prev=") {
		e.Hash = shortHash(next[len("hash="):])
	}
}

func (l *Log) noteLedger(e *Entry) {
	switch e.Kind {
	case decided:
		l.noteDecision(e)
		l.noteHash(e, e.Ledger-1)
	case scheduled:
		// Older releases log no close in a catch-up, but each ledger waits for the one before.
		if e.Ledger > 1 {
			e.Ledger--
			l.noteClose(e, false)
		}
	case closedLive:
		l.noteClose(e, true)
	case replayed:
		l.noteClose(e, false)
	case closedAny:
		waited := l.Current(l.buffered) && e.Ledger <= l.buffered.Ledger
		l.noteClose(e, !waited && l.Current(l.Decided) && e.Ledger <= l.Decided.Ledger)
	case loaded:
		l.noteApplied(e)
	case caughtUp:
		keep(&l.closed, e)
	case buffered:
		l.raise(&l.buffered, e)
		l.noteDecision(e)
	case foreign:
		if before := l.foreign[0]; l.raise(&l.foreign[0], e) {
			l.foreign[1] = before
		}
	case fatal:
		keep(&l.fatal, e)
	}
	if e.Kind >= firstStatus && e.Kind <= lastStatus {
		keep(&l.statuses[e.Kind-firstStatus], e)
	}
}

// raise keeps the first entry of a run's highest ledger, since a node also hears of old ones.
func (l *Log) raise(highest **Entry, e *Entry) bool {
	if old := *highest; l.Current(old) && e.After(old) && e.Ledger <= old.Ledger && e.Ledger != 0 {
		return false
	}
	keep(highest, e)
	return true
}

func (l *Log) noteClose(e *Entry, live bool) {
	if e.Ledger == 0 {
		return
	}
	l.noteApplied(e)
	keep(&l.closed, e)
	if live {
		keep(&l.live, e)
	}
}

func (l *Log) noteApplied(e *Entry) {
	if e.Ledger != 0 {
		keep(&l.applied, e)
		l.noteHash(e, e.Ledger)
	}
}

// noteHash prefers the hash that the node computed to the one that its quorum built on.
func (l *Log) noteHash(e *Entry, ledger uint64) {
	if e.Hash == "" || e.Ledger == 0 || ledger == 0 {
		return
	}
	old := l.hashes[ledger%maxHashes]
	if e.Kind != decided || !l.Current(old) || hashed(old) < ledger {
		keep(&l.hashes[ledger%maxHashes], e)
	}
}

// hashed returns the ledger whose hash an entry gives.
func hashed(e *Entry) uint64 {
	if e.Kind == decided {
		return e.Ledger - 1
	}
	return e.Ledger
}

// LedgerOf returns the ledger of an entry of the last run, and else 0.
func (l *Log) LedgerOf(e *Entry) uint64 {
	if !l.Current(e) {
		return 0
	}
	return e.Ledger
}

// Applied returns the last ledger that the node has applied in its last run, or 0.
func (l *Log) Applied() uint64 { return l.LedgerOf(l.applied) }

// Age returns how long before the log's end that ledger closed, or nil. A replayed ledger may be of any age.
func (l *Log) Age() *time.Duration {
	if !l.Current(l.live) || l.live.Ledger != l.Applied() || l.live.Time.IsZero() {
		return nil
	}
	return new(max(0, l.end.Sub(l.live.Time)))
}

// ClosedAfter reports whether the node closed a ledger after an entry.
func (l *Log) ClosedAfter(e *Entry) bool { return l.closed.After(e) }

// Hashes returns the first digits of the hashes of the last run's newest ledgers.
func (l *Log) Hashes() map[uint64]string {
	var hashes map[uint64]string
	newest := max(l.Applied(), max(l.LedgerOf(l.Decided), 1)-1)
	for _, e := range l.hashes {
		if l.Current(e) && hashed(e)+maxHashes > newest {
			if hashes == nil {
				hashes = map[uint64]string{}
			}
			hashes[hashed(e)] = e.Hash
		}
	}
	return hashes
}

// Statuses returns the newest message of each kind on why no ledger has closed since, the gravest first.
func (l *Log) Statuses() (texts []string) {
	for _, e := range l.statuses {
		if l.Current(e) && !l.ClosedAfter(e) {
			texts = append(texts, e.Text)
		}
	}
	return texts
}

// Foreign returns the last ledger in which a peer voted for transactions that do not build on the node's
// chain, or 0. One such ledger may be a peer's slip, so it takes two of the last twelve.
func (l *Log) Foreign() uint64 {
	if earlier := l.LedgerOf(l.foreign[1]); earlier == 0 || earlier+12 <= l.Applied() {
		return 0
	}
	return l.LedgerOf(l.foreign[0])
}

// Fatal returns the error that ended the last start-up, or nil. If the log goes on
// with consensus, it was a second process that failed.
func (l *Log) Fatal() *Entry {
	if !l.Current(l.fatal) || l.Decided.After(l.fatal) || l.Lost.After(l.fatal) || l.ClosedAfter(l.fatal) {
		return nil
	}
	return l.fatal
}

// Outdated reports whether the node has lost consensus since an output, or has gone past its ledger.
func (l *Log) Outdated(e *Entry) bool {
	return l.Lost.After(e) || l.Decided.After(e) && l.Decided.Ledger > e.Ledger || l.ClosedAfter(e) && l.Applied() > e.Ledger
}
