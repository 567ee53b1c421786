package replay

import (
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/fixtures"
)

func TestAViolationReachesTheResultAndSpoilsAStaging(t *testing.T) {
	net, _ := fixtures.Example("four")
	p := scpAdapter()
	p.build = func(s Scenario) (sim.Protocol, error) {
		protocol, err := buildSCP(s)
		return func(w *sim.World) func(*sim.Env) (sim.Machine, error) {
			w.Violation("a rule was broken")
			return protocol(w)
		}, err
	}
	r, err := p.run(t.Context(), net, Scenario{}.withDefaults())
	if err != nil || !slices.Equal(r.Violations, []string{"a rule was broken"}) {
		t.Fatalf("got %+v, %v", r, err)
	}
	for name, st := range map[string]Staging{
		"run":     {Reproduced: true, Result: r},
		"control": {Reproduced: true, Result: &Result{}, Control: &Control{Clean: true, Result: r}},
	} {
		if st.Confirmed() {
			t.Errorf("a staging is confirmed despite a violation in its %s", name)
		}
	}
}
