package tomltree

import (
	"math"
	"strings"
)

// A Block is text that a template may leave out or repeat.
type Block struct {
	Keyword  string // such as "if" or "range"
	Controls []int  // the lines that open, divide and close it
	Plain    bool   // it has one branch, and is no loop
	last     int
}

// Holds reports whether a line lies within the block.
func (b Block) Holds(line int) bool { return line >= b.Controls[0] && line <= b.last }

// Blocks finds the blocks of Go, Jinja and Terraform templates, in the order in
// which they open. A template engine knows nothing of TOML, so comments and
// strings are searched too. A block that is never closed runs to the end, and one
// that is never opened starts at its first branch.
func Blocks(text string) (blocks []Block) {
	if !strings.Contains(text, "{{") && !strings.Contains(text, "{%") && !strings.Contains(text, "%{") {
		return nil
	}
	var open []int
	for i, line := 0, 1; i < len(text) && len(blocks) < maxValues; i++ {
		if text[i] == '\n' {
			line++
		}
		switch word := controlWord(text[i:]); word {
		case "if", "with", "define", "block", "macro", "range", "for":
			open, blocks = append(open, len(blocks)), append(blocks, Block{word, []int{line}, word != "range" && word != "for", math.MaxInt})
		case "else", "elif":
			if len(open) == 0 {
				open, blocks = append(open, len(blocks)), append(blocks, Block{Keyword: word, last: math.MaxInt})
			}
			b := &blocks[open[len(open)-1]]
			b.Controls, b.Plain = append(b.Controls, line), false
		case "end", "endif", "endfor", "endwith", "endblock", "endmacro":
			if len(open) > 0 {
				b := &blocks[open[len(open)-1]]
				b.Controls, b.last, open = append(b.Controls, line), line, open[:len(open)-1]
			}
		}
	}
	return blocks
}

// controlWord returns the first word of the template action that opens s, or "".
func controlWord(s string) string {
	if len(s) < 2 || s[:2] != "{{" && s[:2] != "{%" && s[:2] != "%{" {
		return ""
	}
	s = strings.TrimLeft(s[2:min(len(s), 40)], "-~+ \t")
	return s[:max(0, strings.IndexFunc(s, func(r rune) bool { return (r < 'a' || r > 'z') && r != '_' && r != '.' }))]
}
