// Package tomltree turns go-toml's syntax into a tree that knows where each
// value is. It also takes what stellar-core's older parser and config
// templates allow beyond TOML. No string in a tree shows a secret seed.
package tomltree

import (
	"iter"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/cite"
)

// A Kind is the type of a value.
type Kind uint8

// The kinds.
const (
	Table Kind = iota
	Array
	String
	Integer
	Float
	Bool
	Date
	Placeholder // an unquoted template variable
)

func (k Kind) String() string {
	return [...]string{"a table", "a list", "a string", "a whole number", "a decimal number", "true or false", "a date", "a template placeholder"}[k]
}

// A Value is a table, a list or a scalar.
type Value struct {
	Key          string // its name in a table; "" for a placeholder alone on a line
	Kind         Kind
	Line, Column int
	Text         string   // of a String
	Int          int64    // of an Integer; 1 or 0 for a Bool
	Items        []*Value // the fields of a Table or elements of an Array, in file order
	Parent       *Value   // the table or list that holds it; nil for the root
	Miscased     bool     // a Bool written with capitals, which TOML does not allow
	Header       bool     // written as [name] or [[name]]
	Template     bool     // a top-level table that is TOML only without its template's actions

	// SeedKey is the public key of the valid secret seed with which Text began.
	SeedKey string

	index map[string]*Value
}

// Get returns the field with exactly this name, or nil. v may be nil.
func (v *Value) Get(key string) *Value {
	if v == nil || v.Kind != Table {
		return nil
	}
	if v.index != nil {
		return v.index[key]
	}
	for _, field := range v.Items {
		if field.Key == key {
			return field
		}
	}
	return nil
}

// Find is Get in any letter case.
func (v *Value) Find(key string) *Value {
	if v == nil || v.Kind != Table {
		return nil
	}
	for _, field := range v.Items {
		if strings.EqualFold(field.Key, key) {
			return field
		}
	}
	return nil
}

// All yields a value and then all that it holds. v may be nil.
func (v *Value) All() iter.Seq[*Value] {
	return func(yield func(*Value) bool) { v.walk(yield) }
}

func (v *Value) walk(yield func(*Value) bool) bool {
	return v == nil || yield(v) && !slices.ContainsFunc(v.Items, func(item *Value) bool { return !item.walk(yield) })
}

// Add appends a field to a table, or an item to a list.
func (v *Value) Add(field *Value) {
	field.Parent = v
	v.Items = append(v.Items, field)
	if v.index != nil {
		v.index[field.Key] = field
	} else if v.Kind == Table && len(v.Items) > 16 {
		v.index = map[string]*Value{}
		for _, f := range v.Items {
			v.index[f.Key] = f
		}
	}
}

// An Error is a fault in the syntax. It never quotes a value.
type Error struct {
	Line, Column int
	Cause        cite.Text
}
