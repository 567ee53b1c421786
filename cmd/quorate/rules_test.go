package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/quorate/quorate/analyze/audit"
)

// TestEveryRuleIsProduced runs the calls in testdata/rules. A call is a line that starts with
// "quorate". The lines below it list every finding that it must give, as "SEVERITY: RULE...".
func TestEveryRuleIsProduced(t *testing.T) {
	rules := map[string]audit.Rule{}
	for _, r := range audit.Rules() {
		rules[r.Name] = r
	}
	paths, err := filepath.Glob("testdata/rules/*.txtar")
	if err != nil {
		t.Fatal(err)
	}
	produced := map[string]bool{}
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		dir := unpackRuleInputs(t, archive)
		for _, call := range parseRuleCalls(t, string(archive.Comment)) {
			var got []string
			for _, f := range call.run(t, dir) {
				produced[f.Rule] = true
				got = append(got, f.Severity+" "+f.Rule)
				if fault := f.against(rules[f.Rule], call.args[0]); fault != "" {
					t.Errorf("%s: %v: %s %s", path, call.args, f.Rule, fault)
				}
			}
			slices.Sort(got)
			slices.Sort(call.want)
			if !slices.Equal(got, call.want) {
				t.Errorf("%s: %v\n got %q\nwant %q", path, call.args, got, call.want)
			}
		}
	}
	for _, r := range audit.Rules() {
		if !produced[r.Name] {
			t.Errorf("no call in testdata/rules produces %s", r.Name)
		}
	}
}

// unpackRuleInputs writes the files with the key marks of TestScripts. Two more marks
// stand for what is invisible or long.
func unpackRuleInputs(t *testing.T, archive *txtar.Archive) (dir string) {
	var many []string
	for i := range 1001 {
		many = append(many, fmt.Sprintf(`"n%d"`, i))
	}
	marks := strings.NewReplacer("<<byte-order mark>>", "\uFEFF", "<<1001 names>>", strings.Join(many, ","))
	dir = t.TempDir()
	for _, file := range archive.Files {
		text := marks.Replace(string(file.Data))
		if err := os.WriteFile(filepath.Join(dir, file.Name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if err := expandKeys(dir); err != nil {
		t.Fatal(err)
	}
	return dir
}

type ruleCall struct {
	args []string
	want []string // each "SEVERITY RULE"
}

func parseRuleCalls(t *testing.T, text string) (calls []ruleCall) {
	for line := range strings.Lines(text) {
		words := strings.Fields(line)
		switch {
		case len(words) == 0 || words[0] == "#":
		case words[0] == "quorate" && len(words) > 1:
			calls = append(calls, ruleCall{args: words[1:]})
		case calls != nil && strings.HasSuffix(words[0], ":"):
			last := &calls[len(calls)-1]
			for _, rule := range words[1:] {
				last.want = append(last.want, strings.TrimSuffix(words[0], ":")+" "+rule)
			}
		default:
			t.Fatalf("neither a call nor its findings: %s", line)
		}
	}
	return calls
}

func (c ruleCall) run(t *testing.T, dir string) []ruleFinding {
	args := append(slices.Clone(c.args), "--json")
	if args[0] != "lint" {
		args = append(args, "--no-replay")
	}
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "quorate", args...)
	cmd.Dir = dir
	cmd.Stderr = &stderr
	stdout, exit := cmd.Output() // a finding makes the exit code 1
	var answer struct{ Findings []ruleFinding }
	if err := json.Unmarshal(stdout, &answer); err != nil {
		t.Errorf("%v gave no JSON: %v\n%s", c.args, exit, &stderr)
	}
	return answer.Findings
}

type ruleFinding struct{ Rule, Severity string }

// against says how a finding of a command departs from its rule's entry, or returns "".
func (f ruleFinding) against(entry audit.Rule, command string) string {
	listed := map[string]bool{"lint": entry.Lint, "audit": entry.Audit, "diff": entry.Diff}
	ascending := []string{"note", "warning", "error"}
	switch {
	case entry.Name == "":
		return "is not in the table"
	case !listed[command]:
		return "is not listed for " + command
	case slices.Index(ascending, f.Severity) > slices.Index(ascending, entry.Severity.String()):
		return fmt.Sprintf("has the severity %s, and the table allows %s", f.Severity, entry.Severity)
	}
	return ""
}
