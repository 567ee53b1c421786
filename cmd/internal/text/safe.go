// Package text writes for terminals: safe names, colour, widths and wrapping. Every
// string that came from an input passes through [Safe] on its way there.
package text

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/quorate/quorate/internal/base/keytext"
)

// Safe makes a string from an input safe for one line of a terminal: control
// and direction-changing characters become visible escapes. So does the start of a
// command to a CI runner, which watches the output of every step.
func Safe(s string) string {
	if s = strings.ReplaceAll(s, "##[", `##\x5b`); strings.HasPrefix(strings.TrimSpace(s), "::") {
		s = strings.Replace(s, ":", `\x3a`, 1)
	}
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

// Lines is Safe for an error message, which may have several lines. It also
// hides a secret seed, or a password in a URL, which may have been typed as an argument.
func Lines(s string) string {
	lines := strings.Split(keytext.HideURLs(keytext.Hide(s)), "\n")
	for i, line := range lines {
		lines[i] = Safe(strings.ReplaceAll(line, "\t", "  "))
	}
	return strings.TrimRight(strings.Join(lines, "\n"), "\n")
}

// Cell makes a string from an input safe for a CSV cell, which a spreadsheet
// would otherwise run as a formula.
func Cell(s string) string {
	if s = Safe(s); s != "" && strings.ContainsRune("=+-@", rune(s[0])) {
		return "'" + s
	}
	return s
}
