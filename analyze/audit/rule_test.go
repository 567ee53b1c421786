package audit_test

import (
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze/audit"
)

func TestRulesAreDeclaredOnce(t *testing.T) {
	declared := map[string]bool{}
	for _, r := range audit.Rules() {
		if declared[r.Name] || !strings.HasSuffix(r.Doc, ".") || !r.Lint && !r.Audit && !r.Diff {
			t.Errorf("%+v is declared twice, has no doc, or never runs", r)
		}
		declared[r.Name] = true
	}
}

func TestAGateNeverIgnoresTheVerdict(t *testing.T) {
	gate := audit.Gate{Ignore: []string{" Split", "drift"}}
	outcome, kept, ignored := gate.Judge([]audit.Finding{{Rule: "split", Severity: audit.Error}, {Rule: "drift"}}, audit.Diligence{})
	if _, err := gate.Validate(); err == nil || outcome != audit.Fail || len(kept) != 1 || len(ignored) != 1 {
		t.Errorf("%s, with %v kept and %v ignored; %v", outcome, kept, ignored, err)
	}
}
