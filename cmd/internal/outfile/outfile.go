// Package outfile is the one way in which a command writes a file. It never replaces an
// operator's config, keeps the owner and mode of what it does replace, and writes a set
// of files all or none.
package outfile

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A Kind says what an output holds, and so which files it may replace.
type Kind uint8

// The kinds.
const (
	Report Kind = iota // findings, metrics, a picture, a proof or a trace
	Page               // a report that is a web page
	// Network is a network or part of a config. It may replace another, but no input.
	Network
	// Conversion is a Network that may replace the input it was made from.
	Conversion
	// Private is a Network that may hold a password, so only its owner can read it.
	Private
	// Edited is a config with tested edits made in it, which takes the place of the original.
	Edited
)

// A File is one output.
type File struct {
	Flag  string // that named it, for messages
	Path  string
	Kind  Kind
	Write func(io.Writer) error
}

// Bytes is a [File.Write] for content that is made already.
func Bytes[T string | []byte](content T) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write([]byte(content))
		return err
	}
}

// A Writer writes the outputs of one command.
type Writer struct {
	Inputs     []fs.FileInfo // the files that the command reads
	Stdout     io.Writer     // where the path /dev/stdout leads, in order with what is printed
	StdoutFile fs.FileInfo   // the file behind Stdout, or nil
}

// Write writes the files, all or none. Each is first made beside its place, and none is
// moved there until all are whole. A device or a pipe is written through.
func (w Writer) Write(files ...File) error {
	var staged []*replacement
	var streams []File
	defer func() {
		for _, r := range staged {
			r.cleanUp()
		}
	}()
	for _, f := range files {
		target, isStream := resolve(f.Path)
		if isStream {
			streams = append(streams, f)
			continue
		}
		for _, r := range staged {
			if r.target == target {
				return fmt.Errorf("%s and %s name the same file, %s", r.Flag, f.Flag, f.Path)
			}
		}
		r := &replacement{File: f, target: target}
		staged = append(staged, r)
		if err := w.stage(r); err != nil {
			return explain(f.Path, err)
		}
	}
	for _, f := range streams {
		if err := w.writeThrough(f); err != nil {
			return explain(f.Path, err)
		}
	}
	return commit(staged)
}

// stage checks what would be replaced, and writes the new content beside it.
func (w Writer) stage(r *replacement) error {
	var content bytes.Buffer
	// What these may replace depends on the settings that they write back.
	if r.Kind >= Network {
		if err := r.Write(&content); err != nil {
			return err
		}
		r.Write = Bytes(content.Bytes())
	}
	if err := w.check(r.File, content.String()); err != nil {
		return err
	}
	return r.create()
}

// resolve follows links to the file that a path names. It reports whether that is a
// stream, which cannot be replaced: a device, a pipe, or a file that the shell opened.
func resolve(path string) (target string, isStream bool) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return path, true
	}
	const mostLinks = 40
	for range mostLinks {
		folder, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(cmp.Or(folder, "."))
		if err != nil {
			break // writing reports it
		}
		if absolute, err := filepath.Abs(folder); err == nil {
			folder = absolute
		}
		if folder == "/dev/fd" || strings.HasPrefix(folder, "/proc/") && filepath.Base(folder) == "fd" {
			return path, true
		}
		path = filepath.Join(folder, name)
		next, err := os.Readlink(path)
		if err != nil {
			break
		}
		if path = next; !filepath.IsAbs(next) {
			path = folder + string(filepath.Separator) + next
		}
	}
	return path, false
}

func (w Writer) writeThrough(f File) error {
	info, err := os.Stat(f.Path)
	if err != nil {
		return err
	}
	if os.SameFile(info, w.StdoutFile) && info.Mode()&fs.ModeDevice == 0 {
		return f.Write(w.Stdout)
	}
	stream, err := os.OpenFile(f.Path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return cmp.Or(writeBuffered(stream, f.Write), stream.Close())
}

func writeBuffered(f *os.File, write func(io.Writer) error) error {
	w := bufio.NewWriter(f)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}

// explain names the path that was asked for, and not the temporary file.
func explain(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot write %s: %w", path, failure.Err)
	}
	if failure, ok := errors.AsType[*os.LinkError](err); ok {
		return fmt.Errorf("cannot write %s: %w", path, failure.Err)
	}
	return err
}

// WriteInto is [Writer.Write] for files in one folder, or in folders directly within it. These
// are made if need be, and one that was made for nothing is removed again.
func (w Writer) WriteInto(folder string, files ...File) (err error) {
	mode := fs.FileMode(0o777)
	if slices.ContainsFunc(files, func(f File) bool { return f.Kind == Private }) {
		mode = 0o700
	}
	folders := []string{folder}
	for _, f := range files {
		folders = append(folders, filepath.Dir(f.Path))
	}
	for _, folder := range folders {
		_, absent := os.Stat(folder)
		if err := os.MkdirAll(folder, mode); err != nil {
			return explain(folder, err)
		}
		defer func() {
			if err != nil && absent != nil {
				_ = os.Remove(folder) // the first error is the one to report
			}
		}()
	}
	return w.Write(files...)
}
