// Package format reads the files in which quorum configurations are kept, and
// lays them over each other to make one network.
package format

import (
	"fmt"
	"io"
	"strings"

	"github.com/quorate/quorate/quorum"
)

// A Format is a kind of file. Its value is its name on the command line.
type Format string

// The formats.
const (
	Auto        Format = ""
	Stellarbeat Format = "stellarbeat"
)

// Options change how a file is read.
type Options struct {
	Format Format   // Auto detects it from the content
	Fields []string // further attributes to keep in [quorum.Node.Fields]
}

// A Document is the content of one file.
type Document struct {
	Name          string
	Format        Format
	Nodes         []quorum.Node
	Organizations []Organization
}

// An Organization names the owner of some validators.
type Organization struct {
	ID         string
	Name       string
	Validators []string
}

// An Error says which file could not be read, where and why.
type Error struct {
	File         string
	Line, Column int // from 1; 0 when the cause has no one place
	Cause        string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Cause
	}
	return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Cause)
}

// Read reads one file. The name is used in errors.
func Read(name string, r io.Reader, opts Options) (*Document, error) {
	text, err := readText(r)
	if err != nil {
		return nil, &Error{File: name, Cause: err.Error()}
	}
	src := source{name, text}
	if strings.TrimSpace(text) == "" {
		return nil, &Error{File: name, Cause: "the input is empty"}
	}
	if opts.Format != Auto && opts.Format != Stellarbeat {
		return nil, fmt.Errorf("unknown format %q", opts.Format)
	}
	return readStellarbeat(src, opts)
}

// A source is the decoded text of a file.
type source struct{ name, text string }

func (s source) errorAt(offset int, cause string) *Error {
	before := s.text[:offset]
	line := before[strings.LastIndexByte(before, '\n')+1:]
	return &Error{File: s.name, Line: strings.Count(before, "\n") + 1, Column: len([]rune(line)) + 1, Cause: cause}
}
