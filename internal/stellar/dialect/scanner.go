package dialect

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/cite"
	"github.com/quorate/quorate/internal/base/tomltree"
)

// A scanner walks the statements of a file. It reads on past what only newer parsers allow.
type scanner struct {
	rest      string
	line      int
	problems  []Problem
	templated []int // lines with a tag or a variable
	lostAt    int   // the first line that fits no grammar, or 0
}

// A table is what must be remembered of one to judge later headers and dotted keys.
type table struct {
	line   int
	inList bool              // it is the last of a list of tables
	fields map[string]*table // nil for a field that is no table
}

func (t *table) set(name string, field *table) *table {
	if t.fields == nil {
		t.fields = map[string]*table{}
	}
	t.fields[name] = field
	return field
}

// child returns the table of this name, which is made if need be.
func (t *table) child(name string, line int) *table {
	if child := t.fields[name]; child != nil {
		return child
	}
	return t.set(name, &table{line: line})
}

func (s *scanner) refuse(since int, cause, fix string) { s.refuseCiting(since, cite.Plain(cause), fix) }

func (s *scanner) refuseCiting(since int, cause cite.Text, fix string) {
	if n := len(s.problems); n < maxProblems && (n == 0 || s.problems[n-1].Line != s.line) {
		s.problems = append(s.problems, Problem{s.line, cause, fix, since})
	}
}

func (s *scanner) peek() byte {
	if s.rest == "" {
		return '\n'
	}
	return s.rest[0]
}

func (s *scanner) take(prefix string) (found bool) {
	s.rest, found = strings.CutPrefix(s.rest, prefix)
	return found
}

// until takes the text before the first of some bytes.
func (s *scanner) until(stops string) (text string) {
	n := strings.IndexAny(s.rest, stops)
	if n < 0 {
		n = len(s.rest)
	}
	text, s.rest = s.rest[:n], s.rest[n:]
	return text
}

// word is until for bare text, which may be a variable.
func (s *scanner) word(stops string) (word string, variable bool) {
	word = s.until(stops)
	if variable = tomltree.IsTemplate(word) || strings.IndexByte(word, filler) >= 0; variable {
		s.templated = append(s.templated, s.line)
	}
	return word, variable
}

func (s *scanner) spaces() {
	for s.peek() == ' ' || s.peek() == '\t' {
		s.rest = s.rest[1:]
	}
}

// atLineEnd skips spaces and a comment, and reports whether the line ends there.
func (s *scanner) atLineEnd() bool {
	if s.spaces(); s.peek() == '#' {
		s.until("\n")
	}
	return s.peek() == '\n'
}

// blanks skips spaces, comments and line ends.
func (s *scanner) blanks() {
	for s.atLineEnd() && s.take("\n") {
		s.line++
	}
}

func (s *scanner) file() {
	root := &table{}
	current := root
	for s.blanks(); s.rest != ""; s.blanks() {
		var ok bool
		if s.take("[") {
			current, ok = s.header(root)
		} else {
			ok = s.field(current, 0)
		}
		if !ok || !s.atLineEnd() {
			s.lostAt = cmp.Or(s.lostAt, s.line)
			s.word("\n")
		}
	}
}

// key reads a name with its dotted parts.
func (s *scanner) key() (parts []string, ok bool) {
	for {
		var part string
		if s.spaces(); s.peek() == '"' || s.peek() == '\'' {
			if part, ok = s.quoted(s.rest[:1]); !ok {
				return nil, false
			} else if part == "" {
				s.refuse(s.line, "this name is empty, which stellar-core does not allow", "write a name between the quotes")
			} else if plain, err := strconv.Unquote(`"` + part + `"`); err == nil {
				part = plain
			}
		} else if part, _ = s.word(" \t\n.=[]#"); part == "" {
			return nil, false
		}
		parts = append(parts, part)
		if s.spaces(); !s.take(".") {
			return parts, true
		}
	}
}

func (s *scanner) header(root *table) (*table, bool) {
	list := s.take("[")
	parts, ok := s.key()
	if ok && s.peek() == '=' {
		s.refuse(s.line, "this table's name has an equals sign, which stellar-core allows only in quotes", "put that part of the name in quotes")
	}
	if !ok || !s.take("]") || list && !s.take("]") {
		return &table{}, false
	}
	parent, name := root, parts[len(parts)-1]
	for _, part := range parts[:len(parts)-1] {
		parent = parent.child(part, s.line)
	}
	if list {
		return parent.set(name, &table{line: s.line, inList: true}), true
	}
	if old := parent.fields[name]; old != nil && len(old.fields) == 0 {
		cause := cite.Line("this table is already opened on ", old.line, ", and stellar-core does not open an empty table twice")
		s.refuseCiting(old.line, cause, "remove the first of the two")
	}
	return parent.child(name, s.line), true
}

// field reads NAME=value.
func (s *scanner) field(t *table, depth int) bool {
	parts, ok := s.key()
	if !ok || !s.take("=") {
		return false
	}
	for _, part := range parts[:len(parts)-1] {
		if t = t.child(part, s.line); t.inList {
			s.refuse(t.line, "this dotted name leads into a list of tables, which stellar-core does not allow", "move the field below the header of its entry")
		}
	}
	s.spaces()
	inner := &table{line: s.line}
	k, ok := s.value(inner, depth)
	if k != inlineTable {
		inner = nil
	}
	t.set(parts[len(parts)-1], inner)
	return ok
}
