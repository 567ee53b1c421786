package corelog

import "strings"

// A block is an output whose JSON has not ended yet.
type block struct {
	*Entry
	prefix string // before the header of its first line
	writer record // of its first line

	text     []byte
	depth    int
	indented bool
}

// strip returns what follows the prefix in a line of the block's own writer.
func (b *block) strip(r *record) (string, bool) {
	if r.process != b.writer.process || r.captive != b.writer.captive {
		return "", false
	}
	if rest, same := cutPrefix(r.outer, b.writer.outer); !same || strings.TrimSpace(rest) != "" {
		return "", false
	}
	return cutPrefix(r.text, b.prefix)
}

// add takes a line, and reports whether the JSON ends in it.
func (b *block) add(text string, line int) (done bool) {
	b.indented = b.indented || strings.HasPrefix(text, " ")
	text = strings.TrimSpace(text)
	for i, quoted := 0, false; i < len(text) && !done; i++ {
		switch c := text[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case quoted:
		case c == '{':
			b.depth++
		case c == '}':
			if b.depth--; b.depth == 0 {
				text, done = text[:i+1], true
			}
		}
	}
	b.text, b.lines = append(append(b.text, text...), '\n'), append(b.lines, line)
	return done
}

// size counts the line numbers too, which outweigh very short lines.
func (b *block) size() int { return len(b.text) + 8*len(b.lines) }

// isJSON reports whether a line begins as a line in the middle of JSON can. It may
// still be faulty, and is then kept so that the fault shows.
func isJSON(text string) bool {
	switch text = strings.TrimSpace(text); {
	case text == "":
		return false
	case text[0] == '[':
		rest := strings.TrimSpace(text[1:])
		return rest == "" || strings.IndexByte(`"{[]`, rest[0]) >= 0 || strings.Trim(rest, "0123456789, ]") == ""
	case strings.IndexByte(`"{}],`, text[0]) >= 0:
		return true
	}
	text = strings.TrimSuffix(text, ",")
	return text == "true" || text == "false" || text == "null" || strings.Trim(text, "0123456789") == ""
}

// hidesMember reports whether a line that is not JSON may stand for a member of a
// list: it ends as one does, or marks a cut.
func hidesMember(text string) bool {
	text = strings.TrimSpace(text)
	return strings.HasSuffix(text, `",`) || strings.HasSuffix(text, "},") || text != "" && strings.Trim(text, ".…,[]()<> ") == ""
}

// field returns what follows the first field of this name in JSON that may be cut short.
func field(text, name string) string {
	for quoted := `"` + name + `"`; ; {
		_, after, found := strings.Cut(text, quoted)
		if !found {
			return ""
		}
		if value, ok := strings.CutPrefix(strings.TrimSpace(after), ":"); ok {
			return strings.TrimSpace(value)
		}
		text = after
	}
}

func textField(text, name string) string {
	value, ok := strings.CutPrefix(field(text, name), `"`)
	if value, _, closed := strings.Cut(value, `"`); ok && closed {
		return strings.Clone(value)
	}
	return ""
}

// answerKind tells an answer of stellar-core's from other JSON, and returns 0 for that.
// A bare set is no answer: it may be an inner set of an output whose start is missing.
func answerKind(e *Entry) Kind {
	_, rest, _ := strings.Cut(e.Text, `"`)
	switch first, _, _ := strings.Cut(rest, `"`); first {
	case "exception":
		return Refusal
	case "error":
		if strings.Contains(rest, "Core is booting") {
			return Refusal
		}
	case "node", "nodes", "qset", "info", "transitive", "maybe_dead_nodes", "critical", "intersection", "queue", "scp", "you":
		if e.Fault != "" || field(e.Text, "qset") != "" || field(e.Text, "slots") != "" || field(e.Text, "you") != "" {
			return Answer
		}
	}
	return 0
}
