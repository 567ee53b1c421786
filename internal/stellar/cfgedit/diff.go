package cfgedit

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/stellar/container"
)

// context is how many lines a diff shows around an edit.
const context = 3

// Diff writes the edits as a unified diff of the file called name. Lines that may hold
// a secret are never context, and credentials in a URL that is removed are hidden. If the config
// has a frame, no line outside it is shown.
func (d *Draft) Diff(name string, frame *container.Frame) string {
	edits, _ := Framed(d.Edits(), frame)
	if len(edits) == 0 {
		return ""
	}
	file := d.first.Text
	if frame != nil {
		file = keytext.Hide(frame.Outer())
	}
	old := slices.Collect(strings.Lines(file))
	top := frame.Line(1) - 1
	bottom := top + strings.Count(strings.TrimSuffix(d.first.Text, "\n"), "\n") + 1
	secretive := regexp.MustCompile(`(?i)seed|secret|passw|token|credential|DATABASE|\{[{%#]|<%|\$\{|^\s*(put|mkdir|get)\s*=|curl.* (-u|-H|--user|--header)`)
	// shown counts the lines that can be shown from an index on, in one direction.
	shown := func(from, step, most int) (n int) {
		for i := from; n < most && i >= top && i < bottom && !secretive.MatchString(old[i]) && keytext.HideURLs(old[i]) == old[i]; i += step {
			n++
		}
		return n
	}
	var out strings.Builder
	write := func(sign string, lines ...string) {
		for _, l := range lines {
			if out.WriteString(sign + keytext.HideURLs(l)); !strings.HasSuffix(l, "\n") {
				out.WriteString("\n\\ No newline at end of file\n")
			}
		}
	}
	fmt.Fprintf(&out, "--- %s\n+++ %[1]s\n", name)
	for shift, done := 0, 0; len(edits) > 0; {
		n, end := 1, edits[0].Line-1+edits[0].Remove
		for ; n < len(edits) && end+shown(end, 1, 2*context) >= edits[n].Line-1; n++ {
			end = edits[n].Line - 1 + edits[n].Remove
		}
		// patch takes uneven context to mean the start or the end of the file.
		start := edits[0].Line - 1
		before, after := shown(start-1, -1, min(context, start-done)), shown(end, 1, context)
		if n < len(edits) {
			after = min(after, (edits[n].Line-1-end)/2)
		}
		if end+after < len(old) {
			before = min(before, after)
		}
		if start-before > 0 {
			after = min(before, after)
		}
		start, end = start-before, end+after
		growth := 0
		for _, e := range edits[:n] {
			growth += len(e.Insert) - e.Remove
		}
		fmt.Fprintf(&out, "@@ -%s +%s @@\n", lineRange(start, end-start), lineRange(start+shift, end-start+growth))
		for _, e := range edits[:n] {
			write(" ", old[start:e.Line-1]...)
			start = e.Line - 1 + e.Remove
			write("-", old[e.Line-1:start]...)
			for i, text := range e.Insert {
				if i < len(e.Insert)-1 || start < len(old) || strings.HasSuffix(file, "\n") {
					text += "\n"
				}
				write("+", text)
			}
		}
		write(" ", old[start:end]...)
		edits, shift, done = edits[n:], shift+growth, end
	}
	return out.String()
}

func lineRange(start, n int) string { return fmt.Sprintf("%d,%d", start+min(n, 1), n) }
