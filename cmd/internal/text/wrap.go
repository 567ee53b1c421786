package text

import (
	"strings"

	"github.com/rivo/uniseg"
)

// Plain removes the colours from text.
func Plain(s string) string {
	for {
		before, rest, found := strings.Cut(s, "\x1b[")
		if !found {
			return s
		}
		_, after, _ := strings.Cut(rest, "m")
		s = before + after
	}
}

// Width is the number of columns that text takes on a terminal.
func Width(s string) int { return uniseg.StringWidth(Plain(s)) }

// Pad fills text with spaces up to a width.
func Pad(s string, width int) string { return s + strings.Repeat(" ", max(0, width-Width(s))) }

// Wrap breaks lines between words so that they fit so many columns, unless that is
// 0. A word that is too long, such as a key, stays whole so that it can be copied.
func Wrap(s string, columns int) string {
	if columns <= 0 {
		return s
	}
	lines := strings.Split(s, "\n")
	for i, line := range lines {
		if Width(line) > columns {
			lines[i] = wrapLine(line, columns)
		}
	}
	return strings.Join(lines, "\n")
}

func wrapLine(line string, columns int) string {
	var out strings.Builder
	hang, used := hanging(Plain(line), columns), 0
	for line != "" {
		rest := strings.TrimLeft(line, " ")
		gap := line[:len(line)-len(rest)]
		word, _, _ := strings.Cut(rest, " ")
		if line = rest[len(word):]; used > hang && used+len(gap)+Width(word) > columns {
			out.WriteByte('\n')
			gap, used = strings.Repeat(" ", hang), 0
		}
		out.WriteString(gap + word)
		used += len(gap) + Width(word)
	}
	return out.String()
}

// hanging is the indent of a line's continuation: under its last column, if wide
// gaps divide it into columns, and otherwise two more than its own.
func hanging(line string, columns int) int {
	body := strings.TrimLeft(line, " ")
	indent := len(line) - len(body)
	if gap := strings.LastIndex(body, "  "); gap >= 0 && indent+Width(body[:gap+2]) <= columns/2 {
		return indent + Width(body[:gap+2])
	}
	return min(indent+2, columns/2)
}

// Align pads the cells of each column to one width. Those whose letter in align is
// r are aligned right. Columns beyond align are left as they are.
func Align(align string, rows [][]string) {
	for i := range align {
		width := 0
		for _, row := range rows {
			width = max(width, Width(row[i]))
		}
		for _, row := range rows {
			if align[i] == 'r' {
				row[i] = Pad("", width-Width(row[i])) + row[i]
			} else {
				row[i] = Pad(row[i], width)
			}
		}
	}
}

// Clip cuts text short, so that it takes at most so many columns.
func Clip(s string, most int) string {
	if Width(s) <= most {
		return s
	}
	kept, width := "", 0
	for chars := uniseg.NewGraphemes(s); chars.Next() && width+chars.Width() < most; {
		kept, width = kept+chars.Str(), width+chars.Width()
	}
	return kept + "…"
}
