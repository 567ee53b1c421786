package plan

import "testing"

// Node 2 has the set that it started with, which is the goal's too.
func TestTheLatestStepWithNobodyAheadIsFinished(t *testing.T) {
	s := &Status{Steps: 3}
	if s.sort(map[int][]int{0: {0, 1}, 1: {1}, 2: {0, 3}}); s.Finished != 0 || !s.Waiting.Has(2) || !s.Ahead.Empty() {
		t.Errorf("got %+v", s)
	}
}
