package container

import (
	"fmt"
	"strings"
)

// environment reads NAME=value wherever it stands: in an environment file, after export
// or ENV, or among the arguments of docker run.
func (f *finder) environment(p piece, l label, depth int) {
	if !MentionsQuorum(p.text) {
		return
	}
	var configs []assignment
	lines, s := p.lines(), settings{}
	for text, i, line := p.text, 0, 1; i < len(text); i++ {
		opensLine := i == 0 || text[i-1] == '\n'
		if text[i] == '\n' {
			line++
		} else if opensLine {
			switch start := strings.TrimSpace(lines[line-1]); {
			case strings.HasPrefix(start, "#"):
				i += len(strings.TrimSuffix(lines[line-1], "\n")) - 1
				continue
			case isConfig(start) || strings.HasPrefix(start, "```"):
				return // it is a config with a fault, or a page about one
			}
		}
		a, end := assigned(text, i)
		if a.name == "" {
			continue
		}
		if a.line = line; isConfig(a.value) {
			configs = append(configs, a)
		} else if isVariable(a.name) {
			if first := s[a.name]; first == nil || first.err == "" {
				s.add(a.name, f.variable(p, lines, a))
			}
		} else if a.value == "" || !strings.ContainsAny(text[i:end], `"'`) {
			end = i + len(a.name) // it may be a prefix to a command with further assignments
		}
		i, line = end-1, line+strings.Count(text[i:end], "\n")
	}
	for _, a := range configs {
		f.pass(p.Line(a.line), p.Line(a.line))
		f.search(p.decoded(lines, a.line, a.value).expanded(a.syntax), l.with(a.name), depth+1)
	}
	// A config that lacks its [QUORUM_SET] header looks like the variables of SDF's old image.
	if s["QUORUM_SET"] == nil && hasExtension(f.file, ".cfg", ".toml") {
		return
	}
	f.translate(s, l, true)
}

// An assignment gives a variable its value.
type assignment struct {
	name, value string
	line        int
	syntax      syntax
}

// assigned reads the assignment that starts at an offset, if one does. A value without
// quotes is taken as docker's --env-file takes it, which fills in nothing.
func assigned(text string, at int) (a assignment, end int) {
	before := byte('\n')
	if at > 0 {
		before = text[at-1]
	}
	if strings.HasSuffix(text[:at], "--env=") {
		before = ' '
	}
	if before > ' ' && before != '"' && before != '\'' {
		return a, at
	}
	for end = at; end < len(text) && isNameByte(text[end]); {
		end++
	}
	if end == at || !strings.HasPrefix(text[end:], "=") {
		return a, at
	}
	a.name, end = text[at:end], end+1
	quote := before // of the whole argument
	if quote <= ' ' && end < len(text) && (text[end] == '"' || text[end] == '\'') {
		quote, end = text[end], end+1
	}
	if quote <= ' ' {
		rest, stops := text[end:], "\n"
		if lead := text[max(0, at-200):at]; at >= 200 && !strings.Contains(lead, "\n") || strings.TrimSpace(lead[strings.LastIndexByte(lead, '\n')+1:]) != "" {
			stops, a.syntax = " \t;\n", shell
		}
		if n := strings.IndexAny(rest, stops); n >= 0 {
			rest, _, _ = strings.Cut(rest[:n], " #")
		}
		a.value = strings.TrimSpace(strings.TrimSuffix(strings.TrimSpace(rest), `\`))
		return a, end + len(rest)
	}
	start := end
	for ; end < len(text) && text[end] != quote; end++ {
		if quote == '"' && text[end] == '\\' {
			end++
		}
	}
	end = min(end, len(text))
	if a.value = text[start:end]; quote == '"' {
		a.value, a.syntax = strings.NewReplacer(`\\`, `\\`, `\"`, `"`, `\n`, "\n").Replace(a.value), shell
	}
	// The shell joins '...'"$X"'...' into one word.
	if end+1 < len(text) && strings.IndexByte(`"'$`, text[end+1]) >= 0 {
		a.value, a.syntax = "${VARIABLE}", literal
	}
	return a, min(end+1, len(text))
}

// variable returns the value of an assignment, which may be JSON.
func (f *finder) variable(p piece, lines []string, a assignment) *setting {
	text, _ := expand(a.value, a.syntax)
	if a.syntax == literal {
		text = a.value
	}
	s := &setting{line: p.Line(a.line), text: strings.TrimSpace(text)}
	if !strings.HasPrefix(s.text, "[") && (!strings.HasPrefix(s.text, "{") || strings.HasPrefix(s.text, "{{")) {
		return s
	}
	// A string to a line lets each be traced to its line in the file.
	inner := p.decoded(lines, a.line, strings.NewReplacer(`",`, "\",\n ", "\t", " ").Replace(s.text))
	roots, err := parseYAML(inner.text)
	if err != nil || len(roots) != 1 {
		s.err = fmt.Sprintf("%s is not valid JSON", a.name)
		if strings.Contains(s.text, "${") || strings.Contains(s.text, "{{") {
			s.err = a.name + " has a placeholder in it; render the file first"
		}
		return s
	}
	s = f.setting(inner, roots[0], 0)
	s.line = p.Line(a.line)
	return s
}
