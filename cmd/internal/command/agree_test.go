package command

import (
	"compress/gzip"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum/load"
)

func TestLibraryAndCommandAgree(t *testing.T) {
	files, _ := filepath.Glob("../../../examples/*")
	if dir := testkit.SharedDir(); dir != "" {
		for _, pattern := range []string{"configs/*", "snapshots/*", "../cases/verdicts/*", "../cases/dumps/*"} {
			more, _ := filepath.Glob(filepath.Join(dir, pattern))
			files = append(files, more...)
		}
	}
	answered := 0
	for _, file := range files {
		s, err := load.Files(load.Options{}, file)
		if err != nil {
			if got := runInput("", "check", file); !strings.Contains(got, "failed: "+err.Error()) {
				t.Errorf("%s: the library says %q, and the command %q", file, err, got)
			}
			continue
		}
		r, _ := analyze.Check(t.Context(), s.Network, analyze.Options{})
		halt, _ := analyze.SmallestBlocking(t.Context(), s.Network, analyze.Options{Groups: s.Network.Organizations()})
		got := runInput("", "check", "--json", file) + runInput("", "blocking", "--by", "org", "--json", file)
		for _, want := range append(s.Warnings, fmt.Sprintf(`{"verdict":%q`, r.Verdict), fmt.Sprintf(`{"size":%d,`, halt.Size), fmt.Sprintf(`"unknown":%q`, s.Unknown)) {
			if !strings.Contains(got, want) {
				t.Errorf("%s: the command lacks %s:\n%s", file, want, got)
			}
		}
		answered++
	}
	if answered < 8 {
		t.Errorf("only %d files were answered", answered)
	}
}

// contains reports whether an answer has all that is expected, with lists as sets.
func contains(answer, expected json.RawMessage) bool {
	var got, want map[string]json.RawMessage
	if json.Unmarshal(expected, &want) != nil || json.Unmarshal(answer, &got) != nil || want == nil {
		return canonical(answer) == canonical(expected)
	}
	for key := range want {
		if !contains(got[key], want[key]) {
			return false
		}
	}
	return true
}

func canonical(value json.RawMessage) string {
	var list []json.RawMessage
	if json.Unmarshal(value, &list) != nil || list == nil {
		return string(value)
	}
	items := make([]string, len(list))
	for i := range list {
		items[i] = canonical(list[i])
	}
	slices.Sort(items)
	return fmt.Sprint(items)
}

func TestPeersOwnSuites(t *testing.T) {
	file, err := os.Open(testkit.Shared(t, "peer-suites.json.gz"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var cases []struct {
		Name          string
		Args          []string
		Nodes, Expect json.RawMessage
	}
	text, err := gzip.NewReader(file)
	if err == nil {
		err = json.NewDecoder(text).Decode(&cases)
	}
	if err != nil || len(cases) == 0 {
		t.Fatalf("%d cases, %v", len(cases), err)
	}
	for _, c := range cases {
		lines := slices.DeleteFunc(strings.Split(runInput(string(c.Nodes), append(c.Args, "--json", "-")...), "\n"), func(line string) bool { return !json.Valid([]byte(line)) })
		answer := strings.Join(lines, ",")
		if slices.Contains(c.Args, "--all") {
			answer = `{"lines":[` + answer + `]}`
		}
		if !contains([]byte(answer), c.Expect) {
			t.Errorf("%s %v: got %.300s, want %s", c.Name, c.Args, answer, c.Expect)
		}
	}
}
