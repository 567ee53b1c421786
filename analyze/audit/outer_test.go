package audit_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum/format"
)

// A wrapper puts a config inside another file.
type wrapper struct{ head, indent, dollar, tail string }

func (w wrapper) wrap(config string) string {
	text := w.head
	for line := range strings.Lines(config) {
		if line != "\n" {
			text += w.indent
		}
		text += strings.ReplaceAll(line, "$", w.dollar)
	}
	return text + w.tail
}

// A config inside a file has the findings that it has alone, at the file's lines, and is
// mended in the same way.
func TestContainersChangeOnlyTheLines(t *testing.T) {
	wrappers := []wrapper{
		{"kind: ConfigMap\ndata:\n  pw: hunter2\n  core.cfg: |2\n", "    ", "$", "  more: hunter2\n"},
		{"#!/bin/sh\nPW=hunter2\ncat > core.cfg <<EOF\n", "", `\$`, "EOF\necho hunter2\n"},
		{"services:\n  core:\n    command: |\n      cat > c <<EOF\n", "      ", `\$$`, "      EOF\n"},
	}
	edited := 0
	for seed := range testkit.Seeds(150) {
		config, w := strings.TrimSpace(testkit.NewWorld(seed).Config())+"\n", wrappers[seed%3]
		file := w.wrap(config)
		var found [2][]audit.Finding
		var mended [2]*audit.Mending
		for i, text := range []string{config, file} {
			doc := must(format.Read("file", strings.NewReader(text), format.Options{Lenient: true}))
			found[i], mended[i] = audit.Lint(doc), must(audit.Fix(t.Context(), nil, audit.FixOptions{Options: audit.Options{Documents: []*format.Document{doc}}}))
		}
		if !slices.EqualFunc(found[0], found[1], func(alone, in audit.Finding) bool {
			return alone.Rule == in.Rule && max(alone.Line, 1)+strings.Count(w.head, "\n") == in.Line && (alone.Remedy == nil) == (in.Remedy == nil) &&
				(in.Remedy == nil || edit(file, in.Remedy.Edits) == w.wrap(edit(config, alone.Remedy.Edits)))
		}) {
			t.Fatalf("seed %d: alone %+v, inside %+v", seed, found[0], found[1])
		}
		if mended[0].Edits == nil {
			continue
		}
		edited++
		want, diff := w.wrap(string(must(mended[0].Apply([]byte(config))))), mended[1].Diff()
		if got, err := mended[1].Apply([]byte(file)); !bytes.Equal(got, []byte(want)) || !patches(t, file, mended[1], want) ||
			strings.Contains(diff, "hunter2") {
			t.Fatalf("seed %d: %v\n%s\n%s", seed, err, got, diff)
		}
	}
	if edited < 30 {
		t.Errorf("only %d configs were edited", edited)
	}
}
