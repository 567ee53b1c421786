package corelog

import (
	"slices"
	"strings"
	"time"
)

// A Log is the newest of each thing that one node has logged. Any entry may be nil.
type Log struct {
	Lines      int      // that have stellar-core's header
	Key        string   // the five characters of its key that those lines carry, or else its host's process
	FormerKeys []string // those of earlier runs
	Backwards  int      // the first line whose time is before that of an earlier one, or 0

	Restart *Entry // the first entry of the node's last start-up
	Local   *Entry // a LocalNode
	Broken  *Entry // an output that is cut short or damaged
	Refused *Entry // a Refusal

	Lost     *Entry // the loss of consensus
	Decided  *Entry // the highest ledger on which the node reached consensus
	Regained *Entry // the first such after Lost

	Disagreed *Entry // an output in which peers disagree
	Alarm     *Entry // a Split, or an output that reports one
	AllClear  *Entry // a check that found quorums, and no split
	NoQuorum  *Entry // the last check, if it found no quorum at all

	progress
	end time.Time // the latest of any line

	outputs []*Entry // one of each kind, and of answers one with sets and one without
	phase   Kind     // how far the start-up under way has come, or 0
	set     *Entry   // of that start-up
}

// Outputs returns the newest whole output of each kind, the newest first.
func (l *Log) Outputs() []*Entry {
	return slices.SortedFunc(slices.Values(l.outputs), func(a, b *Entry) int {
		if a.After(b) {
			return -1
		}
		return 1
	})
}

// Current reports whether an entry comes from the node's last run.
func (l *Log) Current(e *Entry) bool { return e != nil && !l.Restart.After(e) }

func keep(newest **Entry, e *Entry) {
	if e.After(*newest) {
		*newest = e
	}
}

func (l *Log) note(e *Entry) {
	l.noteStart(e)
	switch e.Kind {
	case StartupSet, OutOfSync, SlowLedger, Counts, Answer:
		l.noteOutput(e)
	case fragment:
		e.Fault = "has no first line that can be read"
		keep(&l.Broken, e)
	case Refusal:
		keep(&l.Refused, e)
	case LocalNode:
		keep(&l.Local, e)
	case lost:
		l.noteLoss(e)
	case checking:
		l.NoQuorum = nil
	case noQuorum:
		keep(&l.NoQuorum, e)
	case intersects:
		l.noteAllClear(e)
	case Split:
		// The line that names the two quorums comes before the one that does not.
		if !strings.Contains(e.Text, "{") && l.Alarm.After(l.AllClear) && l.Current(l.Alarm) {
			return
		}
		keep(&l.Alarm, e)
	default:
		l.noteLedger(e)
	}
}

// noteStart finds where a start-up begins. A log file lacks its first steps, which
// come before the file is opened.
func (l *Log) noteStart(e *Entry) {
	switch {
	case e.Kind == loaded: // one start-up may load the ledger, and then make its node anew
		return
	case e.Kind > LocalNode:
		l.phase = 0
		return
	case l.phase == 0 || e.Kind <= l.phase && e.Kind != LocalNode:
		l.set = nil
		keep(&l.Restart, e)
	}
	if l.phase = e.Kind; e.Kind == StartupSet {
		l.set = e
	} else if e.Kind == LocalNode && l.set != nil {
		l.set.Name, l.set.Hash = e.Name, e.Hash
	}
}

func (l *Log) noteOutput(e *Entry) {
	switch verdict := field(e.Text, "intersection"); {
	case strings.HasPrefix(verdict, "false"):
		keep(&l.Alarm, e)
	case strings.HasPrefix(verdict, "true"):
		l.noteAllClear(e)
	}
	if peers := strings.TrimLeft(field(e.Text, "disagree"), "[ \n"); peers != "" && (peers[0] == '"' || peers[0]-'1' < 9) {
		keep(&l.Disagreed, e)
	}
	switch e.Kind {
	case OutOfSync:
		// A paste may lack the line before, which says the same.
		if !l.Current(l.Lost) || l.Regained != nil {
			l.noteLoss(e)
		}
	case SlowLedger:
		e.Ledger = number(field(e.Text, "ledger"))
		l.noteDecision(e)
	case Counts:
		l.noteDecision(e)
		if e.Fault == "" && field(e.Text, "agree") == "" && field(e.Text, "hash") == "" {
			return // the node took no part in that ledger, and has nothing to count
		}
	}
	if e.Fault != "" {
		keep(&l.Broken, e)
		return
	}
	i := slices.IndexFunc(l.outputs, func(old *Entry) bool {
		return old.Kind == e.Kind && (e.Kind != Answer || (field(old.Text, "v") == "") == (field(e.Text, "v") == ""))
	})
	if i < 0 {
		l.outputs = append(l.outputs, e)
	} else {
		keep(&l.outputs[i], e)
	}
}

// noteAllClear passes over a check that had no quorum to look at.
func (l *Log) noteAllClear(e *Entry) {
	if !l.Current(l.NoQuorum) {
		keep(&l.AllClear, e)
	}
}

func (l *Log) noteLoss(e *Entry) {
	if e.After(l.Lost) {
		if l.Lost, l.Regained = e, nil; l.Decided.After(e) {
			l.Regained = l.Decided
		}
	}
}

func (l *Log) noteDecision(e *Entry) {
	if l.raise(&l.Decided, e) && l.Lost != nil && e.After(l.Lost) && (l.Regained == nil || l.Regained.After(e)) {
		l.Regained = e
	}
}

// Sides returns the two quorums that a Split names, or nothing.
func (e *Entry) Sides() (sides [2][]string) {
	rest := e.Text
	for i := range sides {
		_, list, _ := strings.Cut(rest, "{")
		list, after, closed := strings.Cut(list, "}")
		if !closed || list == "" {
			return [2][]string{}
		}
		sides[i], rest = strings.Split(list, ", "), after
	}
	return sides
}
