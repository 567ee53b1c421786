package tomltree

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/quorate/quorate/internal/base/cite"
	"github.com/quorate/quorate/internal/base/keytext"
)

type builder struct {
	unstable.Parser
	lines    []uint32     // where each starts
	miscased map[int]bool // lines with a boolean in capitals
	branches []Block      // in which a key may be set again
	err      *Error
}

// Parse returns the top-level table.
func Parse(text string) (*Value, *Error) {
	root, err := parse(text, nil)
	if err != nil && len(text) <= maxTemplate {
		if actions := Actions(text); actions != nil {
			return parseTemplate(text, actions)
		}
	}
	return root, err
}

func parse(text string, branches []Block) (*Value, *Error) {
	b := &builder{lines: []uint32{0}, miscased: map[int]bool{}, branches: branches}
	data, err := b.prepare(text)
	if err != nil {
		return nil, err
	}
	for i, c := range data {
		if c == '\n' {
			b.lines = append(b.lines, uint32(i+1))
		}
	}
	b.Reset(data)
	root := &Value{Line: 1, Column: 1}
	for table := root; b.err == nil && b.NextExpression(); {
		if e := b.Expression(); e.Kind == unstable.KeyValue {
			b.keyValue(table, e)
		} else {
			table = b.header(root, e)
		}
	}
	if syntax := (*unstable.ParserError)(nil); errors.As(b.Error(), &syntax) {
		return nil, b.syntaxError(syntax)
	} else if b.Error() != nil {
		return nil, &Error{1, 1, cite.Plain("the TOML is not valid")}
	}
	return root, b.err
}

func (b *builder) at(offset uint32) *Value {
	line, _ := slices.BinarySearch(b.lines, offset+1)
	return &Value{Line: line, Column: int(offset-b.lines[line-1]) + 1}
}

func (b *builder) fail(at *Value, cause cite.Text) {
	if b.err == nil {
		b.err = &Error{at.Line, at.Column, cause}
	}
}

// syntaxError rewords the parser's error, which may quote part of a seed.
func (b *builder) syntaxError(e *unstable.ParserError) *Error {
	data := b.Data()
	offset := len(data)
	if len(e.Highlight) > 0 {
		offset = int(b.Range(e.Highlight).Offset)
	}
	cause, _, _ := strings.Cut(e.Message, " U+")
	cause = strings.TrimSuffix(strings.TrimSuffix(cause, " but got"), ":")
	at := b.at(uint32(offset))
	switch {
	case strings.Contains(cause, "','"):
		// The comma belongs after the last value, which may be lines earlier.
		end := b.at(uint32(len(bytes.TrimRight(data[:offset], " \t\r\n#"))))
		cause = "a comma or a closing bracket is missing after this value"
		if end.Line != at.Line {
			return &Error{end.Line, end.Column, cite.Line(cause+", before ", at.Line, "")}
		}
		at = end
	case bytes.HasPrefix(data[offset:], []byte("\xe2\x80")):
		cause = "a typographic quote or dash stands here; retype it"
	case bytes.Contains(data[offset:min(offset+3, len(data))], []byte("\u00a0")):
		cause = "a no-break space stands here; retype it"
	case bytes.HasPrefix(data[offset:], []byte("```")):
		cause = "a Markdown code fence stands here; remove it"
	case bytes.HasPrefix(data[offset:], []byte("//")), bytes.HasPrefix(data[offset:], []byte("/*")):
		cause = "a comment stands here; JSON has none, and in TOML it starts with #"
	case strings.HasPrefix(cause, "unexpected character"), strings.HasPrefix(cause, "expected keyword"):
		cause = "expected a value: a string in quotes, a number, true, false or a list"
	case strings.Contains(cause, "new lines"):
		cause = "a string does not end on its line; is a closing quote missing?"
	case offset >= len(data)-1:
		cause += "; is the input truncated?"
	}
	return &Error{at.Line, at.Column, cite.Plain(cause)}
}

// descend follows a dotted key to the table that holds its last part, and
// returns that part as an empty value.
func (b *builder) descend(table *Value, keys unstable.Iterator) (parent, last *Value) {
	for depth := 0; keys.Next() && b.err == nil; depth++ {
		last = b.at(keys.Node().Raw.Offset)
		last.Key = keytext.Hide(string(keys.Node().Data))
		if keys.IsLast() {
			break
		}
		switch next := table.Get(last.Key); {
		case depth == maxNesting:
			b.fail(last, cite.Plain(fmt.Sprintf("the TOML is nested more than %d levels deep", maxNesting)))
		case next == nil:
			table.Add(last)
			table = last
		case next.Kind == Table:
			table = next
		case next.Kind == Array && next.Header:
			table = next.Items[len(next.Items)-1]
		default:
			b.twice(last, next)
		}
	}
	if last == nil {
		last = &Value{}
	}
	return table, last
}

func (b *builder) twice(again, first *Value) {
	b.fail(again, cite.Line(fmt.Sprintf("%q is already defined on ", again.Key), first.Line, ""))
}

func (b *builder) header(root *Value, e *unstable.Node) *Value {
	parent, table := b.descend(root, e.Key())
	table.Header = true
	switch old := parent.Get(table.Key); {
	case e.Kind == unstable.ArrayTable && old == nil:
		list := &Value{Key: table.Key, Kind: Array, Header: true, Line: table.Line, Column: table.Column}
		list.Add(table)
		parent.Add(list)
	case e.Kind == unstable.ArrayTable && old.Kind == Array && old.Header:
		old.Add(table)
	case old == nil:
		parent.Add(table)
	case e.Kind == unstable.Table && old.Kind == Table && !slices.ContainsFunc(old.Items, isScalar):
		// stellar-core reopens a table that holds only lists and tables.
		if !old.Header {
			old.Header, old.Line, old.Column = true, table.Line, table.Column
		}
		return old
	default:
		b.twice(table, old)
	}
	return table
}

func isScalar(v *Value) bool { return v.Kind != Table && v.Kind != Array }

func (b *builder) keyValue(table *Value, e *unstable.Node) {
	parent, field := b.descend(table, e.Key())
	if bytes.HasPrefix(b.Raw(e.Raw), []byte(placeholder)) {
		field.Key = ""
	} else if old := parent.Get(field.Key); old != nil && !slices.ContainsFunc(b.branches, func(in Block) bool { return in.Holds(old.Line) && in.Holds(field.Line) }) {
		b.twice(field, old)
	}
	b.fill(field, e.Value())
	parent.Add(field)
}

func (b *builder) fill(v *Value, n *unstable.Node) {
	switch n.Kind {
	case unstable.String:
		if text := string(n.Data); string(b.Raw(n.Raw)) == placeholder {
			v.Kind = Placeholder
		} else if v.Kind, v.Text = String, keytext.Hide(text); v.Text != text {
			v.SeedKey, _ = keytext.PublicKey(strings.Fields(text)[0])
		}
	case unstable.Bool:
		if v.Kind, v.Miscased = Bool, b.miscased[v.Line]; n.Data[0] == 't' {
			v.Int = 1
		}
	case unstable.Integer:
		var err error
		v.Kind = Integer
		if v.Int, err = strconv.ParseInt(string(n.Data), 0, 64); err != nil {
			b.fail(v, cite.Plain("this number does not fit in 64 bits"))
		}
	case unstable.Float:
		v.Kind = Float
	case unstable.Array:
		v.Kind = Array
		for it := n.Children(); it.Next(); {
			item := &Value{Line: v.Line, Column: v.Column}
			if raw := it.Node().Raw; raw.Length > 0 {
				item = b.at(raw.Offset)
			}
			b.fill(item, it.Node())
			v.Add(item)
		}
	case unstable.InlineTable:
		for it := n.Children(); it.Next(); {
			b.keyValue(v, it.Node())
		}
	default:
		v.Kind = Date
	}
}
