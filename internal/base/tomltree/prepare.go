package tomltree

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/cite"
)

const (
	maxNesting = 100      // far above what 16 levels of quorum set need
	maxHeader  = 64 << 10 // bytes of a table header that are looked at
	maxLines   = 2 * maxValues
	maxValues  = 2 << 20       // keeps the tree to a few hundred MiB
	maxTokens  = 4 * maxValues // a value has at most a key, a sign, itself and a comma or bracket

	// placeholder is what a template variable becomes: a NUL, as no one writes it.
	placeholder = `"\U00000000"`
)

// prepare rewrites the text into strict TOML, line for line: it quotes template
// variables and the table names that only stellar-core allows bare. It also
// refuses input that is too deep or too large before the parser builds it.
func (b *builder) prepare(text string) ([]byte, *Error) {
	if strings.Count(text, "\n") > maxLines {
		return nil, &Error{maxLines, 1, cite.Plain(fmt.Sprintf("the TOML has more than the limit of %d lines", maxLines))}
	}
	out, line := make([]byte, 0, len(text)+64), 1
	depth, values, tokens, lineStart := 0, 0, 0, true
	for i := 0; i < len(text); {
		rest, n, replacement := text[i:], 1, ""
		switch c := text[i]; {
		case c <= ' ' && c != '\n':
			for n < len(rest) && rest[n] <= ' ' && rest[n] != '\n' {
				n++
			}
		case c == '#':
			n, replacement = len(firstLine(rest)), "#" // drops control bytes too
		case c == '"' || c == '\'':
			n = stringLength(rest)
		case c == '[' && lineStart && depth == 0:
			n, replacement = header(firstLine(rest[:min(len(rest), maxHeader)]))
			values += 1 + strings.Count(rest[:n], ".")
		case c == '[' || c == '{' && !strings.HasPrefix(rest, "{{"):
			depth++
			values++
		case c == ']' || c == '}':
			depth--
		case c == ',' || c == '=' || c == '.':
			values++
		case c > ' ':
			n = wordLength(rest)
			values += strings.Count(rest[:n], ".")
			if IsTemplate(rest[:n]) {
				replacement = replaceTemplate(rest[n:], lineStart && depth == 0)
				values++
			} else if word := rest[:n]; isMiscasedBool(word) && strings.HasSuffix(strings.TrimRight(text[:i], " \t"), "=") {
				replacement, b.miscased[line] = strings.ToLower(word), true
			}
		}
		if text[i] > ' ' && text[i] != '#' {
			tokens++
		}
		if depth > maxNesting || values > maxValues || tokens > maxTokens {
			cause := fmt.Sprintf("the TOML has more than the limit of %d values", maxValues)
			if depth > maxNesting {
				cause = fmt.Sprintf("the TOML is nested more than %d levels deep", maxNesting)
			}
			return nil, &Error{line, i - strings.LastIndexByte(text[:i], '\n'), cite.Plain(cause)}
		}
		if replacement == "" {
			replacement = rest[:n]
		}
		out = append(out, replacement...)
		lineStart = text[i] == '\n' || lineStart && text[i] <= ' '
		line += strings.Count(rest[:n], "\n")
		i += n
	}
	return out, nil
}

func isMiscasedBool(s string) bool { return s == "True" || s == "TRUE" || s == "False" || s == "FALSE" }

// IsTemplate reports whether s holds a variable: __X__, ${X}, $X, {{ x }}, <%= x %>, %X% or @X@.
func IsTemplate(s string) bool {
	return strings.HasPrefix(s, "$") || strings.Contains(s, "${") || strings.Contains(s, "{{") || strings.Count(s, "__") >= 2 ||
		strings.Contains(s, "<%") || hasNameBetween(s, "%") || hasNameBetween(s, "@")
}

// hasNameBetween looks for a name between two marks. Within other text it must be in capitals and
// longer than the escapes of a URL or a date.
func hasNameBetween(s, mark string) bool {
	_, rest, found := strings.Cut(s, mark)
	for found {
		var name string
		if name, rest, found = strings.Cut(rest, mark); !found || !IsBareKey(name) || name[0] <= '9' {
			continue
		}
		if strings.Trim(s, mark) == name || len(name) > 2 && name == strings.ToUpper(name) && name[1] > '9' {
			return true
		}
	}
	return false
}

func replaceTemplate(after string, opensLine bool) string {
	after = strings.TrimLeft(after, " \t")
	switch {
	case strings.HasPrefix(after, "="): // a key
		return ""
	case opensLine:
		return placeholder + "=" + placeholder
	}
	return placeholder
}

func firstLine(s string) string {
	if i := strings.IndexAny(s, "\r\n"); i >= 0 {
		return s[:i]
	}
	return s
}

// wordLength measures bare text, taking ${...} and {{...}} whole.
func wordLength(s string) int {
	open := 0
	for i := range len(s) {
		switch c := s[i]; {
		case c|0x20-'a' < 26 || c >= 0x80:
		case c == '\n' || c == '\r':
			return i
		case c == '{' && (open > 0 || i > 0 && s[i-1] == '$' || strings.HasPrefix(s[i:], "{{")):
			open++
		case c == '}' && open > 0:
			open--
		case open == 0 && (c <= ' ' || strings.IndexByte(`#"'[]{},=`, c) >= 0):
			return max(i, 1)
		}
	}
	return len(s)
}

// stringLength measures the string that opens s, or what there is of it.
func stringLength(s string) int {
	quote := s[:1]
	if len(s) >= 3 && s[1] == s[0] && s[2] == s[0] {
		quote = s[:3]
	}
	for i := len(quote); i < len(s); i++ {
		switch {
		case s[i] == '\\' && s[0] == '"':
			i++
		case s[i] == '\n' && len(quote) == 1:
			return i
		case s[i] == s[0] && strings.HasPrefix(s[i:], quote):
			end := i + len(quote)
			for len(quote) == 3 && end < min(len(s), i+5) && s[end] == s[0] {
				end++
			}
			return end
		}
	}
	return len(s)
}

// header measures the table header that opens a line, and quotes its odd names.
func header(line string) (length int, quoted string) {
	var b strings.Builder
	i := 0
	for i < len(line) && line[i] != '#' && (i == 0 || line[i-1] != ']' || line[i] == ']') {
		n := strings.IndexAny(line[i:], "[]. \t\"'#")
		switch {
		case line[i] == '"' || line[i] == '\'':
			n = stringLength(line[i:])
		case n < 0:
			n = len(line) - i
		case n > 0 && !IsBareKey(line[i:i+n]):
			b.WriteString(strconv.Quote(line[i : i+n]))
			i += n
			continue
		}
		n = max(n, 1)
		b.WriteString(line[i : i+n])
		i += n
	}
	return i, b.String()
}

// IsBareKey reports whether TOML takes s as a key without quotes.
func IsBareKey(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool {
		return r > 'z' || byte(r)|0x20-'a' >= 26 && byte(r)-'0' >= 10 && r != '_' && r != '-'
	})
}

// TokenLength measures the string, comment or bare word that opens s. Anything else is
// one byte long.
func TokenLength(s string) int {
	switch c := s[0]; {
	case c == '#':
		return len(firstLine(s))
	case c == '"' || c == '\'':
		return stringLength(s)
	case c <= ' ':
		return 1
	}
	return wordLength(s)
}
