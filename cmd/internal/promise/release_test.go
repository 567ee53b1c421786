//go:build promise

package promise

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// A version is a source tree and the program that is built from it.
type version struct{ tree, binary string }

var released, current version

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "promise")
	if err == nil {
		err = build(dir)
	}
	code := 1
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
	} else {
		code = m.Run()
	}
	_ = os.RemoveAll(dir) // the result matters more
	os.Exit(code)
}

func build(dir string) error {
	root, err := filepath.Abs("../../..")
	if err != nil {
		return err
	}
	commit, err := os.ReadFile(filepath.Join(root, ".ci", "released"))
	if err != nil {
		return err
	}
	released, current = version{filepath.Join(dir, "tree"), filepath.Join(dir, "released")}, version{root, filepath.Join(dir, "current")}
	if err := os.Mkdir(released.tree, 0o755); err != nil {
		return err
	}
	archive := filepath.Join(dir, "released.tar")
	for _, step := range [][]string{
		{root, "git", "archive", "-o", archive, strings.TrimSpace(string(commit))},
		{released.tree, "tar", "-xf", archive},
		{released.tree, "go", "build", "-trimpath", "-o", released.binary, "./cmd/quorate"},
		{root, "go", "build", "-trimpath", "-o", current.binary, "./cmd/quorate"},
	} {
		if r := run(step[0], step[1], step[2:]...); r.code != 0 {
			return fmt.Errorf("%s: %s", strings.Join(step[1:], " "), r.stderr)
		}
	}
	return nil
}

type result struct {
	stdout, stderr string
	code           int
}

func run(dir, program string, args ...string) result {
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, &stderr
	err := cmd.Run()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		return result{stderr: err.Error(), code: -1}
	}
	return result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

func (v version) run(dir string, args ...string) result { return run(dir, v.binary, args...) }

// workDir returns a copy of the released examples, those added since, and the test's own inputs.
func workDir(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	if err := errors.Join(os.CopyFS(dir, os.DirFS(filepath.Join(released.tree, "examples"))), os.CopyFS(dir, os.DirFS("testdata"))); err != nil {
		t.Fatal(err)
	}
	examples, _ := filepath.Glob(filepath.Join(current.tree, "examples", "*.*")) // the pattern is well formed
	for _, example := range examples {
		copied := filepath.Join(dir, filepath.Base(example))
		if _, err := os.Stat(copied); err == nil {
			continue
		}
		text, err := os.ReadFile(example)
		if err := errors.Join(err, os.WriteFile(copied, text, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}
