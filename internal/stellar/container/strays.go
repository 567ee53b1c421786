package container

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
)

// A Stray is a line outside the configs of a file that may change one, or give another.
// Outside a script that writes the config, its words are all that counts.
type Stray struct {
	Error
	Sure bool // it names part of a quorum configuration; otherwise it only edits some file
}

const mayGiveAnother = "this line is outside the config that was read, yet may change its quorum set or give another"

// pass marks lines of the file as read, or as of no account.
func (f *finder) pass(first, last int) { f.passed = append(f.passed, [2]int{first, last}) }

// stray returns the first line that is surely one, or else the first that may be, or nil.
func (f *finder) stray(text string) (found *Stray) {
	for _, p := range f.parts {
		first, last := p.Frame.Line(1), p.Frame.Line(strings.Count(strings.TrimSuffix(p.Text, "\n"), "\n")+1)
		if p.Frame.table == nil {
			f.pass(first, last)
		}
		for _, line := range p.Frame.table {
			f.pass(line, line)
		}
	}
	slices.SortFunc(f.passed, func(a, b [2]int) int { return a[0] - b[0] })
	n, until, spans := 0, 0, f.passed
	for line := range strings.Lines(text) {
		for n++; len(spans) > 0 && spans[0][0] <= n; spans = spans[1:] {
			until = max(until, spans[0][1])
		}
		if line = strings.TrimSpace(line); n <= until || strings.HasPrefix(line, "#") {
			continue
		}
		words := strings.FieldsFunc(line, endsWord)
		has := func(wanted ...string) bool {
			return slices.ContainsFunc(words, func(w string) bool { return slices.Contains(wanted, w) })
		}
		edits := has("sed", "perl", "awk", "lineinfile", "regexp") || strings.Contains(line, "s/") && strings.Count(line, "/") == 3 ||
			strings.Contains(line, ">>") && strings.Contains(line, "$") && !strings.Contains(line, "<<") && has("echo", "printf", "cat")
		names, appends := f.writesPart(line)
		edits = edits || names
		switch {
		case appends:
			return &Stray{Error{n, mayChange}, true}
		case has("QUORUM_SET", "THRESHOLD_PERCENT", "VALIDATORS", "HOME_DOMAINS", "QUALITY", "NODE_IS_VALIDATOR"), edits && slices.ContainsFunc(words, keytext.IsKey):
			return &Stray{Error{n, mayGiveAnother}, true}
		case edits && found == nil:
			found = &Stray{Error{n, fmt.Sprintf("line %d edits some file, and was taken to leave the quorum set alone", n)}, false}
		}
	}
	return found
}

// writesPart reports whether a line of YAML holds a command that writes a file with a config's name, and
// whether it appends.
func (f *finder) writesPart(line string) (writes, appends bool) {
	named := func(p *Part) bool { return strings.Contains(p.key, ".") && strings.Contains(line, p.key) }
	i := slices.IndexFunc(f.parts, named)
	if i < 0 || len(line) > maxPattern {
		return false, false
	}
	command := strings.TrimPrefix(line, "- ")
	if key, rest, ok := strings.Cut(command, ": "); ok && !strings.Contains(key, " ") {
		command = rest
	}
	// The command may be the last string of a list, as after sh -c.
	if quoted := strings.TrimRight(command, "], "); strings.HasSuffix(quoted, `"`) || strings.HasSuffix(quoted, "'") {
		if body, quote := quoted[:len(quoted)-1], quoted[len(quoted)-1:]; strings.Contains(command[:1], quote) || command[0] == '[' {
			command = body[strings.LastIndex(body, quote)+1:]
		}
	}
	s, _ := parseScript(piece{text: command}, command)
	w := s.writeNamed(f.parts[i].key)
	return w != nil, w != nil && w.appends
}
