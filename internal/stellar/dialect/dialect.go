// Package dialect finds what stellar-core's TOML parser refuses in a file that a
// current parser reads. That parser is cpptoml, which predates TOML 1.0.
//
// What a template will put on a line is not known, so such lines are not judged.
package dialect

import (
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/cite"
)

// A Problem is a place at which stellar-core's parser stops. It never quotes a value.
type Problem struct {
	Line  int
	Cause cite.Text
	Fix   string

	since int // the first line on which it depends
}

const (
	maxProblems = 100
	maxNesting  = 200
)

// Syntax returns the problems in a text whose lines end in LF, at most one for a line.
func Syntax(text string) []Problem {
	s := &scanner{line: 1}
	s.rest, s.templated = maskTags(text)
	s.file()
	slices.Sort(s.templated)
	// The grammar knows no templates, so in one it cannot tell why it lost its way.
	if len(s.templated) == 0 && s.lostAt > 0 {
		cause := cite.Plain("stellar-core's TOML parser cannot read this line")
		const fix = "write it as NAME=value or [NAME], with other characters in quotes"
		s.problems = append(s.problems, Problem{Line: s.lostAt, Cause: cause, Fix: fix})
	}
	problems := slices.DeleteFunc(s.problems, func(p Problem) bool {
		i, _ := slices.BinarySearch(s.templated, p.since)
		return i < len(s.templated) && s.templated[i] <= p.Line
	})
	slices.SortStableFunc(problems, func(a, b Problem) int { return a.Line - b.Line })
	return slices.CompactFunc(problems, func(a, b Problem) bool { return a.Line == b.Line })
}

// filler replaces the text of a template's tag. It reads as a variable.
const filler = '$'

// maskTags overwrites the tags of templates, whose quotes and brackets are not
// TOML's, and returns the lines that they touch.
func maskTags(text string) (masked string, lines []int) {
	tags := [][2]string{{"${", "}"}, {"$(", ")"}, {"%{", "}"}, {"{{", "}}"}, {"{%", "%}"}, {"{#", "#}"}, {"<%", "%>"}}
	tags = slices.DeleteFunc(tags, func(tag [2]string) bool { return !strings.Contains(text, tag[0]) })
	if len(tags) == 0 {
		return text, nil
	}
	out := []byte(text)
	for i, line := 0, 1; i < len(text); i++ {
		if text[i] == '\n' {
			line++
		}
		t := slices.IndexFunc(tags, func(tag [2]string) bool { return strings.HasPrefix(text[i:], tag[0]) })
		if t < 0 {
			continue
		}
		n := strings.Index(text[i+2:], tags[t][1])
		if n < 0 {
			tags = slices.Delete(tags, t, t+1) // so that no search is made twice
			continue
		}
		lines = append(lines, line)
		for end := i + 2 + n + len(tags[t][1]); i < end; i++ {
			if text[i] == '\n' {
				line++
				lines = append(lines, line)
			} else {
				out[i] = filler
			}
		}
		i--
	}
	return string(out), lines
}
