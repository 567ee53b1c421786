package tomltree

import (
	"math"
	"slices"
	"strings"
)

// A Block is text that a template may leave out or repeat.
type Block struct {
	Keyword  string // such as "if" or "range"
	Controls []int  // the lines that open, divide and close it
	Plain    bool   // it has one branch, and prints that as it stands, at most once
	From, To int    // where its first and its last control start
	last     int
}

func opening() []string {
	return []string{"if", "unless", "with", "define", "block", "macro", "range", "for", "set", "capture", "call", "filter", "case"}
}

// printsOnce reports whether a block prints its text as it stands, at most once.
func printsOnce(keyword string) bool {
	return slices.Contains([]string{"if", "unless", "with", "define", "block"}, keyword)
}

func dividing() []string { return []string{"else", "elif", "elsif", "when"} }
func closing() []string {
	return []string{
		"end", "endif", "endunless", "endwith", "endblock", "endmacro", "endfor", "endset", "endcapture", "endcall", "endfilter", "endcase",
	}
}

// Holds reports whether a line lies within the block.
func (b Block) Holds(line int) bool { return line >= b.Controls[0] && line <= b.last }

// Blocks finds the blocks of Go, Jinja, Terraform, ERB and Handlebars templates, in the order in
// which they open. A template engine knows nothing of TOML, so comments and
// strings are searched too. A block that is never closed runs to the end, and one
// that is never opened starts at its first branch.
func Blocks(text string) (blocks []Block) {
	if !slices.ContainsFunc([]string{"{{", "{%", "%{", "{#", "<%"}, func(mark string) bool { return strings.Contains(text, mark) }) {
		return nil
	}
	var open []int
	unclosed := map[string]bool{}
	for i, line := 0, 1; i < len(text) && len(blocks) < maxValues; i++ {
		if text[i] == '\n' {
			line++
		}
		if hidden := comment(text[i:], unclosed); hidden != "" {
			n := strings.Count(hidden, "\n")
			if n > 0 {
				blocks = append(blocks, Block{"comment", []int{line, line + n}, false, i, i + len(hidden), line + n})
			}
			i, line = i+len(hidden)-1, line+n
			continue
		}
		switch word := controlWord(text[i:]); {
		case word == "":
		case slices.Contains(opening(), word):
			open, blocks = append(open, len(blocks)), append(blocks, Block{word, []int{line}, printsOnce(word), i, len(text), math.MaxInt})
		case slices.Contains(dividing(), word):
			if len(open) == 0 {
				open, blocks = append(open, len(blocks)), append(blocks, Block{Keyword: word, From: i, To: len(text), last: math.MaxInt})
			}
			b := &blocks[open[len(open)-1]]
			b.Controls, b.Plain = append(b.Controls, line), false
		case slices.Contains(closing(), word):
			if len(open) > 0 {
				b := &blocks[open[len(open)-1]]
				b.Controls, b.To, b.last, open = append(b.Controls, line), i, line, open[:len(open)-1]
			}
		}
	}
	return blocks
}

// comment returns the template comment that opens s, or "". unclosed remembers the closing
// marks that do not come again, so that the search for each is made once.
func comment(s string, unclosed map[string]bool) string {
	if s[0] != '{' {
		return ""
	}
	for _, marks := range [][2]string{{"{{/*", "*/"}, {"{{- /*", "*/"}, {"{{!--", "--}}"}, {"{#", "#}"}} {
		if strings.HasPrefix(s, marks[0]) && !unclosed[marks[1]] {
			end := strings.Index(s[len(marks[0]):], marks[1])
			if unclosed[marks[1]] = end < 0; end >= 0 {
				return s[:len(marks[0])+end]
			}
		}
	}
	return ""
}

// controlWord returns the first word of the template action that opens s, or "".
func controlWord(s string) string {
	if len(s) < 2 || s[:2] != "{{" && s[:2] != "{%" && s[:2] != "%{" && s[:2] != "<%" {
		return ""
	}
	action := strings.TrimLeft(s[2:min(len(s), 200)], "-~+ \t\n")
	word := action[:max(0, strings.IndexFunc(action, func(r rune) bool { return (r < 'a' || r > 'z') && r != '_' && r != '.' }))]
	switch s[:2] {
	case "<%":
		return rubyWord(action, word)
	case "{%":
		// Without a value, set takes the text up to its endset.
		if at := strings.IndexAny(action, "=|%"); word == "set" && at >= 0 && action[at] == '=' {
			return ""
		}
		return word
	}
	switch {
	case s[0] == '{' && (strings.HasPrefix(action, "#") || strings.HasPrefix(action, "^")):
		return "range" // a section of Handlebars may repeat
	case s[0] == '{' && strings.HasPrefix(action, "/") && !strings.HasPrefix(action, "/*"):
		return "end"
	case slices.Contains([]string{"set", "capture", "call", "filter", "case", "when"}, word):
		return "" // here these are functions or variables
	}
	return word
}

// rubyWord gives ERB's loops and blocks the names that other engines have for them.
func rubyWord(action, word string) string {
	code, _, _ := strings.Cut(action, "%>")
	opened := strings.Count(code, "{") - strings.Count(code, "}")
	switch {
	case strings.Contains(code, " do"), word == "while", word == "until", opened > 0:
		return "for"
	case opened < 0:
		return "end"
	}
	return word
}
