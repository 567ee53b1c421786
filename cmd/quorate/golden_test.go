package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/diff"
	"github.com/rogpeppe/go-internal/txtar"
)

var update = flag.Bool("update", false, "rewrite the files in testdata/golden with what the commands print")

// TestGolden holds whole outputs to testdata/golden. Each section there is named after a
// shell command, and has what that prints in a copy of examples/. The commands of one file
// run in order.
func TestGolden(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	paths, err := filepath.Glob("testdata/golden/*.txtar")
	if err != nil || paths == nil {
		t.Fatalf("there are no golden files: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			checkGolden(t, path)
		})
	}
}

func checkGolden(t *testing.T, path string) {
	golden, err := txtar.ParseFile(path)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../examples")); err != nil {
		t.Fatal(err)
	}
	for i, call := range golden.Files {
		got := transcript(t, dir, call.Name)
		if difference := diff.Diff("golden", call.Data, "now", got); difference != nil && !*update {
			t.Errorf("%s\n%s\nIf that is right, run: go test ./cmd/quorate -run Golden -update", call.Name, difference)
		}
		golden.Files[i].Data = got
	}
	if !*update {
		return
	}
	if err := os.WriteFile(path, txtar.Format(golden), 0o600); err != nil {
		t.Fatal(err)
	}
}

// transcript returns what a command prints on each stream, and its exit code.
func transcript(t *testing.T, dir, command string) []byte {
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "sh", "-c", command)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	text := stdout.String()
	if stderr.Len() > 0 {
		text += "[stderr]\n" + stderr.String()
	}
	return fmt.Appendf(nil, "%s[exit %d]\n", text, cmd.ProcessState.ExitCode())
}
