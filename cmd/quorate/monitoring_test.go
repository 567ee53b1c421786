package main

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// The alert rules may use only series that the audit writes, and promtool must accept both.
func TestAlertRulesFitTheMetrics(t *testing.T) {
	const snapshot = `[{"publicKey": "a", "dateUpdated": "2020-01-02T03:04:05Z", "historyUrl": "https://a.example", "quorumSet": {"threshold": 1, "validators": ["a"]}}]`
	audit := exec.CommandContext(t.Context(), "quorate", "audit", "-", "--to", "prometheus")
	audit.Stdin = strings.NewReader(snapshot)
	metrics, _ := audit.Output() // a network of one node may fail its audit
	rules, err := os.ReadFile("../../examples/monitoring/alerts.yml")
	used := regexp.MustCompile(`(quorate_\w+)(?:\{(.*?)\})?`).FindAllStringSubmatch(string(rules), -1)
	if err != nil || len(used) == 0 {
		t.Fatal("no series is used", err)
	}
	for _, series := range used {
		if !regexp.MustCompile(`(?m)^` + series[1] + `\b.*` + strings.ReplaceAll(series[2], ",", ".*")).Match(metrics) {
			t.Errorf("%s is not in\n%s", series[0], metrics)
		}
	}
	if _, err := exec.LookPath("promtool"); err != nil {
		t.Log("not checked with promtool:", err)
		return
	}
	for _, args := range [][]string{{"check", "metrics"}, {"test", "rules", "../../examples/monitoring/alerts_test.yml"}} {
		promtool := exec.CommandContext(t.Context(), "promtool", args...)
		promtool.Stdin = strings.NewReader(string(metrics))
		if out, err := promtool.CombinedOutput(); err != nil {
			t.Errorf("promtool %v: %v\n%s", args, err, out)
		}
	}
}
