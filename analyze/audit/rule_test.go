package audit_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze/audit"
)

// Every rule is declared once, and a fault in reading a config names one of them.
func TestRulesAreDeclared(t *testing.T) {
	declared := map[string]bool{}
	for _, r := range audit.Rules() {
		if declared[r.Name] || !strings.HasSuffix(r.Doc, ".") || !r.Lint && !r.Audit && !r.Diff {
			t.Errorf("%+v is declared twice, has no doc, or never runs", r)
		}
		declared[r.Name] = true
	}
	files, _ := filepath.Glob("*.go")
	readers, _ := filepath.Glob("../../internal/stellar/*/*.go")
	named := 0
	for _, file := range slices.Concat(files, readers, []string{"../../quorum/format/config.go"}) {
		for _, m := range regexp.MustCompile(`(?:\.(?:fault|aside)\(.*?, |Rule: |Rule\{Name: )"([a-z-]+)", `).FindAllSubmatch(must(os.ReadFile(file)), -1) {
			if named++; !declared[string(m[1])] {
				t.Errorf("%s: no check lists the rule %s", file, m[1])
			}
		}
	}
	if named < len(declared) {
		t.Errorf("only %d uses of %d rules were seen", named, len(declared))
	}
}

func TestAGateNeverIgnoresTheVerdict(t *testing.T) {
	gate := audit.Gate{Ignore: []string{" Split", "drift"}}
	outcome, kept, ignored := gate.Judge([]audit.Finding{{Rule: "split", Severity: audit.Error}, {Rule: "drift"}}, audit.Diligence{})
	if _, err := gate.Validate(); err == nil || outcome != audit.Fail || len(kept) != 1 || len(ignored) != 1 {
		t.Errorf("%s, with %v kept and %v ignored; %v", outcome, kept, ignored, err)
	}
}
