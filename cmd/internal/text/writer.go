package text

import (
	"fmt"
	"io"
	"regexp"

	"github.com/fatih/color"
)

// A Terminal is a destination whose lines have a width.
type Terminal struct {
	io.Writer
	Columns int
}

// A Writer writes lines, which wrap only on a [Terminal]. It leaves write errors
// to the buffered writer beneath it, which reports the first when flushed.
type Writer struct {
	w       io.Writer
	columns int
}

// NewWriter returns a writer to w.
func NewWriter(w io.Writer) Writer {
	if t, ok := w.(Terminal); ok {
		return Writer{w, t.Columns}
	}
	return Writer{w: w}
}

// Line writes sentences. The caller has made names safe.
func (w Writer) Line(format string, args ...any) {
	w.Unbroken(Wrap(fmt.Sprintf(format, args...), w.columns))
}

// Unbroken writes a line that wrapping would spoil, such as a row of a table.
func (w Writer) Unbroken(line string) { _, _ = io.WriteString(w.w, line+"\n") }

// Fits reports whether a line needs no wrapping.
func (w Writer) Fits(line string) bool { return w.columns == 0 || Width(line) <= w.columns }

// Colours are dropped in pipes and under NO_COLOR.

// Good colours what is well.
func Good(s string) string { return color.New(color.FgGreen, color.Bold).Sprint(s) }

// Bad colours a failure.
func Bad(s string) string { return color.New(color.FgRed, color.Bold).Sprint(s) }

// Caution colours a doubt.
func Caution(s string) string { return color.New(color.FgYellow, color.Bold).Sprint(s) }

// Bold stresses text.
func Bold(s string) string { return color.New(color.Bold).Sprint(s) }

// Uncoloured takes the colours out of text that is meant for a file.
func Uncoloured(s string) string {
	return regexp.MustCompile("\x1b\\[[0-9;]*m").ReplaceAllString(s, "")
}

// Faint plays text down.
func Faint(s string) string { return color.New(color.Faint).Sprint(s) }

// Destination is where the lines go, for output that is not text.
func (w Writer) Destination() io.Writer { return w.w }
