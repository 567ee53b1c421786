package corelog

import "strings"

// Holds reports whether some line of text is one that stellar-core logged. A line
// that is quoted, or stands in a comment, is not.
func Holds(text string) bool {
	// Few lines of any other input have one of these, so few are looked at.
	for _, mark := range [...]string{"INFO", "WARN", "ERROR", "FATAL", "DEBUG", "TRACE", "subservice"} {
		for rest := text; ; {
			i := strings.Index(rest, mark)
			if i < 0 {
				break
			}
			start, end := strings.LastIndexAny(rest[:i], "\r\n\x00")+1, len(rest)
			if n := strings.IndexAny(rest[i:], "\r\n\x00"); n >= 0 {
				end = i + n
			}
			if end-start <= maxLine && isLogged(rest[start:end]) {
				return true
			}
			rest = rest[end:]
		}
	}
	return false
}

func isLogged(line string) bool {
	r := record{text: line}
	r.unwrapAll()
	h, ok := r.header()
	return (ok || r.captive) && !isQuoting(r.outer) && !isQuoting(h.prefix)
}

// unwrapAll stops at a partial record, whose inner structure is not whole.
func (r *record) unwrapAll() {
	const deepest = 4
	for range deepest {
		if r.partial || !r.unwrap() {
			return
		}
	}
}

// isQuoting reports whether a prefix opens a comment or a string.
func isQuoting(prefix string) bool {
	return strings.ContainsAny(prefix, `#"'=;`) || strings.Contains(prefix, "//") || strings.Contains(prefix, "/*")
}

// Resembles reports whether text begins like the log of any service: most of its
// first lines are log records or carry a time.
func Resembles(text string) bool {
	const sample = 40
	lines, logged := 0, 0
	for line := range strings.Lines(text) {
		if lines++; lines > sample {
			break
		}
		r := record{text: line}
		if r.unwrap() && !isQuoting(r.outer) || beginsLikeLog(r.text) {
			logged++
		}
	}
	return logged > sample/2
}

func beginsLikeLog(line string) bool {
	n := 0
	for word := range strings.FieldsSeq(line[:min(len(line), 200)]) {
		if n++; n > 4 || isQuoting(word) || strings.HasSuffix(word, ":") {
			break
		}
		if word == "|" && n == 2 || isTime(word) && strings.Count(word, ":") >= 2 {
			return true
		}
	}
	return false
}
