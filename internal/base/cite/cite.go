// Package cite keeps the line that a message cites as a number until the message is shown.
// A config inside another file has lines of its own, which then become that file's.
package cite

import "strconv"

// A Text is a message that may cite one line.
type Text struct {
	Before string
	Line   int // or 0
	After  string
}

// Plain is a message that cites no line.
func Plain(words string) Text { return Text{Before: words} }

// Line is the message: before, "line N", after.
func Line(before string, line int, after string) Text { return Text{before, line, after} }

// String is the message with its line as it is.
func (t Text) String() string { return t.In(func(line int) int { return line }) }

// In is the message with its line as lineOf numbers it.
func (t Text) In(lineOf func(int) int) string {
	if t.Line == 0 {
		return t.Before + t.After
	}
	return t.Before + "line " + strconv.Itoa(lineOf(t.Line)) + t.After
}
