package format

import (
	"strings"
	"testing"
)

func TestTextAroundAKey(t *testing.T) {
	list := func(member string) string {
		return `[{"publicKey":"<a>","quorumSet":{"threshold":1,"validators":["` + member + `"]}}]`
	}
	if got := mustRead(t, list("Sybil <a>")).Nodes[0].QuorumSet.Validators[0]; got != "Sybil "+key("a") {
		t.Errorf("a labelled key was read as %q", got)
	}
	for _, member := range []string{"<a> a", "<a> a-long-name", "<a>, <b>"} {
		wantError(t, list(member), "more text follows this key")
	}
	wantError(t, list("Sybil "+seed("a")), "secret seed")
}

func TestNameAmongFullKeys(t *testing.T) {
	for members, warns := range map[string]bool{`"<a>","short"`: true, `"<a>","<b>"`: false, `"GABCD","short"`: false} {
		warnings := strings.Join(mustRead(t, `{"t":2,"v":[`+members+`]}`).Warnings, "")
		if strings.Contains(warnings, `"short" is not a key`) != warns {
			t.Errorf("%s: warned %q", members, warnings)
		}
	}
}
