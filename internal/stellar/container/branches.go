package container

import (
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/quorate/quorate/internal/base/tomltree"
)

// isAction reports whether a line, counted from 0, is nothing but a template's actions.
func (m *manifest) isAction(i int) bool {
	line := strings.TrimSpace(m.masked[i])
	return m.masked[i] != m.source[i] && (line == "" || strings.HasPrefix(line, "__") && tomltree.IsBareKey(line))
}

// maskOutput blanks the lines that only print something, such as {{ include "labels" . }},
// since they are no YAML. A config or a setting beside one still takes it into account.
func (m *manifest) maskOutput() string {
	var text strings.Builder
	for i, line := range m.masked {
		if m.isAction(i) {
			line = "\n"
			m.masked[i] = line
		}
		text.WriteString(line)
	}
	return text.String()
}

// branchAt returns the file's line of an action that stands alone from the line first to
// just after the line last, or 0.
func (m *manifest) branchAt(first, last int) int {
	for i := first - 1; m.masked != nil && i < len(m.masked) && (i < last || strings.TrimSpace(m.masked[i]) == ""); i++ {
		if m.isAction(i) || i < last && len(tomltree.Blocks(m.source[i])) > 0 {
			return m.Line(i + 1)
		}
	}
	return 0
}

// settled returns a setting, or a refusal in its place if a template has a say in it. A
// block around it may leave it out, and an action just after it may add to it.
func (m *manifest) settled(first int, n *yaml.Node, s *setting) *setting {
	if m.masked == nil || m.err != nil {
		return s
	}
	line := m.branchAt(first, max(first, lastLine(n)))
	for _, b := range m.blocks {
		if m.visits++; b.Holds(first) {
			line = m.Line(b.Controls[0])
		}
	}
	if line > 0 {
		return &setting{line: line, err: "the template's action on this line has a say in the quorum configuration; render the template first"}
	}
	return s
}
