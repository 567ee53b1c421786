//go:build linux

package outfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func holds(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q, %v; want %q", path, got, err, want)
	}
}

func TestOwnerModeAndLinksStay(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root can give a file away")
	}
	path, link := filepath.Join(t.TempDir(), "core.cfg"), filepath.Join(t.TempDir(), "link")
	check(t, errors.Join(os.WriteFile(path, []byte("old"), 0o600), os.Chmod(path, 0o640), os.Chown(path, 1234, 2345), os.Symlink(path, link)))
	// User 777 may read it, by an access control list.
	acl := []byte("\x02\x00\x00\x00\x01\x00\x06\x00\xff\xff\xff\xff\x02\x00\x04\x00\x09\x03\x00\x00\x04\x00\x04\x00\xff\xff\xff\xff" +
		"\x10\x00\x04\x00\xff\xff\xff\xff\x20\x00\x00\x00\xff\xff\xff\xff")
	hasACL := syscall.Setxattr(path, "system.posix_acl_access", acl, 0) == nil
	check(t, Writer{}.Write(File{Path: link, Kind: Edited, Write: Bytes("new")}))
	holds(t, path, "new")
	info, err := os.Stat(path)
	check(t, err)
	if owner := info.Sys().(*syscall.Stat_t); owner.Uid != 1234 || owner.Gid != 2345 || info.Mode() != 0o640 {
		t.Errorf("the file is now %d:%d, %v", owner.Uid, owner.Gid, info.Mode())
	}
	if hasACL && string(attribute(path, "system.posix_acl_access")) != string(acl) {
		t.Error("the access control list is gone")
	}
}

func TestPrivateFileIsClosedToOthers(t *testing.T) {
	path := filepath.Join(t.TempDir(), "step-1.cfg")
	check(t, errors.Join(os.WriteFile(path, []byte("DATABASE=\"x\"\n"), 0o600), os.Chmod(path, 0o644)))
	if err := (Writer{}).Write(File{Path: path, Kind: Private, Write: Bytes("DATABASE=\"y\"\n[QUORUM_SET]\n")}); err == nil {
		t.Error("a setting was lost")
	}
	check(t, Writer{}.Write(File{Path: path, Kind: Private, Write: Bytes("DATABASE = \"x\"\n[QUORUM_SET]\n")}))
	if info, err := os.Stat(path); err != nil || info.Mode() != 0o600 {
		t.Errorf("the mode is %v, %v", info.Mode(), err)
	}
}

func TestAllOrNone(t *testing.T) {
	for name, last := range map[string]func(path string) func(io.Writer) error{
		"cannot be made": func(string) func(io.Writer) error { return func(io.Writer) error { return io.ErrShortWrite } },
		"cannot be moved": func(path string) func(io.Writer) error {
			return func(io.Writer) error { return os.Mkdir(path, 0o700) }
		},
	} {
		folder := t.TempDir()
		old, fresh, failing := filepath.Join(folder, "old"), filepath.Join(folder, "fresh"), filepath.Join(folder, "failing")
		check(t, os.WriteFile(old, []byte("old"), 0o600))
		write := Bytes("new")
		err := Writer{}.Write(File{Path: old, Write: write}, File{Path: fresh, Write: write}, File{Path: failing, Write: last(failing)})
		holds(t, old, "old")
		_ = os.Remove(failing)
		if left, _ := os.ReadDir(folder); err == nil || len(left) != 1 {
			t.Errorf("when the last file %s: %v, and the folder has %v", name, err, left)
		}
	}
}

func TestPipeIsWrittenThrough(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	check(t, syscall.Mkfifo(path, 0o600))
	done := make(chan error)
	go func() { done <- Writer{}.Write(File{Path: path, Write: Bytes("text")}) }()
	holds(t, path, "text")
	check(t, <-done)
}
