package dialect

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// A kind is a type as stellar-core's parser tells them apart in a list.
type kind uint8

const (
	unknown kind = iota // a variable
	text
	integer
	decimal
	exponential // a decimal without a point, as in 1e3
	boolean
	list
	inlineTable
	date
	clock
	localTime
	offsetTime
)

// value reads any value. The fields of an inline table go into t.
func (s *scanner) value(t *table, depth int) (kind, bool) {
	switch c := s.peek(); {
	case depth > maxNesting:
		return unknown, false
	case c == '"' || c == '\'':
		quote := s.rest[:1]
		if len(s.rest) >= 3 && s.rest[1] == c && s.rest[2] == c {
			quote = s.rest[:3]
		}
		_, ok := s.quoted(quote)
		return text, ok
	case s.take("["):
		return list, s.list(depth + 1)
	case s.take("{"):
		return inlineTable, s.inlineTable(t, depth+1)
	}
	return s.scalar()
}

// quoted reads a string, and returns it as it is written.
func (s *scanner) quoted(quote string) (string, bool) {
	body := s.rest[len(quote):]
	for i := 0; i < len(body); i++ {
		switch c := body[i]; {
		case c == '\n' && len(quote) == 1:
			s.rest = body[i:]
			return "", false
		case c == '\n':
			s.line++
		case c == '\\' && quote[0] == '"' && i+1 < len(body) && body[i+1] != '\n':
			if i++; strings.IndexByte(`btnfr"\uU `+"\t", body[i]) < 0 {
				s.refuse(s.line, `this string has an escape that stellar-core does not know, such as \e or \x`, `write a backslash as \\, or put the string in single quotes`)
			}
		case c == quote[0] && strings.HasPrefix(body[i:], quote):
			if s.rest = body[i+len(quote):]; len(quote) == 3 && s.peek() == c {
				s.refuse(s.line, "this string ends in more than three quotes, and stellar-core ends it at the first three", "write the string in the other kind of quotes")
				s.rest = strings.TrimLeft(s.rest, quote)
			}
			return body[:i], true
		}
	}
	s.rest = ""
	return "", false
}

// list reads the items after the opening bracket. The first decides the type of all.
func (s *scanner) list(depth int) bool {
	first, firstLine, reported := unknown, s.line, false
	for s.blanks(); !s.take("]"); s.blanks() {
		k, ok := s.value(&table{}, depth)
		switch {
		case !ok:
			return false
		case k == unknown || reported:
		case first == unknown && k == exponential:
			s.refuse(s.line, "stellar-core cannot read a list that opens with an exponent but no decimal point", "add a decimal point, as in 1.0e3")
			reported = true
		case first == unknown:
			first, firstLine = k, s.line
		case k != first && (first != decimal || k != integer && k != exponential):
			s.refuse(firstLine, "this list mixes values of different types, which stellar-core does not allow", "give every entry the type of the first")
			reported = true
		}
		s.blanks()
		s.take(",")
	}
	return true
}

// inlineTable reads the fields after the opening brace.
func (s *scanner) inlineTable(t *table, depth int) bool {
	for opened, reported := s.line, false; ; {
		if s.atLineEnd() && !reported {
			s.refuse(opened, "this table in braces goes on past the end of the line, which stellar-core does not allow", "write it on one line, or under a header in brackets")
			reported = true
		}
		if s.blanks(); s.take("}") {
			return true
		}
		if !s.take(",") && !s.field(t, depth) {
			return false
		}
	}
}

func (s *scanner) scalar() (kind, bool) {
	const stops = " \t\n,]}#"
	word, variable := s.word(stops)
	if len(word) == len("2006-01-02") && word[4] == '-' && len(s.rest) > 1 && s.rest[0] == ' ' && isDigit(s.rest[1]) {
		s.take(" ")
		word += "T" + s.until(stops)
	}
	switch {
	case variable:
		return unknown, true
	case word == "true" || word == "false":
		return boolean, true
	case strings.EqualFold(word, "true") || strings.EqualFold(word, "false"):
		s.refuse(s.line, "this value has capitals, which stellar-core does not allow", "write true or false")
		return boolean, true
	case word == "":
		return unknown, false
	case len(word) > 4 && isDigit(word[0]) && (word[2] == ':' || word[4] == '-' && isDigit(word[3])):
		return s.moment(word), true
	}
	return s.number(word)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

var momentPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:\d\d:\d\d:\d\d(?:\.\d+)?|(\d{4}-\d\d-\d\d)(?:(T\d\d:\d\d:\d\d(?:\.\d+)?)(Z|[+-]\d\d:\d\d)?)?)$`)
})

func (s *scanner) moment(word string) kind {
	switch m := momentPattern().FindStringSubmatch(word); {
	case m == nil:
		s.refuse(s.line, "stellar-core reads a time only with its seconds, and with T and Z in capitals", "put it in quotes, or write it as in 2015-09-30T12:00:00Z")
		return unknown
	case m[3] != "":
		return offsetTime
	case m[2] != "":
		return localTime
	case m[1] != "":
		return date
	}
	return clock
}

// number leaves most of the form to the parser that has read the file already.
func (s *scanner) number(word string) (kind, bool) {
	digits := strings.TrimLeft(word, "+-")
	switch {
	case digits == "inf" || digits == "nan":
		return decimal, true
	case digits == "" || !isDigit(digits[0]):
		return unknown, false
	case len(word) > 2 && word[0] == '0' && strings.IndexByte("xob", word[1]) >= 0:
		return integer, true
	}
	mantissa, exponent, scaled := strings.Cut(strings.ToLower(digits), "e")
	padded := func(n string) bool { return len(n) > 1 && n[0] == '0' && n[1] != '.' }
	if padded(digits) || padded(strings.TrimLeft(exponent, "+-")) {
		s.refuse(s.line, "this number or its exponent starts with a zero, which stellar-core does not allow", "write it without the zero, or without an exponent")
	}
	k := exponential
	if strings.Contains(mantissa, ".") {
		k = decimal
	} else if !scaled {
		return integer, true
	}
	const leastNormal = 0x1p-1022
	if f, _ := strconv.ParseFloat(strings.ReplaceAll(digits, "_", ""), 64); math.IsInf(f, 0) || f < leastNormal && strings.ContainsAny(mantissa, "123456789") {
		s.refuse(s.line, "this number is too large or too small for stellar-core to read", "write a number of ordinary size")
	}
	return k, true
}
