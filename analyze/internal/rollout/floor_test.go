package rollout

import (
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/fixtures"
)

func TestOnlyProvedMarginsKeepAFloor(t *testing.T) {
	net, err := fixtures.Example("four")
	if err != nil {
		t.Fatal(err)
	}
	byNode, _ := net.GroupBy("node")
	standing := func(verdict analyze.Verdict, blocking analyze.Result) *measure.Standing {
		two := measure.Witness{Result: analyze.Result{Found: true, Optimal: true, Size: 2, AtLeast: 2}}
		row := measure.Margin{By: byNode, Blocking: measure.Witness{Result: blocking}, Splitting: two, SplittingCore: two}
		return &measure.Standing{Intersection: analyze.Intersection{Verdict: verdict}, Margins: []measure.Margin{row}}
	}
	proved := analyze.Result{Found: true, Optimal: true, Size: 2, AtLeast: 2}
	end := standing(analyze.Intersects, proved)
	floor := NewFloor(end, end, Absence{}, measure.Options{})
	if !floor.Kept(end) {
		t.Error("an end does not keep its own floor")
	}
	for name, s := range map[string]*measure.Standing{
		"a lower margin":       standing(analyze.Intersects, analyze.Result{Found: true, Optimal: true, Size: 1, AtLeast: 1}),
		"an unproved margin":   standing(analyze.Intersects, analyze.Result{Found: true, Size: 3, AtLeast: 1}),
		"no witness yet":       standing(analyze.Intersects, analyze.Result{}),
		"an undecided verdict": standing(analyze.Undecided, proved),
	} {
		if floor.Kept(s) {
			t.Errorf("%s keeps the floor", name)
		}
	}
}
