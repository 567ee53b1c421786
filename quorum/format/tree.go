package format

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/quorum"
)

type value = tomltree.Value

// treeReader holds what the readers of parsed trees share. It keeps the first
// error, and a value that is absent or of the wrong kind reads as empty.
type treeReader struct {
	src *source
	err *Error
}

func (r *treeReader) fail(at *value, format string, args ...any) {
	if r.err == nil {
		r.err = &Error{r.src.name, at.Line, at.Column, fmt.Sprintf(format, args...)}
	}
}

func (r *treeReader) check(at *value, err error) {
	if err != nil {
		r.fail(at, "%v", err)
	}
}

func (r *treeReader) is(v *value, kind tomltree.Kind) bool {
	if v != nil && v.Kind != kind {
		r.fail(v, "%s is %s, not %s", cmp.Or(v.Key, "this entry"), v.Kind, kind)
	}
	return v != nil && r.err == nil
}

func (r *treeReader) text(v *value) string {
	if !r.is(v, tomltree.String) {
		return ""
	}
	return strings.TrimSpace(v.Text)
}

func (r *treeReader) items(v *value, kind tomltree.Kind) []*value {
	if !r.is(v, kind) {
		return nil
	}
	return v.Items
}

func (r *treeReader) identity(at *value, typed string) string {
	id, err := r.src.identity(typed)
	r.check(at, err)
	return id
}

// need returns a field that must be there.
func (r *treeReader) need(table *value, key string) *value {
	v := table.Find(key)
	if v == nil {
		r.fail(table, "%q is missing here", key)
	}
	return v
}

func (r *treeReader) count(v *value) int {
	if !r.is(v, tomltree.Integer) {
		return 0
	}
	if v.Int < 0 {
		r.fail(v, "%s is negative", v.Key)
	}
	return int(min(v.Int, math.MaxInt32))
}

// only refuses a field that is not listed, or is given in two letter cases.
func (r *treeReader) only(table *value, fields ...string) {
	for _, v := range r.items(table, tomltree.Table) {
		switch {
		case r.err != nil:
			return
		case !slices.Contains(fields, strings.ToLower(v.Key)):
			hint := "expected " + strings.Join(fields, ", ")
			if near := spelling.Closest(v.Key, fields); near != "" {
				hint = fmt.Sprintf("did you mean %q?", near)
			}
			r.fail(v, "unknown field %q; %s", v.Key, hint)
		case table.Find(v.Key) != v:
			r.fail(v, "%q is given twice", v.Key)
		}
	}
}

// enter reports whether a set at this level may be read.
func (r *treeReader) enter(set *value, level int) bool {
	if set != nil && level > quorum.MaxDepth {
		r.check(set, errTooDeep())
	}
	return r.is(set, tomltree.Table)
}

func (r *treeReader) finish(doc *Document) (*Document, *Error) {
	if r.err != nil {
		return nil, r.err
	}
	if len(doc.Nodes) == 0 {
		return nil, r.src.errorf("the input lists no nodes")
	}
	return doc, nil
}

// jsonTree parses JSON into the tree that TOML gives. A null is left out.
func (s *source) jsonTree() (*value, *Error) {
	r := s.json(0)
	line, lineStart, counted := 1, 0, 0
	var parse func(key string) *value
	parse = func(key string) *value {
		at := r.Offset()
		for ; counted < at; counted++ {
			if s.text[counted] == '\n' {
				line, lineStart = line+1, counted+1
			}
		}
		r.check(at, s.count(4)) // a value takes the memory of several entries
		v := &value{Key: keytext.Hide(key), Line: line, Column: at - lineStart + 1}
		switch r.Peek() {
		case '{':
			for key := range r.Object() {
				if v.Get(key) != nil {
					r.Fail(r.Offset(), fmt.Sprintf("%q is given twice", key))
				} else if !r.Null() {
					v.Add(parse(key))
				}
			}
		case '[':
			v.Kind = tomltree.Array
			for range r.Array() {
				v.Items = append(v.Items, parse(""))
			}
		case '"':
			v.Kind, v.Text = tomltree.String, r.label()
		case 't', 'f':
			v.Kind = tomltree.Bool
			r.Bool()
		default:
			var err error
			v.Kind = tomltree.Integer
			if v.Int, err = strconv.ParseInt(r.Scalar(), 10, 64); err != nil {
				v.Kind = tomltree.Float
			}
		}
		return v
	}
	root := parse("")
	if r.End(); r.Err() != nil {
		return nil, s.errorAt(r.Err().Offset, r.Err().Cause)
	}
	return root, nil
}
