package container

import (
	"path"
	"strings"

	sh "mvdan.cc/sh/v3/syntax"
)

// A pattern is a word of a script, with one private-use character for each stretch of text that is
// not known until the script runs.
type pattern string

const (
	// anything may be some other text each time. The characters above it stand for one text each.
	anything    pattern = "\U000F0000"
	firstSymbol rune    = 0xF0001

	stdout pattern = "/dev/stdout"
)

const maxPattern = 4096

func isUnknown(r rune) bool { return r >= firstSymbol-1 }

func (p pattern) isKnown() bool { return !strings.ContainsFunc(string(p), isUnknown) }

func (p pattern) base() pattern { return pattern(path.Base(string(p))) }

// is reports whether two patterns surely have one value.
func (p pattern) is(q pattern) bool { return p == q && !strings.Contains(string(p), string(anything)) }

// mayBe reports whether two patterns can have one value.
func (p pattern) mayBe(q pattern) bool {
	a, b := []rune(p), []rune(q)
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] && a[0] != firstSymbol-1 {
		a, b = a[1:], b[1:]
	}
	x, y := literals(a), literals(b)
	if len(x) == 1 {
		x, y = y, x
	}
	if len(x) == 1 {
		return x[0] == y[0]
	}
	head, tail := x[0], x[len(x)-1]
	if len(y) > 1 {
		end := y[len(y)-1]
		return (strings.HasPrefix(head, y[0]) || strings.HasPrefix(y[0], head)) && (strings.HasSuffix(tail, end) || strings.HasSuffix(end, tail))
	}
	rest, found := strings.CutPrefix(y[0], head)
	for _, middle := range x[1 : len(x)-1] {
		if found {
			_, rest, found = strings.Cut(rest, middle)
		}
	}
	return found && strings.HasSuffix(rest, tail)
}

// literals returns the text before, between and after the unknown stretches.
func literals(runes []rune) (texts []string) {
	from := 0
	for i, r := range runes {
		if isUnknown(r) {
			texts, from = append(texts, string(runes[from:i])), i+1
		}
	}
	return append(texts, string(runes[from:]))
}

// names reports whether a word shows that it is about a file. Most unknown words are about none.
func (p pattern) names(file pattern) bool {
	word, name := p.base(), file.base()
	return word == name && word != anything || word.looksLikeConfig() && word.mayBe(name)
}

func (p pattern) isDirectoryOf(file pattern) bool {
	return pattern(path.Clean(string(p))).is(pattern(path.Dir(string(file))))
}

func (p pattern) looksLikeConfig() bool { return hasExtension(string(p), ".cfg", ".toml", ".conf") }

// symbol returns a new character for one unknown text.
func (s *script) symbol() pattern {
	const most = 60000
	if s.symbols == most {
		return anything
	}
	s.symbols++
	return pattern(firstSymbol + s.symbols)
}

// file returns the path that a word means in the present directory.
func (s *script) file(word pattern) pattern {
	if at := strings.LastIndex(string(word), "../"); at >= 0 {
		word = anything + word[at+2:]
	}
	if first := []rune(word + "."); first[0] != '/' && !isUnknown(first[0]) {
		word = s.dir + "/" + word
	}
	if word.base() == ".." {
		return anything
	}
	return pattern(path.Clean(string(word)))
}

// word returns what the shell makes of a word.
func (s *script) word(w *sh.Word) pattern {
	if w == nil {
		return ""
	}
	return s.joined(w.Parts, false)
}

func (s *script) joined(parts []sh.WordPart, quoted bool) (word pattern) {
	for _, part := range parts {
		switch part := part.(type) {
		case *sh.Lit:
			word += s.unquoted(strings.ReplaceAll(part.Value, `\`, ""), quoted)
		case *sh.SglQuoted:
			if part.Dollar {
				word += anything
			} else {
				word += pattern(part.Value)
			}
		case *sh.DblQuoted:
			word += s.joined(part.Parts, true)
		case *sh.ParamExp:
			word += s.unquoted(string(s.parameter(part)), quoted)
		default:
			word += anything
		}
		if len(word) > maxPattern {
			return anything
		}
	}
	return word
}

// unquoted makes unknown what the shell splits, or matches against files.
func (s *script) unquoted(text string, quoted bool) pattern {
	first, last := strings.IndexAny(text, "*?[{"), strings.LastIndexAny(text, "*?]}")
	switch {
	case quoted || text == "[":
		return pattern(text)
	case strings.ContainsAny(text, " \t\n"):
		return anything
	case first >= 0:
		return pattern(text[:first]) + anything + pattern(text[max(first, last)+1:])
	case strings.HasPrefix(text, "~/"):
		return s.variable("HOME") + pattern(text[1:])
	}
	return pattern(text)
}

func (s *script) parameter(p *sh.ParamExp) pattern {
	if p.Param == nil || !p.Short && p.End().Offset()-p.Pos().Offset() != uint(len("${}")+len(p.Param.Value)) {
		return anything
	}
	return s.variable(p.Param.Value)
}

// variable follows only a variable that has one value throughout the script. Of any other it
// knows how all of its values end.
func (s *script) variable(name string) pattern {
	switch {
	case name == "PWD":
		return s.dir
	case s.values[name] != "":
	case len(s.endings[name]) > 0:
		return anything + pattern(commonEnding(s.endings[name]))
	case !sh.ValidName(name) || name == "RANDOM" || name == "OLDPWD" || name == "_":
		return anything
	default:
		s.values[name] = s.symbol()
	}
	return s.values[name]
}

func (s *script) assign(a *sh.Assign, at context) {
	if a.Name == nil || a.Value == nil || a.Append || a.Index != nil || at.conditional || len(s.endings[a.Name.Value]) != 1 {
		return
	}
	value := string(s.word(a.Value))
	s.values[a.Name.Value] = pattern(strings.ReplaceAll(value, string(anything), string(s.symbol())))
	if strings.Count(value, string(anything)) > 1 || strings.ContainsAny(a.Value.Lit(), "*?[") {
		s.values[a.Name.Value] = s.symbol()
	}
}

func (s *script) maySet(name, ending string) {
	// Two are enough to show that it changes.
	if all := s.endings[name]; len(all) == 2 {
		s.endings[name] = []string{commonEnding(all)}
	}
	s.endings[name] = append(s.endings[name], ending)
}

// ending returns the plain text with which a word ends.
func ending(w *sh.Word) string {
	if w == nil || len(w.Parts) == 0 {
		return ""
	}
	switch last := w.Parts[len(w.Parts)-1].(type) {
	case *sh.DblQuoted:
		return ending(&sh.Word{Parts: last.Parts})
	case *sh.Lit:
		if !strings.ContainsAny(last.Value, "\\*?[ \t\n") {
			return last.Value
		}
	}
	return ""
}

func commonEnding(texts []string) string {
	common := texts[0]
	for _, text := range texts {
		for !strings.HasSuffix(text, common) {
			common = common[1:]
		}
	}
	return common
}

// declare notes the places that may set each variable, and the functions.
func (s *script) declare(n sh.Node) bool {
	switch n := n.(type) {
	case *sh.FuncDecl:
		if n.Name != nil {
			s.functions[n.Name.Value] = true
		}
	case *sh.Assign:
		if n.Name != nil && !n.Naked {
			s.maySet(n.Name.Value, ending(n.Value))
			s.noteVariable(n.Name.Value, s.lineOf(n.Pos()))
		}
	case *sh.WordIter:
		s.maySet(n.Name.Value, "")
	case *sh.ParamExp:
		if n.Param != nil && n.Exp != nil && (n.Exp.Op == sh.AssignUnset || n.Exp.Op == sh.AssignUnsetOrNull) {
			s.maySet(n.Param.Value, "")
		}
	case *sh.CallExpr:
		if len(n.Args) > 0 && oneOf(n.Args[0].Lit(), "read unset getopts mapfile readarray printf") {
			for _, arg := range n.Args[1:] {
				s.maySet(arg.Lit(), "")
			}
		}
	}
	return true
}

// noteVariable remembers a variable from which an image would make a quorum set.
func (s *script) noteVariable(name string, line int) {
	if s.setting == 0 && oneOf(name, "QUORUM_SET VALIDATORS") {
		s.setting = line
	}
}
