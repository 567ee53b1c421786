package sim

import (
	"fmt"
	"time"

	"github.com/quorate/quorate/quorum"
)

// An Outcome is how a run ended.
type Outcome string

// The outcomes.
const (
	Agreed Outcome = "agreed"
	Forked Outcome = "forked"
	Halted Outcome = "halted"
)

// A Result is what a run showed.
type Result struct {
	Outcome Outcome
	Honest  quorum.NodeSet // the honest nodes that ran
	Stuck   quorum.NodeSet // those that had to decide every slot and did not
	Slots   [][]Decision   // by slot from 1: each value that honest nodes decided

	// Messages counts each attempt on each link, and Bytes their size, until the
	// last node that can decide has done so.
	Messages, Bytes int64

	Timeline   []Moment
	Violations []string
}

// A Decision is one value of one slot and the honest nodes that decided it.
type Decision struct {
	Value       string
	Nodes       quorum.NodeSet
	First, Last time.Duration
}

type judge struct {
	w         *World
	slots     [][]Decision
	decided   []int          // by node: how many slots
	done      quorum.NodeSet // decided them all
	expected  quorum.NodeSet // must decide for the run to count as agreed
	hopeful   quorum.NodeSet // might decide, if need be with the help of liars
	undecided int
	settled   bool
}

// newJudge works out who can form a quorum once all lasting faults have struck.
func newJudge(w *World) judge {
	j := judge{w: w, slots: make([][]Decision, w.Slots), decided: make([]int, w.Net.Len()), undecided: w.Honest.Len()}
	alive := w.Running
	for _, c := range w.Crashes {
		alive = alive.Minus(c.Nodes)
	}
	cells := []quorum.NodeSet{alive.Intersect(w.Honest)}
	for _, p := range w.Partitions {
		if p.Until == 0 {
			var finer []quorum.NodeSet
			for _, cell := range cells {
				finer = append(finer, p.sides(cell)...)
			}
			cells = finer
		}
	}
	for _, cell := range cells {
		j.expected = j.expected.Union(w.Net.GreatestQuorum(cell))
		j.hopeful = j.hopeful.Union(w.Net.GreatestQuorumDespite(cell, alive.Minus(w.Honest)))
	}
	// An agreeable node is an assumption, and nothing is asked of it.
	j.expected, j.hopeful = j.expected.Minus(w.agreeable()), j.hopeful.Minus(w.agreeable().Minus(w.Watch))
	if !w.Watch.Empty() {
		j.expected = w.Watch
	} else if j.expected.Empty() {
		j.expected = j.hopeful
	}
	return j
}

func (j *judge) record(v, slot int, value string) {
	w, values := j.w, j.slots[slot-1]
	i := len(values)
	for k, d := range values {
		if d.Nodes.Has(v) {
			if d.Value != value {
				w.Violation(fmt.Sprintf("%s decided both %q and %q in slot %d", w.Net.Label(v), d.Value, value, slot))
			}
			return
		}
		if d.Value == value {
			i = k
		}
	}
	if i == len(values) {
		values = append(values, Decision{Value: value, First: w.now})
		j.slots[slot-1] = values
	}
	values[i].Nodes.Add(v)
	values[i].Last = w.now
	if j.decided[v]++; j.decided[v] == w.Slots {
		j.done.Add(v)
		j.undecided--
	}
	switch {
	case j.settled:
	case !j.hopeful.Empty() && j.hopeful.SubsetOf(j.done):
		j.settled, w.deadline = true, w.now+linger
	default:
		w.deadline = max(w.deadline, w.now+w.Patience)
	}
}

func (j *judge) conclude(r *Result) {
	r.Honest, r.Slots, r.Stuck, r.Outcome = j.w.Honest, j.slots, j.expected.Minus(j.done), Agreed
	if j.done.Empty() || !r.Stuck.Empty() {
		r.Outcome = Halted
	}
	for _, values := range j.slots {
		if len(values) > 1 {
			r.Outcome = Forked
		}
	}
}
