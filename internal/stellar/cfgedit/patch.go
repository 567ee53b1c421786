package cfgedit

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/stellar/container"
)

// An Edit replaces some lines of the first text.
type Edit struct {
	Line   int // from 1
	Remove int
	Insert []string
	Shown  []string // Insert as it may be printed; see [Draft.Disclosed]
}

// Edits returns how the draft differs from the first text, in order.
func (d *Draft) Edits() (edits []Edit) {
	first := slices.Collect(strings.Lines(d.first.Text))
	next := Edit{Line: 1}
	keep := func(origin int) {
		if next.Remove = origin - next.Line; next.Remove > 0 || next.Insert != nil {
			edits = append(edits, next)
		}
		next = Edit{Line: origin + 1}
	}
	for i, l := range d.lines {
		// In a file with no final line end, the last line is part of any edit at the end.
		ragged := !strings.HasSuffix(d.first.Text, "\n") && (l.origin == len(first)) != (i == len(d.lines)-1)
		if l.origin == 0 || l.text != strings.TrimSuffix(first[l.origin-1], "\n") || ragged && !strings.Contains(l.text, keytext.Hidden) {
			next.Insert = append(next.Insert, l.text)
		} else {
			keep(l.origin)
		}
	}
	keep(len(first) + 1)
	return edits
}

// Framed returns edits to a config as edits to the file around it, which may be nil. It
// reports false if they cannot be made there.
func Framed(edits []Edit, frame *container.Frame) (outer []Edit, ok bool) {
	if frame != nil && frame.Fixed != "" {
		return nil, false
	}
	for _, e := range edits {
		e.Line, e.Insert, e.Shown = frame.Line(e.Line), slices.Clone(e.Insert), slices.Clone(e.Shown)
		for i, line := range e.Insert {
			if e.Insert[i], ok = frame.Write(line); !ok {
				return nil, false
			}
		}
		for i, line := range e.Shown {
			e.Shown[i], _ = frame.Write(line)
		}
		outer = append(outer, e)
	}
	return outer, true
}

// Patch makes edits in the bytes of a file. The lines that stay keep their bytes, and
// new ones take the file's encoding and the line end of their neighbour.
func Patch(file []byte, edits []Edit) ([]byte, error) {
	if bytes.HasPrefix(file, []byte("\x1f\x8b")) {
		return nil, errors.New("it is compressed; unpack it first")
	}
	if zero := bytes.IndexByte(file[:min(len(file), 4)], 0); zero >= 0 {
		codec := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
		if zero%2 == 1 {
			codec = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
		}
		text, err := codec.NewDecoder().Bytes(file)
		if err == nil {
			text, err = Patch(text, edits)
		}
		if err != nil {
			return nil, err
		}
		return codec.NewEncoder().Bytes(text)
	}
	body := strings.TrimLeft(string(file), "\uFEFF")
	out := bytes.NewBufferString(string(file[:len(file)-len(body)]))
	lines, done, latin1 := splitLines(body), 0, !utf8.Valid(file)
	if len(lines) == 0 || len(edits) > 0 && edits[len(edits)-1].Line+edits[len(edits)-1].Remove-1 > len(lines) {
		return nil, errors.New("it has changed since it was read")
	}
	// A last line without an end borrows one, which is taken off again.
	borrowed := ""
	if last := len(lines) - 1; lineEnd(lines[last]) == "" {
		if borrowed = lineEnd(lines[0]); borrowed == "" {
			borrowed = "\n"
		}
		lines[last] += borrowed
	}
	for _, e := range edits {
		out.WriteString(strings.Join(lines[done:e.Line-1], ""))
		for _, text := range e.Insert {
			if encoded, err := charmap.ISO8859_1.NewEncoder().String(text); latin1 && err == nil {
				text = encoded
			}
			out.WriteString(text + lineEnd(lines[min(e.Line, len(lines))-1]))
		}
		done = e.Line - 1 + e.Remove
	}
	out.WriteString(strings.Join(lines[done:], ""))
	return bytes.TrimSuffix(out.Bytes(), []byte(borrowed)), nil
}

func splitLines(text string) []string {
	end := "\n"
	if !strings.Contains(text, end) {
		end = "\r"
	}
	return slices.DeleteFunc(strings.SplitAfter(text, end), func(l string) bool { return l == "" })
}

func lineEnd(line string) string { return line[len(strings.TrimRight(line, "\r\n")):] }
