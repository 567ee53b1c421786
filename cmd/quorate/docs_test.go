package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/quorum/format"
)

func pages(t *testing.T) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob("../../docs/*.md")
	texts := map[string]string{}
	for _, path := range append(paths, "../../README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[path] = strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	return texts
}

// TestDocs runs every console block of the manual, page by page, in a copy of
// examples/. A line "..." stands for any number of lines.
func TestDocs(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	for path, text := range pages(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			if err := os.CopyFS(dir, os.DirFS("../../examples")); err != nil {
				t.Fatal(err)
			}
			for _, block := range regexp.MustCompile("(?s)```console\n(.*?)```").FindAllStringSubmatch(text, -1) {
				for _, step := range regexp.MustCompile(`(?m)^\$ `).Split(block[1], -1)[1:] {
					command, want, _ := strings.Cut(step, "\n")
					runExample(t, dir, command, want)
				}
			}
		})
	}
}

func runExample(t *testing.T, dir, command, want string) {
	t.Helper()
	if _, err := exec.LookPath("jq"); err != nil && strings.Contains(command, "jq ") {
		t.Logf("not run without jq: %s", command)
		return
	}
	cmd := exec.CommandContext(t.Context(), "sh", "-c", strings.Replace(command, "go run ./cmd/quorate", "quorate", 1))
	cmd.Dir = dir
	got, _ := cmd.CombinedOutput() // examples show findings too, and an error shows in the output
	pattern := ""
	for line := range strings.Lines(want) {
		if line == "...\n" {
			pattern += `(?:.*\n)*`
		} else {
			pattern += regexp.QuoteMeta(line)
		}
	}
	if !regexp.MustCompile(`\A` + pattern + `\z`).Match(got) {
		t.Errorf("$ %s\ngot:\n%s\nwant:\n%s", command, got, want)
	}
}

func TestDocLinks(t *testing.T) {
	texts := pages(t)
	anchor := func(heading string) string {
		return strings.ReplaceAll(regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading), ""), " ", "-")
	}
	for path, text := range texts {
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)#?([^):]*)\)`).FindAllStringSubmatch(text, -1) {
			target := path
			if link[1] != "" {
				target = filepath.ToSlash(filepath.Join(filepath.Dir(path), link[1]))
			}
			_, err := os.Stat(target)
			found := err == nil && link[2] == ""
			for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(texts[target], -1) {
				found = found || anchor(heading[1]) == link[2]
			}
			if !found {
				t.Errorf("%s: the link %s leads nowhere", path, link[0])
			}
		}
	}
}

func TestTablesMatchTheCode(t *testing.T) {
	texts, rules := pages(t), audit.Rules()
	for _, r := range rules {
		var in []string
		for i, runs := range []bool{r.Lint, r.Audit, r.Diff} {
			if runs {
				in = append(in, []string{"lint", "audit", "diff"}[i])
			}
		}
		if row := fmt.Sprintf("| `%s` | %s | %s | %s |\n", r.Name, r.Severity, strings.Join(in, ", "), r.Doc); !strings.Contains(texts["../../docs/rules.md"], row) {
			t.Errorf("rules.md lacks this row:\n%s", row)
		}
	}
	if rows := strings.Count(texts["../../docs/rules.md"], "\n| `"); rows != len(rules) {
		t.Errorf("rules.md has %d rows for %d rules", rows, len(rules))
	}
	table, _, _ := strings.Cut(texts["../../docs/formats.md"], "\n## ")
	var listed, written []format.Format
	for _, row := range regexp.MustCompile("(?m)^\\| `([a-z][a-z-]+)` \\|.*\\|(.*)\\|$").FindAllStringSubmatch(table, -1) {
		if listed = append(listed, format.Format(row[1])); strings.TrimSpace(row[2]) != "" {
			written = append(written, format.Format(row[1]))
		}
	}
	if !slices.Equal(listed, format.Readable()) || !slices.Equal(written, format.Writable()) {
		t.Errorf("formats.md lists %v, of which %v are written; want %v and %v", listed, written, format.Readable(), format.Writable())
	}
}
