package plan_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/plan"
)

func TestAnUnsettledPlanIsUndecided(t *testing.T) {
	const set = `{"threshold":%d,"validators":["a","b","c","d","e"]}`
	c, opts := change(fmt.Sprintf(set, 3), fmt.Sprintf(set, 4))
	p := must(plan.Find(t.Context(), c, opts))
	if p.Outcome() != audit.Pass {
		t.Fatalf("with time enough the outcome is %s: %s", p.Outcome(), p.Obstacle)
	}
	p.Unconfirmed++
	if p.Outcome() != audit.Undecided {
		t.Errorf("with a replay that disagreed the outcome is %s", p.Outcome())
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if got := must(plan.Find(ended, c, opts)).Outcome(); got != audit.Undecided {
		t.Errorf("without time the outcome is %s", got)
	}
}

// The quorum sets are sound in each case, so only the node's word can stop the plan.
func TestANodesAlarmIsAnObstacle(t *testing.T) {
	const report = `{"node":"a","qset":{%s"value":{"t":%d,"v":["a","b","c","d","e"]}}}`
	for _, want := range []struct {
		alarm, obstacle string
		outcome         audit.Outcome
	}{
		{`"delayed":["d"],`, "", audit.Pass},
		{`"disagree":["d"],`, "accepted another value", audit.Fail},
		{`"phase":"PREPARE","fail_at":0,`, "too few peers agree", audit.Fail},
	} {
		c, opts := change(fmt.Sprintf(report, "", 3), fmt.Sprintf(report, want.alarm, 4))
		p := must(plan.Find(t.Context(), c, opts))
		if p.Outcome() != want.outcome || !strings.Contains(p.Obstacle, want.obstacle) {
			t.Errorf("with %s the outcome is %s, and the obstacle %q", want.alarm, p.Outcome(), p.Obstacle)
		}
	}
}
