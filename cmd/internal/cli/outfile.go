package cli

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum/format"
)

// WriteOutput writes to the file of -o, or else to standard output.
func WriteOutput(cmd *cobra.Command, path string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(cmd.OutOrStdout())
	}
	return WriteFile(path, write)
}

// CheckSideFile checks the name of a file that is written beside the result. It
// saves the input of someone who takes the flag for a switch. A web page replaces
// only another web page.
func CheckSideFile(flag, path string, page bool) error {
	if path == "-" {
		return fmt.Errorf("%s needs a file, since the result goes to standard output", flag)
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return nil //nolint:nilerr // there is nothing to lose, and writing reports any fault
	}
	file, err := os.Open(path)
	if err != nil {
		return nil //nolint:nilerr // as above
	}
	defer file.Close()
	content := bufio.NewReader(file)
	if start, _ := content.Peek(1); page && string(start) != "<" {
		return fmt.Errorf("%s would replace %s, which is not a web page; name the file to write right after %[1]s", flag, path)
	}
	if _, err := format.ReadAll(path, content, format.Options{Lenient: true}); err == nil {
		return fmt.Errorf("%s would replace %s, which holds a network or a config; name the file to write right after %[1]s", flag, path)
	}
	return nil
}

// CheckReplaceable keeps a new config from replacing an input, or a node's only copy of its seed.
func CheckReplaceable(path string, inputs []string) error {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil //nolint:nilerr // there is nothing to lose, and writing reports any fault
	}
	for _, input := range inputs {
		if other, err := os.Stat(PathOf(input)); err == nil && os.SameFile(info, other) {
			return fmt.Errorf("-o would replace %s, which is an input", path)
		}
	}
	if data, _ := os.ReadFile(path); strings.Contains(keytext.Hide(strings.ReplaceAll(string(data), "\x00", "")), keytext.Hidden) {
		return fmt.Errorf("-o would replace %s, which holds a secret seed; write another file, or let 'quorate fix' edit this one", path)
	}
	return nil
}

// CheckQuorumOnly keeps the quorum part of a config from replacing a file that holds more.
func CheckQuorumOnly(path string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil //nolint:nilerr // there is nothing to lose, and writing reports any fault
	}
	data, _ := os.ReadFile(path)
	docs, _ := format.ReadAll(path, bytes.NewReader(data), format.Options{Lenient: true})
	for _, doc := range docs {
		if cfg := corecfg.Of(doc); corecfg.FrameOf(doc) != nil || cfg != nil && cfg.Lines["NODE_SEED"]+cfg.Lines["DATABASE"]+len(cfg.Archives) > 0 {
			return fmt.Errorf("-o would replace %s, which holds more than a quorum set; write another file, or let 'quorate fix' edit this one", path)
		}
	}
	return nil
}

// WriteFile writes a file whole or not at all. A device or pipe, which cannot
// be replaced, is written directly.
func WriteFile(path string, write func(io.Writer) error) error {
	return WriteFileAs(path, 0o666, write)
}

// WriteFileAs is WriteFile with the permissions that a new file gets, less the umask.
func WriteFileAs(path string, fresh fs.FileMode, write func(io.Writer) error) error {
	err := replaceFile(path, fresh, write)
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		return fmt.Errorf("cannot write %s: %w", path, pathErr.Err)
	}
	return err
}

func replaceFile(path string, fresh fs.FileMode, write func(io.Writer) error) error {
	var mode fs.FileMode // that of the file being replaced
	if info, err := os.Stat(path); err == nil {
		if mode = info.Mode(); !mode.IsRegular() {
			f, err := os.OpenFile(path, os.O_WRONLY, 0)
			if err != nil {
				return err
			}
			return cmp.Or(writeBuffered(f, write), f.Close())
		}
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
	}
	// Unlike CreateTemp, this gives a new file the mode that the umask asks for.
	f, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".quorate-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, fresh)
	if err != nil {
		return err
	}
	if mode != 0 {
		err = f.Chmod(mode)
	}
	if err = cmp.Or(err, writeBuffered(f, write), f.Close()); err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		_ = os.Remove(f.Name()) // the first error is the one to report
	}
	return err
}

func writeBuffered(f *os.File, write func(io.Writer) error) error {
	w := bufio.NewWriter(f)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}
