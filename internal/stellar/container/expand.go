package container

import (
	"cmp"
	"strings"
)

// A syntax is how a program marks the variables that it fills in.
type syntax uint8

const (
	literal    syntax = iota
	shell             // $X, ${X}, $(command) and `command`; \$ is a dollar
	compose           // $X and ${X}; $$ is a dollar
	kubernetes        // $(X); $$ is a dollar
)

// expanded returns a piece after a program has filled in its variables, each of which
// becomes the placeholder ${X}. So "$sdf1" is a name only where it stays as written.
func (p piece) expanded(by syntax) piece {
	if by == literal {
		return p
	}
	dollar := "$$"
	if by == shell {
		dollar = `\$`
	}
	text, joined := expand(p.text, by)
	if p.text, p.dollar = text, strings.ReplaceAll(dollar, "$", p.dollar); joined {
		p.Fixed = cmp.Or(p.Fixed, "a line of it is continued on the next")
	}
	return p
}

// expand keeps the number of lines, and reports whether it joined any.
func expand(text string, by syntax) (expanded string, joined bool) {
	var out strings.Builder
	owed := 0 // line ends that were taken out of this line
	for i := 0; i < len(text); i++ {
		c, next := text[i], byte(0)
		if i+1 < len(text) {
			next = text[i+1]
		}
		n := variable(text[i:], by)
		switch {
		case c == '\n':
			out.WriteString(strings.Repeat("\n", owed+1))
			owed = 0
		case by == shell && c == '\\' && next == '\n':
			i, owed, joined = i+1, owed+1, true
		case by == shell && c == '\\' && (next == '$' || next == '\\' || next == '`'), by != shell && c == '$' && next == '$':
			out.WriteByte(next)
			i++
		case n > 0:
			out.WriteString("${" + variableName(text[i:i+n]) + "}")
			lines := strings.Count(text[i:i+n], "\n")
			i, owed, joined = i+n-1, owed+lines, joined || lines > 0
		default:
			out.WriteByte(c)
		}
	}
	return out.String(), joined
}

// variable measures the variable or command that opens s. One that is never closed takes the rest.
func variable(s string, by syntax) int {
	switch {
	case len(s) < 2 || s[0] != '$' && (s[0] != '`' || by != shell):
		return 0
	case s[0] == '`':
		return min(strings.IndexByte(s[1:]+"`", '`')+2, len(s))
	case s[1] == '(' && by != compose, s[1] == '{' && by != kubernetes:
		closer := map[byte]byte{'(': ')', '{': '}'}[s[1]]
		for i, depth := 1, 0; i < len(s); i++ {
			switch s[i] {
			case s[1]:
				depth++
			case closer:
				if depth--; depth == 0 {
					return i + 1
				}
			}
		}
		return len(s)
	case by == kubernetes || !isNameByte(s[1]):
		return 0
	}
	n := 1
	for n < len(s) && isNameByte(s[n]) {
		n++
	}
	return n
}

// variableName leaves out all but a plain name or a hint of what it holds, since a default value
// or a command may have a password in it.
func variableName(s string) string {
	if name := strings.Trim(s, "${}"); name == longestWord(s) {
		return name
	}
	if MentionsQuorum(s) {
		return "QUORUM"
	}
	return "VARIABLE"
}
