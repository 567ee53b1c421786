// Package jsonscan reads JSON in one pass, without reflection or copying, and
// knows where each value is. Snapshots are mostly fields that no analysis
// needs, and decoding them with encoding/json takes longer than the analysis.
package jsonscan

import (
	"fmt"
	"iter"
	"strings"
)

// maxDepth is far above any real file and far below what exhausts a stack.
const maxDepth = 200

// An Error is a fault at a byte offset.
type Error struct {
	Offset int
	Cause  string
}

// A Scanner walks a JSON text. After the first error every method returns a
// zero value and every loop ends, so a caller checks Err once, at the end.
type Scanner struct {
	text  string
	pos   int
	depth int
	err   *Error
}

// New returns a scanner at the given offset.
func New(text string, offset int) *Scanner { return &Scanner{text: text, pos: offset} }

// Err returns the first error, or nil.
func (s *Scanner) Err() *Error { return s.err }

// Offset is where the next value starts.
func (s *Scanner) Offset() int {
	s.Peek()
	return s.pos
}

// Rest is the text from the next value on.
func (s *Scanner) Rest() string { return s.text[s.Offset():] }

// Since is the text read from the given offset on.
func (s *Scanner) Since(offset int) string { return s.text[offset:s.pos] }

// Advance passes over n bytes that the caller knows to be one valid value.
func (s *Scanner) Advance(n int) { s.pos += n }

// Rewind leaves the object or list that the scanner is in, back to its start.
func (s *Scanner) Rewind(start int) {
	if s.err == nil {
		s.pos = start
		s.depth--
	}
}

// Fail records an error at an offset, unless there is one already.
func (s *Scanner) Fail(offset int, cause string) {
	if s.err == nil {
		s.err = &Error{offset, cause}
	}
	s.pos = len(s.text)
}

// Peek returns the first byte of the next token, or 0 at the end.
func (s *Scanner) Peek() byte {
	text, i := s.text, s.pos
	for ; i < len(text); i++ {
		if c := text[i]; c > ' ' || c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			s.pos = i
			return c
		}
	}
	s.pos = i
	return 0
}

// Expected fails at the next token. It names the token's kind and never quotes
// it, since the text may hold a secret.
func (s *Scanner) Expected(what string) {
	found := "something else"
	switch c := s.Peek(); {
	case s.pos == len(s.text):
		s.Fail(s.pos, "the input ends where "+what+" should follow; is it truncated?")
		return
	case c == '"':
		found = "a string"
	case c == '{':
		found = "an object"
	case c == '[':
		found = "a list"
	case c == '-' || c >= '0' && c <= '9':
		found = "a number"
	case strings.HasPrefix(s.Rest(), "null"):
		found = "null"
	case strings.HasPrefix(s.Rest(), "true"), strings.HasPrefix(s.Rest(), "false"):
		found = "true or false"
	case strings.IndexByte("}],:'/", c) >= 0:
		found = fmt.Sprintf("%q", c)
	}
	s.Fail(s.pos, "expected "+what+", found "+found)
}

// End fails unless only white space is left.
func (s *Scanner) End() {
	if s.Peek(); s.pos < len(s.text) {
		s.Expected("the end of the input")
	}
}

func (s *Scanner) take(c byte) bool {
	return s.char(c) || s.Peek() == c && s.char(c)
}

// open enters an object or list and reports whether it has a first member.
func (s *Scanner) open(opener, closer byte, what string) bool {
	if !s.take(opener) {
		s.Expected(what)
		return false
	}
	if s.depth == maxDepth {
		s.Fail(s.pos-1, fmt.Sprintf("the JSON is nested more than %d levels deep", maxDepth))
		return false
	}
	if s.take(closer) {
		return false
	}
	s.depth++
	return true
}

// more reports whether another member follows.
func (s *Scanner) more(closer byte) bool {
	if s.take(',') {
		if comma := s.pos - 1; s.Peek() == closer {
			s.Fail(comma, "JSON allows no comma after the last entry")
			return false
		}
		return true
	}
	if !s.take(closer) {
		s.Expected(fmt.Sprintf("a comma or %q", closer))
	}
	s.depth--
	return false
}

func (s *Scanner) key() string {
	if s.Peek() != '"' {
		s.Expected("a field name in double quotes")
		return ""
	}
	key := s.quoted()
	if !s.take(':') {
		s.Expected("a colon")
	}
	return key
}

// Object yields each field's name. The loop body must read or skip the value.
func (s *Scanner) Object() iter.Seq[string] {
	return func(yield func(string) bool) {
		for ok := s.open('{', '}', "an object"); ok; ok = s.more('}') {
			if key := s.key(); s.err != nil || !yield(key) {
				return
			}
		}
	}
}

// Array yields each element's index. The loop body must read or skip it.
func (s *Scanner) Array() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, ok := 0, s.open('[', ']', "a list"); ok; i, ok = i+1, s.more(']') {
			if !yield(i) {
				return
			}
		}
	}
}

// Skip checks the next value and passes over it.
func (s *Scanner) Skip() {
	switch c := s.Peek(); c {
	case '"':
		s.quoted()
	case '{':
		for ok := s.open('{', '}', ""); ok; ok = s.more('}') {
			s.key()
			s.Skip()
		}
	case '[':
		for ok := s.open('[', ']', ""); ok; ok = s.more(']') {
			s.Skip()
		}
	default:
		s.Scalar()
	}
}
