package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
)

func TestAlertRulesFitTheMetrics(t *testing.T) {
	const snapshot = `[{"publicKey": "a", "dateUpdated": "2020-01-02T03:04:05Z", "historyUrl": "https://a.example", "quorumSet": {"threshold": 1, "validators": ["a"]}}]`
	audit := exec.CommandContext(t.Context(), "quorate", "audit", "-", "--to", "prometheus")
	audit.Stdin = strings.NewReader(snapshot)
	metrics, _ := audit.Output() // a network of one node may fail its audit
	checkAlertRules(t, "alerts", metrics)
}

func TestNodeAlertRulesFitTheMetrics(t *testing.T) {
	var ledger atomic.Int64
	node := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/info" {
			fmt.Fprintf(w, `{"info": {"state": "Synced!", "ledger": {"num": %d, "age": 0}}}`, 9+ledger.Add(1))
			return
		}
		fmt.Fprintf(w, `{"node": "a", "qset": {"ledger": %d, "phase": "EXTERNALIZE", "value": {"t": 2, "v": ["a", "b"]}}}`, 9+ledger.Load())
	}))
	diagnose := func() ([]byte, error) {
		return exec.CommandContext(t.Context(), "quorate", "diagnose", node.URL, "--watch", "1ms", "--to", "prometheus").Output()
	}
	metrics, err := diagnose()
	if err != nil {
		t.Error(err)
	}
	checkAlertRules(t, "node_alerts", metrics)

	node.Close()
	if metrics, err := diagnose(); err == nil || !strings.HasSuffix(string(metrics), "\nquorate_node_success 0\n") {
		t.Errorf("a node that is gone gives %v and\n%s", err, metrics)
	}
}

// The alert rules may use only series that the command writes, and promtool must accept both.
func checkAlertRules(t *testing.T, name string, metrics []byte) {
	t.Helper()
	path := "../../examples/monitoring/" + name
	rules, err := os.ReadFile(path + ".yml")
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
	for _, args := range [][]string{{"check", "metrics"}, {"test", "rules", path + "_test.yml"}} {
		promtool := exec.CommandContext(t.Context(), "promtool", args...)
		promtool.Stdin = strings.NewReader(string(metrics))
		if out, err := promtool.CombinedOutput(); err != nil {
			t.Errorf("promtool %v: %v\n%s", args, err, out)
		}
	}
}
