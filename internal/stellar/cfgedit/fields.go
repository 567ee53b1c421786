package cfgedit

import (
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/stellar/corecfg"
)

// isTable reports whether v has a header of its own, or is implied by one below it.
func (d *Draft) isTable(v *value) bool {
	return v.Header || v.Kind == tomltree.Table && strings.HasPrefix(strings.TrimSpace(d.lines[v.Line-1].text), "[")
}

// end is the offset after a table's own last field, or after its header.
func (d *Draft) end(table *value) int {
	if !table.Header {
		d.fail(errLayout)
	}
	for _, field := range slices.Backward(table.Items) {
		if !d.isTable(field) {
			_, to := d.extent(field)
			return to
		}
	}
	end := d.offset(&value{Line: table.Line, Column: 1})
	for text := d.Config.Text; text[end] != '\n' && text[end] != '#'; {
		end += tomltree.TokenLength(text[end:])
	}
	return end
}

// set gives a table's field a value, written as TOML.
func (d *Draft) set(table *value, field, text string) {
	if v := table.Get(field); v != nil {
		from, to := d.extent(v)
		d.splice(from, to, text)
		return
	}
	last := d.lineAt(d.end(table))
	d.insert(last+1, indentOf(d.lines[last].text)+field+"="+text)
}

func indentOf(text string) string { return text[:len(text)-len(strings.TrimLeft(text, " \t"))] }

// SetOption gives a top-level option a value, written as TOML.
func (d *Draft) SetOption(name, text string) {
	if d.root.Get(name) != nil {
		d.set(d.root, name, text)
		return
	}
	// The top of the file is in no table, and in no block of a template.
	at := 0
	if tomltree.Blocks(d.Config.Text) == nil {
		for _, v := range d.root.Items {
			if !d.isTable(v) {
				_, to := d.extent(v)
				at = d.lineAt(to) + 1
			}
		}
	}
	d.insert(at, name+"="+text)
}

func (d *Draft) removeField(v *value) {
	_, to := d.extent(v)
	d.erase(d.offset(v), to)
}

// removeTable takes out a table's header and its own fields.
func (d *Draft) removeTable(table *value) {
	at, before := table.Line-1, len(d.lines)
	from, to := d.offset(&value{Line: table.Line, Column: 1}), d.end(table)
	length := d.lineAt(to) - at + 1
	// Two blank lines would meet where it stood.
	if d.erase(from, to); d.err == nil && before-len(d.lines) == length && at > 0 && d.blank(at-1) && d.blank(at) {
		d.lines = slices.Delete(d.lines, at-1, at)
		d.reread()
	}
}

// Mend does what a fault says would mend it.
func (d *Draft) Mend(f corecfg.Fault) {
	v := at(d.root, f.Line, f.Column)
	switch {
	case v == nil:
		d.fail(errLayout)
	case f.Needless && v.Header:
		d.removeTable(v)
	case f.Needless:
		d.removeField(v)
	default:
		from, to := d.extent(v)
		d.splice(from, to, f.Right)
	}
}

// at returns the innermost value that starts at a place.
func at(v *value, line, column int) *value {
	for _, item := range v.Items {
		if found := at(item, line, column); found != nil {
			return found
		} else if item.Line == line && item.Column == column {
			return item
		}
	}
	return nil
}

// ReplaceKey writes one key in place of another in every string.
func (d *Draft) ReplaceKey(old, successor string) {
	for i := 0; i < len(d.Config.Text) && d.err == nil; {
		text := d.Config.Text[i:]
		n := tomltree.TokenLength(text)
		if at := strings.Index(strings.ToUpper(text[:n]), old); at >= 0 && text[0] != '#' {
			d.splice(i+at, i+at+len(old), successor)
		}
		i += n
	}
}
