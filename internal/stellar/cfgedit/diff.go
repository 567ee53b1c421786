package cfgedit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/stellar/cfgtext"
	"github.com/quorate/quorate/internal/stellar/container"
)

// context is how many lines a diff shows around an edit.
const context = 3

// Disclosed is [Draft.Edits] with the new lines as they may be printed.
func (d *Draft) Disclosed() []Edit {
	edits, shown, shift := d.Edits(), cfgtext.Shown(d.text(), d.IsName), 0
	for i, e := range edits {
		edits[i].Shown = shown[e.Line-1+shift:][:len(e.Insert)]
		shift += len(e.Insert) - e.Remove
	}
	return edits
}

// printable returns the lines of the file as they may be printed, and which of them are whole.
// No line outside the config is, and none that a shell or a template would change.
func (d *Draft) printable(lines []string, frame *container.Frame) (shown []string, whole []bool) {
	shown, whole = slices.Repeat([]string{cfgtext.Withheld + "\n"}, len(lines)), make([]bool, len(lines))
	for i, inner := range cfgtext.Shown(d.first.Text, d.IsName) {
		at := frame.Line(i+1) - 1
		written, _ := frame.Write(inner)
		if whole[at] = strings.TrimSpace(written) == strings.TrimSpace(lines[at]); whole[at] {
			shown[at] = lines[at]
		} else if strings.HasSuffix(written, cfgtext.Withheld) {
			shown[at] = written + "\n"
		}
	}
	return shown, whole
}

// Diff writes the edits as a unified diff of the file called name. Only lines that are known
// to hold no secret are context. If part of an edited line is withheld, the hunks lose
// their ranges, since patch would otherwise apply some edits without the others.
func (d *Draft) Diff(name string, frame *container.Frame) (diff string, withheld bool) {
	edits, _ := Framed(d.Disclosed(), frame)
	if len(edits) == 0 {
		return "", false
	}
	file := d.first.Text
	if frame != nil {
		file = frame.Outer()
	}
	old, whole := d.printable(slices.Collect(strings.Lines(file)), frame)
	withheld = slices.ContainsFunc(edits, func(e Edit) bool {
		return !slices.Equal(e.Shown, e.Insert) || slices.Contains(whole[e.Line-1:][:e.Remove], false)
	})
	// shown counts the lines that can be shown from an index on, in one direction.
	shown := func(from, step, most int) (n int) {
		for i := from; n < most && i >= 0 && i < len(old) && whole[i]; i += step {
			n++
		}
		return n
	}
	var out strings.Builder
	write := func(sign string, lines ...string) {
		for _, l := range lines {
			if out.WriteString(sign + l); !strings.HasSuffix(l, "\n") {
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
		if withheld {
			fmt.Fprintf(&out, "@@ from line %d @@\n", start+1)
		} else {
			fmt.Fprintf(&out, "@@ -%s +%s @@\n", lineRange(start, end-start), lineRange(start+shift, end-start+growth))
		}
		for _, e := range edits[:n] {
			write(" ", old[start:e.Line-1]...)
			start = e.Line - 1 + e.Remove
			write("-", old[e.Line-1:start]...)
			for i, text := range e.Shown {
				if i < len(e.Insert)-1 || start < len(old) || strings.HasSuffix(file, "\n") {
					text += "\n"
				}
				write("+", text)
			}
		}
		write(" ", old[start:end]...)
		edits, shift, done = edits[n:], shift+growth, end
	}
	return out.String(), withheld
}

func lineRange(start, n int) string { return fmt.Sprintf("%d,%d", start+min(n, 1), n) }
