package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/cmd/internal/command"
)

func TestTheManualHasAPageAndAnExampleForEveryCommand(t *testing.T) {
	root := command.Root()
	files, err := manual(root, "v1")
	var packed bytes.Buffer
	if err != nil || packZip(&packed, "top", files) != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len()))
	if err != nil {
		t.Fatal(err)
	}
	for _, cmd := range root.Commands() {
		if name := cmd.Name(); name != "help" {
			page, err := fs.ReadFile(archive, "top/man/man1/quorate-"+name+".1")
			if err != nil || !strings.Contains(string(page), ".SH EXAMPLE") || !strings.Contains(cmd.Example, "quorate "+name) {
				t.Errorf("%s has no page or no example: %v", name, err)
			}
		}
	}
}

func TestATarKeepsTheBinaryExecutable(t *testing.T) {
	var packed bytes.Buffer
	if err := packTar(&packed, "top", []file{{"quorate", []byte("x"), 0o755}}); err != nil {
		t.Fatal(err)
	}
	plain, err := gzip.NewReader(&packed)
	if err != nil {
		t.Fatal(err)
	}
	if h, err := tar.NewReader(plain).Next(); err != nil || h.Name != "top/quorate" || h.Mode != 0o755 || h.Size != 1 {
		t.Errorf("%+v, %v", h, err)
	}
}

func TestAnArchiveHasTheManualAndEveryExample(t *testing.T) {
	t.Chdir("../../..")
	files, err := extras("v1")
	for _, want := range []string{"README.md", "docs/report.png", "examples/monitoring/"} {
		if !slices.ContainsFunc(files, func(f file) bool { return strings.HasPrefix(f.name, want) && len(f.data) > 0 }) {
			t.Errorf("%s is missing: %v", want, err)
		}
	}
}
