package dialect

import (
	"strings"

	"github.com/quorate/quorate/internal/base/cite"
	"github.com/quorate/quorate/internal/base/tomltree"
)

// Bytes returns the problems in a file's line ends and padding. raw is the file as
// stellar-core sees it, and text is what was read in its place.
func Bytes(raw, text string) (problems []Problem) {
	body := strings.TrimRight(raw, "\x00\x1a")
	if len(body) == len(raw) && strings.Count(raw, "\r") == strings.Count(raw, "\r\n") {
		return nil
	}
	breaks := func(s string) int { return strings.Count(strings.TrimRight(s, "\r\n"), "\n") }
	masked, _ := maskTags(body)
	stray, endsInComment := strayReturn(masked, breaks(text) > breaks(body))
	if stray >= 0 {
		p := Problem{
			Line:  strings.Count(body[:stray], "\n") + 1,
			Cause: cite.Plain("this line ends in a carriage return alone, which stellar-core does not take for the end of a line"),
			Fix:   "save the file with LF or CRLF line ends",
		}
		if strings.HasPrefix(body[stray:], "\r\r\n") {
			p.Cause = cite.Plain("this line ends in two carriage returns and a line feed, which stellar-core cannot read")
		}
		problems = append(problems, p)
	}
	if len(body) < len(raw) && !endsInComment {
		p := Problem{Line: strings.Count(text, "\n") + 1, Fix: "remove the bytes after the last line"}
		p.Cause = cite.Plain("the file ends in NUL bytes, which stellar-core cannot read")
		if raw[len(body)] != 0 {
			p.Cause = cite.Plain("the file ends in Ctrl-Z, the end-of-file mark of DOS, which stellar-core cannot read")
		}
		problems = append(problems, p)
	}
	return problems
}

// strayReturn finds the first CR that is not half of a CRLF and does harm, or -1. In a
// comment it does harm only if it was taken to end the line, since stellar-core takes
// what follows for more of the comment.
func strayReturn(s string, endsLines bool) (offset int, endsInComment bool) {
	offset = -1
	for i := 0; i < len(s); {
		n, found := 1, -1
		switch s[i] {
		case '"', '\'':
			n = tomltree.TokenLength(s[i:])
		case '#':
			comment, _, ends := strings.Cut(s[i:], "\n")
			n, endsInComment = len(comment), !ends
			if at := strings.IndexByte(strings.TrimRight(comment, "\r \t"), '\r'); at >= 0 && endsLines {
				found = i + at
			}
		case '\r':
			// A tag may trim the space after it.
			if !strings.HasPrefix(s[i:], "\r\n") && (i == 0 || s[i-1] != filler) {
				found = i
			}
		}
		if offset < 0 {
			offset = found
		}
		i += n
	}
	return offset, endsInComment
}
