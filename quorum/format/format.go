// Package format reads and writes the files in which quorum configurations are
// kept, and lays them over each other to make one network.
//
// [Read] tells a file's format from its content and returns a [Document].
// [Merge] makes a network of documents, and [Write] writes one out.
package format

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/stellar/container"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// Options change how a file is read.
type Options struct {
	Format Format   // Auto detects it from the content
	Fields []string // further attributes to keep in [quorum.Node.Fields]

	// Lenient reads on in a stellar-core.cfg whose quorum set cannot be told,
	// so that all its faults can be listed. [Merge] refuses such a document.
	Lenient bool

	// ReportsSuffice accepts a node's report that has no quorum set, such as a log
	// file or /info, for another file to give the set.
	ReportsSuffice bool

	// Part is the NAME of FILE#NAME, which chooses among the configs in a YAML file
	// or a script.
	Part string
}

// Unnamed is the identity of a file's own node when the file does not give it.
const Unnamed = corecfg.Unnamed

// A Document is the content of one file.
type Document struct {
	Name          string
	Format        Format
	Nodes         []quorum.Node
	Organizations []Organization

	Self      string   // the node whose own file this is, if it is one's; may be Unnamed
	Generated bool     // Self's set was generated from qualities
	Warnings  []string // what was assumed or passed over in reading

	// Date is when a snapshot was taken, or zero if the file does not say.
	Date time.Time
	// NetworkID is the SHA-256 of the network's passphrase in base64, or "".
	NetworkID string

	// What the reader knows beyond the nodes, such as a stellar-core.cfg as written.
	attached //nolint:unused // corecfg reaches it through a promoted method

	selves      []string // set when several nodes run the file
	owner       string   // the organisation of nodes that have no home domain
	contacts    []string // those of the owner
	abbreviated bool     // identities may be names or key prefixes
	aligned     bool     // those that other files explain have been replaced
	emptySets   bool     // some set was read that has a threshold but no members

	unplaced bool            // its entries have yet to be matched with other files' nodes
	named    map[string]bool // those that have a name and no key
}

// A Kind says what a document is, whatever its format.
type Kind uint8

// The kinds.
const (
	KindNames     Kind = iota // names and organisations, without quorum sets
	KindSnapshot              // the quorum sets of a network, and no node's own file
	KindConfig                // what one node is set to trust
	KindReport                // a running node's own output
	KindPublished             // a stellar.toml
)

// Kind tells what the document is.
func (d *Document) Kind() Kind {
	switch {
	case d.Format == StellarTOML:
		return KindPublished
	case d.Self != "" && d.Format == CoreJSON:
		return KindReport
	case d.Self != "":
		return KindConfig
	case d.HasSets():
		return KindSnapshot
	}
	return KindNames
}

// HasSets reports whether any quorum set was read, be it one without members.
func (d *Document) HasSets() bool {
	return d.emptySets || slices.ContainsFunc(d.Nodes, func(n quorum.Node) bool { return n.QuorumSet != nil })
}

// Abbreviated reports whether identities may be stellar-core's names or key
// prefixes. [Align] replaces those that it can.
func (d *Document) Abbreviated() bool { return d.abbreviated }

func networkID(passphrase string) string {
	if passphrase == "" {
		return ""
	}
	sum := sha256.Sum256([]byte(passphrase))
	return base64.StdEncoding.EncodeToString(sum[:])
}

type attached = corecfg.Attached //nolint:unused // see Document

// An Organization names the owner of some validators.
type Organization struct {
	ID         string
	Name       string
	Validators []string
	HomeDomain string
	Contacts   []string // e-mail addresses first, then web pages and accounts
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

// Read reads one file, which may be compressed with gzip. The name is used in
// errors. Neither the document nor an error holds a secret seed. A file that holds
// several different configs is an error, unless [Options.Part] chooses one.
func Read(name string, r io.Reader, opts Options) (*Document, error) {
	docs, err := (&source{name: name, Options: opts}).documents(r)
	if err != nil {
		return nil, err
	}
	return docs[0], nil
}

// ReadAll is [Read] for each of the configs in a file. If there are several, each
// document is called FILE#NAME.
func ReadAll(name string, r io.Reader, opts Options) ([]*Document, error) {
	return (&source{name: name, Options: opts, every: true}).documents(r)
}

func (s *source) documents(r io.Reader) (_ []*Document, err error) {
	if s.Format, err = Parse(string(s.Format)); err != nil {
		return nil, err
	}
	doc, failure := s.readFrom(r)
	if failure != nil {
		if container.IsText(s.name) && s.text != "" {
			failure = s.described()
		}
		if failure.Cause = keytext.Hide(failure.Cause); s.latin1 {
			failure.Cause += " (the file is not UTF-8, which may be the cause)"
		}
		return nil, failure
	}
	if s.parts == nil {
		doc.Name, s.parts = s.name, []*Document{doc}
		corecfg.OriginOf(doc).Rewritable = doc.Format != CoreConfig && slices.Contains(Writable(), doc.Format)
		if s.Part != "" {
			s.warnf("the file holds no config inside it, so the name after the # was not used")
		}
	}
	s.parts[0].emptySets = s.emptySets
	s.parts[0].Warnings = append(s.warnings, s.parts[0].Warnings...)
	return s.parts, nil
}

// A source is a file being read.
type source struct {
	Options
	name     string
	text     string
	raw      string // text with the line ends, padding and stray bytes that stellar-core would see
	marked   bool   // it has a byte-order mark or is in UTF-16
	latin1   bool   // it is not valid UTF-8
	warnings []string

	emptySets bool

	inner bool        // it is a config inside another file
	every bool        // all such configs are wanted
	parts []*Document // those that were read

	frame *container.Frame // where an inner text lies, or nil

	ids      map[string]string // each identity as typed, and as checked
	entries  int
	setLimit int // what entries may reach in the set being read, or 0
}

// line is a line of the text as a message cites it, which is as a line of the outer file.
func (s *source) line(n int) int { return s.frame.Line(n) }

// lineAt is line for an offset in the text.
func (s *source) lineAt(offset int) int { return s.line(s.errorAt(offset, "").Line) }

func (s *source) errorf(format string, args ...any) *Error {
	return &Error{File: s.name, Cause: fmt.Sprintf(format, args...)}
}

func (s *source) errorAt(offset int, cause string) *Error {
	before := s.text[:offset]
	line := before[strings.LastIndexByte(before, '\n')+1:]
	return &Error{File: s.name, Line: strings.Count(before, "\n") + 1, Column: utf8.RuneCountInString(line) + 1, Cause: cause}
}

func (s *source) warnf(format string, args ...any) {
	const most = 10
	if len(s.warnings) < most {
		s.warnings = append(s.warnings, keytext.Hide(fmt.Sprintf(format, args...)))
	} else if len(s.warnings) == most {
		s.warnings = append(s.warnings, "there are more warnings, which are left out")
	}
}
