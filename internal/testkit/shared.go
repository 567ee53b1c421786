// Package testkit supplies networks to tests: random irregular ones, and the
// real ones that are kept beside the repository.
package testkit

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// SharedDir returns ../shared/data, or "" when it is not there.
func SharedDir() string {
	_, file, _, _ := runtime.Caller(0)
	dir := filepath.Join(filepath.Dir(file), "..", "..", "..", "shared", "data")
	if _, err := os.Stat(dir); err != nil {
		return ""
	}
	return dir
}

// Shared returns the path of a file under ../shared/data, and skips the test
// when that folder is not there.
func Shared(t testing.TB, name string) string {
	t.Helper()
	dir := SharedDir()
	if dir == "" {
		t.Skip("../shared/data is not there")
	}
	return filepath.Join(dir, name)
}
