package main

import (
	"go/build"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// layers lists folders from the top down. Code may import only its own layer and
// lower ones.
var layers = [][]string{
	{"cmd/quorate", "cmd/bench", "cmd/internal/dist", "cmd/internal/promise"},
	{"cmd/internal/command"},
	{"cmd/internal/page"},
	{"cmd"},
	{"analyze/plan", "analyze/suggest"},
	{"analyze/audit"},
	{"analyze/internal/advise", "analyze/internal/checks"},
	{"analyze/internal/lint", "analyze/diagnose"},
	{"analyze/internal/edits"},
	{"analyze/internal/finding", "analyze/internal/rollout", "analyze/internal/repair"},
	{"analyze/internal/measure"},
	{"analyze", "analyze/replay", "fixtures"},
	{"quorum/leader/forecast"},
	{"quorum/load", "internal/live"},
	{"quorum/format", "quorum/leader"},
	{"internal"},
	{"quorum", "sat"},
	{"internal/base"},
}

// within returns the longest listed folder that holds a package, and its layer.
func within(pkg string) (folder string, layer int) {
	for i, folders := range layers {
		for _, f := range folders {
			if strings.HasPrefix(pkg+"/", f+"/") && len(f) > len(folder) {
				folder, layer = f, i
			}
		}
	}
	return folder, layer
}

func TestImportsPointOneWay(t *testing.T) {
	checked := 0
	err := filepath.WalkDir("../..", func(path string, entry fs.DirEntry, err error) error {
		from, fromLayer := within(strings.TrimPrefix(filepath.ToSlash(path), "../../"))
		if err != nil || !entry.IsDir() || from == "" {
			return err
		}
		pkg, _ := build.ImportDir(path, 0) // a folder without Go files imports nothing
		for _, imported := range pkg.Imports {
			name, ours := strings.CutPrefix(imported, "github.com/quorate/quorate/")
			to, toLayer := within(name)
			// The runner sees no verdict, and the solvers see no quorum.
			apart := from != to && slices.Contains([]string{"analyze/replay analyze", "analyze analyze/replay", "sat quorum", "sat internal/base"}, from+" "+to)
			// A command shares code with others only through the layers below.
			apart = apart || to == "cmd/internal/command" && strings.Contains(filepath.ToSlash(path), to+"/")
			if ours && (toLayer < fromLayer || apart || strings.HasSuffix(pkg.Dir, "rup")) {
				t.Errorf("%s imports %s", path, name)
			}
			if ours {
				checked++
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("%d imports checked, %v", checked, err)
	}
}
