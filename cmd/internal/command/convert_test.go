package command

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/testkit"
)

// eventfulSnapshot has nodes that are down or absent, archives that are stale, broken or shared, and a date.
func eventfulSnapshot(t *testing.T, seed uint64) string {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 4))
	var nodes []map[string]any
	if err := json.Unmarshal([]byte(testkit.NewWorld(seed).Snapshot()), &nodes); err != nil {
		t.Fatal(err)
	}
	for i, n := range nodes {
		n["isValidating"] = rng.IntN(6) > 0
		n["isFullValidator"] = rng.IntN(4) > 0
		n["historyArchiveHasError"] = rng.IntN(6) == 0
		n["historyUrl"] = fmt.Sprintf("https://h.example/%d", i-rng.IntN(4)/3)
		n["isp"] = []string{"Fjord", "Fjord Data GmbH", "Blue Cloud", "Blue Host", ""}[rng.IntN(5)]
		n["dateUpdated"] = fmt.Sprintf("2025-03-%02dT10:00:00.250Z", 1+rng.IntN(20))
		if rng.IntN(8) == 0 {
			n["exact"] = []string{"isp"}
		}
	}
	if len(nodes) > 3 && seed%3 == 0 {
		nodes = nodes[1:]
	}
	text, err := json.Marshal(map[string]any{"passphrase": "a test network", "nodes": nodes})
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// audited returns an audit's JSON. Findings on a file cite it, and come in the order of its nodes, so only their rules are kept.
func audited(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	got := runInput(stdin, append([]string{"audit", "--json", "--no-replay", "--now", "2025-03-21", "--max-age", "36h"}, args...)...)
	lines := strings.Split(got, "\n")
	var answer map[string]any
	at := slices.IndexFunc(lines, func(line string) bool { return json.Unmarshal([]byte(line), &answer) == nil })
	if at < 0 || answer["margins"] == nil {
		t.Fatalf("no audit in %s", got)
	}
	var findings []string
	for _, f := range answer["findings"].([]any) {
		if f := f.(map[string]any); f["file"] != nil {
			findings = append(findings, fmt.Sprint(f["rule"], f["severity"]))
		} else {
			findings = append(findings, fmt.Sprint(f))
		}
	}
	slices.Sort(findings)
	answer["findings"] = findings
	delete(answer, "node_names")
	return fmt.Sprint(answer)
}

func checkConvert(t *testing.T, name, stdin, file string, flags ...string) string {
	t.Helper()
	want := audited(t, stdin, append(flags, file)...)
	for _, to := range []string{"native", "stellarbeat", "python-fbas"} {
		out := filepath.Join(t.TempDir(), "converted")
		runInput(stdin, "convert", file, "--to", to, "-o", out)
		if got := audited(t, "", append(flags, out)...); got != want {
			t.Fatalf("%s as %s has the audit\n%s\nwant\n%s", name, to, got, want)
		}
	}
	return want
}

func TestConvertKeepsTheAudit(t *testing.T) {
	seen := map[string]bool{}
	for seed := range testkit.Seeds(60) {
		live := fmt.Sprint("--live=", seed%2 == 0)
		answer := checkConvert(t, fmt.Sprint("seed ", seed), eventfulSnapshot(t, seed), "-", live)
		for _, rule := range []string{"history-margin", "halted-now", "too-old", "dead-validator"} {
			seen[rule] = seen[rule] || strings.Contains(answer, rule)
		}
	}
	for rule, found := range seen {
		if !found {
			t.Errorf("no snapshot had the finding %s", rule)
		}
	}
}

func TestConvertKeepsTheAuditOfRealSnapshots(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "snapshots"), "*.json"))
	for _, file := range files {
		if !strings.Contains(file, "organizations") {
			checkConvert(t, file, "", file, "--live")
		}
	}
}
