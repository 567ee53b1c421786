package main

import (
	"bytes"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"

	"github.com/quorate/quorate/cmd/internal/command"
)

// extras returns what every archive has besides the binary.
func extras(version string) ([]file, error) {
	var files []file
	for _, root := range []string{"README.md", "docs", "examples"} {
		err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			data, err := os.ReadFile(path)
			files = append(files, file{filepath.ToSlash(path), data, 0o644})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	generated, err := manual(command.Root(), version)
	return append(files, generated...), err
}

// manual returns the shell completions and a man page for each command.
func manual(root *cobra.Command, version string) (files []file, err error) {
	add := func(name string, write func(io.Writer) error) {
		var b bytes.Buffer
		if err == nil {
			err = write(&b)
		}
		files = append(files, file{name, b.Bytes(), 0o644})
	}
	add("completions/quorate.bash", func(w io.Writer) error { return root.GenBashCompletionV2(w, true) })
	add("completions/_quorate", root.GenZshCompletion)
	add("completions/quorate.fish", func(w io.Writer) error { return root.GenFishCompletion(w, true) })
	add("completions/quorate.ps1", root.GenPowerShellCompletionWithDesc)
	for _, cmd := range append(root.Commands(), root) {
		cmd.DisableAutoGenTag = true
		header := &doc.GenManHeader{Source: "quorate " + version, Manual: "Quorate Manual"}
		add("man/man1/"+strings.ReplaceAll(cmd.CommandPath(), " ", "-")+".1", func(w io.Writer) error { return doc.GenMan(cmd, header, w) })
	}
	return files, err
}
