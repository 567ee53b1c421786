package audit_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum/format"
)

func TestApplyRefusesAFileThatWasNotTested(t *testing.T) {
	text := fmt.Sprintf("[QUORUM_SET]\nTHRESHOLD_PERCENT=50\nVALIDATORS=[%q, %q, %q, %q]\n",
		testkit.Key("a"), testkit.Key("b"), testkit.Key("c"), testkit.Key("d"))
	doc := must(format.Read("node.cfg", strings.NewReader(text), format.Options{}))
	m := must(audit.Fix(t.Context(), nil, audit.FixOptions{Options: audit.Options{Documents: []*format.Document{doc}}}))
	if _, err := m.Apply([]byte(text)); err != nil || m.Edits == nil {
		t.Fatalf("%v, with the edits %v", err, m.Edits)
	}
	if _, err := m.Apply([]byte(strings.Replace(text, testkit.Key("d"), testkit.Key("e"), 1))); err == nil {
		t.Error("the edits were made in a file with another key")
	}
}
