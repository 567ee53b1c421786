// Package render turns results into text for people and JSON for programs.
// Every string that came from an input passes through [Text] on its way to a
// terminal.
package render

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/quorate/quorate/internal/keytext"
)

// Text makes a string from an input safe for one line of a terminal: control
// and direction-changing characters become visible escapes.
func Text(s string) string {
	if strings.IndexFunc(s, unsafeRune) < 0 {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if unsafeRune(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func unsafeRune(r rune) bool {
	return r < ' ' || r >= 0x7f &&
		(r == unicode.ReplacementChar || unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control))
}

// Lines is Text for an error message, which may have several lines. It also
// hides a secret seed, or a password in a URL, which may have been typed as an argument.
func Lines(s string) string {
	lines := strings.Split(keytext.HideURLs(keytext.Hide(s)), "\n")
	for i, line := range lines {
		lines[i] = Text(strings.ReplaceAll(line, "\t", "  "))
	}
	return strings.TrimRight(strings.Join(lines, "\n"), "\n")
}

// Cell makes a string from an input safe for a CSV cell, which a spreadsheet
// would otherwise run as a formula.
func Cell(s string) string {
	if s = Text(s); s != "" && strings.ContainsRune("=+-@", rune(s[0])) {
		return "'" + s
	}
	return s
}

// Count writes "1 node" or "5,103 nodes".
func Count(n int, noun string) string {
	if n != 1 {
		noun = Plural(noun)
	}
	return Thousands(strconv.Itoa(n)) + " " + noun
}

// Plural is the plural of a regular noun.
func Plural(noun string) string {
	if stem, ok := strings.CutSuffix(noun, "ry"); ok {
		return stem + "ries"
	}
	return noun + "s"
}

// Thousands groups decimal digits by threes.
func Thousands(digits string) string {
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}
