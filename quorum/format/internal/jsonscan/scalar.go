package jsonscan

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"
)

// Null passes over a null and reports whether there was one.
func (s *Scanner) Null() bool { return s.Peek() == 'n' && s.word("null") }

func (s *Scanner) word(w string) bool {
	if !strings.HasPrefix(s.text[s.pos:], w) {
		return false
	}
	s.pos += len(w)
	return true
}

func (s *Scanner) char(c byte) bool {
	if s.pos == len(s.text) || s.text[s.pos] != c {
		return false
	}
	s.pos++
	return true
}

// Bool reads true or false.
func (s *Scanner) Bool() bool {
	if s.Peek(); s.word("true") {
		return true
	}
	if !s.word("false") {
		s.Expected("true or false")
	}
	return false
}

// Text reads a string.
func (s *Scanner) Text() string {
	if s.Peek() != '"' {
		s.Expected("a string")
		return ""
	}
	return s.quoted()
}

// Scalar reads a string, number or boolean as text, and null as "".
func (s *Scanner) Scalar() string {
	switch c := s.Peek(); {
	case c == '"':
		return s.quoted()
	case c == '-' || c >= '0' && c <= '9':
		return s.number()
	case s.word("true"):
		return "true"
	case s.word("false"):
		return "false"
	case !s.word("null"):
		s.Expected("a string, a number, true, false or null")
	}
	return ""
}

// Count reads a whole number that is not negative. A huge one, which some
// producers use for "never", saturates at the largest 32-bit integer.
func (s *Scanner) Count() int {
	if c := s.Peek(); c != '-' && (c < '0' || c > '9') {
		s.Expected("a whole number")
		return 0
	}
	start := s.pos
	f, _ := strconv.ParseFloat(s.number(), 64) // out of range gives infinity
	if f < 0 || f != math.Trunc(f) {
		s.Fail(start, "expected a whole number that is not negative")
		return 0
	}
	return int(min(f, math.MaxInt32))
}

func (s *Scanner) number() string {
	start := s.pos
	s.char('-')
	ok := s.char('0') || s.digits()
	if ok && s.char('.') {
		ok = s.digits()
	}
	if ok && (s.char('e') || s.char('E')) {
		_ = s.char('+') || s.char('-')
		ok = s.digits()
	}
	if !ok {
		s.Expected("a digit")
		return ""
	}
	return s.text[start:s.pos]
}

func (s *Scanner) digits() bool {
	text, i := s.text, s.pos
	for i < len(text) && text[i]-'0' <= 9 {
		i++
	}
	found := i > s.pos
	s.pos = i
	return found
}

// special marks the bytes at which a string needs a closer look.
var special = func() (t [256]bool) {
	for c := range ' ' {
		t[c] = true
	}
	t['"'], t['\\'] = true, true
	return t
}()

// quoted reads the string whose opening quote is at the current position.
func (s *Scanner) quoted() string {
	text, start, escaped := s.text, s.pos, false
	for i := start + 1; i < len(text); i++ {
		c := text[i]
		switch {
		case !special[c]:
		case c == '\\':
			escaped = true
			i++
		case c != '"':
			s.Fail(i, "a string holds a line break or control character; is a closing quote missing?")
			return ""
		default:
			s.pos = i + 1
			if escaped {
				return s.unescape(start)
			}
			return text[start+1 : i]
		}
	}
	s.Fail(len(text), "the input ends inside a string; is it truncated?")
	return ""
}

func (s *Scanner) unescape(start int) (out string) {
	if json.Unmarshal([]byte(s.text[start:s.pos]), &out) != nil {
		s.Fail(start, "a string holds an invalid backslash escape")
	}
	return out
}
