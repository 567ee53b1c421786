package container

import (
	"cmp"
	"slices"
	"strings"
)

// A Frame says where a config lies in its file. A nil frame is that of a whole file.
type Frame struct {
	File string
	Name string // as in FILE#NAME

	// Fixed says why the config cannot be edited in place, or is "". If it can, its lines
	// are consecutive lines of the file.
	Fixed string

	Partial  bool     // it has only some of the node's options
	Warnings []string // what was assumed in taking the config out, with the file's lines

	Slips         []Slip
	DefaultSafety bool // the chart that writes the config cannot set FAILURE_SAFETY

	first  int
	table  []int // the line of each line, where they do not follow first
	indent string
	dollar string // how a $ that starts no variable is written
	outer  string
}

// Line returns the file's line for a line of the config. Line 0, which is the config as
// a whole, becomes its first.
func (f *Frame) Line(n int) int {
	switch {
	case f == nil:
		return n
	case f.table != nil:
		return f.table[min(max(n, 1), len(f.table))-1]
	}
	return f.first + max(n, 1) - 1
}

// Column returns the file's column for a column of the config, as far as that can be told.
func (f *Frame) Column(n int) int {
	switch {
	case f == nil:
		return n
	case f.Fixed != "":
		return 1
	}
	return len(f.indent) + max(n, 1)
}

// Outer returns the whole file, secrets and all.
func (f *Frame) Outer() string { return f.outer }

// Write returns a new line of the config as the file must have it. It refuses one that a
// shell or a template engine would act on, since names in it may come from anyone.
func (f *Frame) Write(line string) (written string, ok bool) {
	if f == nil || line == "" {
		return line, true
	}
	active := []string{"{{", "{%", "{#", "%{", "<%", "${"}
	if f.dollar != "$" {
		active = append(active, "$(", "`", `\`)
	}
	return f.indent + strings.ReplaceAll(line, "$", f.dollar), !slices.ContainsFunc(active, func(mark string) bool { return strings.Contains(line, mark) })
}

// A piece is some text of a file, as the program that is handed it sees it.
type piece struct {
	text string
	Frame
}

// fragment returns a piece that is appended to some other text, so that a line at its top
// would land in that text's last table.
func (p piece) fragment() piece {
	p.Fixed, p.Partial = "it is appended to another file", true
	return p
}

func (p piece) lines() []string { return slices.Collect(strings.Lines(p.text)) }

// slice returns the lines from first to last, without an indent.
func (p piece) slice(lines []string, first, last int, indent string) piece {
	var text strings.Builder
	for _, line := range lines[first-1 : last] {
		text.WriteString(line[min(len(indent), len(line)-len(strings.TrimLeft(line, " "))):])
	}
	inner := piece{text.String(), p.Frame}
	inner.first, inner.indent = p.Line(first), p.indent+indent
	if p.table != nil {
		inner.table = []int{inner.first}
		for n := first + 1; n <= last; n++ {
			inner.table = append(inner.table, p.Line(n))
		}
	}
	return inner
}

// decoded returns text that was written from a line on with quotes or folding. Each of its
// lines is placed where its longest word next occurs.
func (p piece) decoded(lines []string, first int, text string) piece {
	const reach = 50 // lines to look ahead
	inner := piece{text, Frame{dollar: p.dollar, Partial: p.Partial, Fixed: cmp.Or(p.Fixed, "it is written as a quoted or folded string")}}
	at, column := min(first, len(lines))-1, 0
	for line := range strings.Lines(text + "\n") {
		word := longestWord(line)
		for i, from := at, column; i < min(at+reach, len(lines)) && word != ""; i, from = i+1, 0 {
			if n := strings.Index(lines[i][from:min(len(lines[i]), from+4096)], word); n >= 0 {
				at, column = i, from+n+len(word)
				break
			}
		}
		inner.table = append(inner.table, p.Line(at+1))
	}
	return inner
}

func longestWord(line string) (longest string) {
	for word := range strings.FieldsFuncSeq(line, endsWord) {
		if len(word) > len(longest) {
			longest = word
		}
	}
	return longest
}

func isNameByte(c byte) bool { return c|0x20-'a' < 26 || c-'0' < 10 || c == '_' }

func endsWord(r rune) bool { return r > 'z' || !isNameByte(byte(r)) }
