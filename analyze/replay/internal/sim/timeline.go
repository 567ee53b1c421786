package sim

import (
	"time"

	"github.com/quorate/quorate/quorum"
)

// A Moment is a step that some nodes took, each for the first time, between
// First and Last.
type Moment struct {
	First, Last time.Duration
	Slot        uint64 // zero for a crash or a partition
	Action      string
	Value       string
	Nodes       quorum.NodeSet
	Lying       bool
}

type step struct {
	slot          uint64
	action, value string
	lying         bool
}

type timeline struct {
	moments []Moment
	index   map[step]int
}

func (t *timeline) add(now time.Duration, e *Env, s step) {
	i, ok := t.index[s]
	if !ok {
		if t.index == nil {
			t.index = map[step]int{}
		}
		i = len(t.moments)
		t.index[s] = i
		t.moments = append(t.moments, Moment{First: now, Slot: s.slot, Action: s.action, Value: s.value, Lying: s.lying})
	}
	if m := &t.moments[i]; !m.Nodes.Has(e.Self) {
		m.Nodes.Add(e.Self)
		m.Last = now
	}
}
