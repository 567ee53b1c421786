package format

import (
	"cmp"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/stellar/container"
)

// read tells the format, unless it was given, and hands over to its reader.
func (s *source) read(data []byte) (*Document, *Error) {
	candidates := slices.DeleteFunc(specs(), func(f *spec) bool { return s.Format != Auto && f.format != s.Format })
	if _, isUTF16 := utf16Order(data); len(data) >= 4 && !isUTF16 {
		for _, f := range candidates {
			if f.readBinary != nil && (f.isBinary(data) || s.Format != Auto && f.readText == nil) {
				return f.readBinary(s, data)
			}
		}
	}
	if err := s.decode(data); err != nil {
		return nil, err
	}
	for _, f := range candidates {
		if f.readText != nil {
			if doc, err := f.readText(s); doc != nil || err != nil {
				return doc, err
			}
		}
	}
	f := s.Format.spec()
	if s.mayContain() && container.IsJSON(s.text) {
		if doc, err := s.readParts(); doc != nil || err != nil {
			return doc, err
		}
	}
	if s.Format == Auto && s.isJSON() {
		r := s.json(0)
		// A long way in, finding the fault again would cost as much again.
		if f = r.detect(); r.Err() != nil && r.Err().Offset > 1<<20 {
			return nil, s.errorAt(r.Err().Offset, r.Err().Cause)
		}
	}
	switch {
	case f.readJSON != nil && (f.readTOML == nil || s.isJSON()):
		return f.readJSON(s)
	case f.readTOML != nil || s.Format == Auto:
		return s.readTree(f)
	}
	return nil, s.errorf("this is not in the format %s", s.Format)
}

func (s *source) isJSON() bool {
	text := strings.TrimSpace(s.text)
	rest := strings.TrimLeft(text, "[ \t\n")
	return text[0] == '{' && !strings.HasPrefix(text, "{{") && !strings.HasPrefix(text, "{%") && !strings.HasPrefix(text, "{#") ||
		text[0] == '[' && (rest == "" || rest[0] == '{' || rest[0] == ']' || strings.HasPrefix(rest, "null,"))
}

// detect looks at field names until one belongs to a single format. What it
// cannot place goes to the Stellarbeat reader, which names the fault.
func (r *jsonReader) detect() *spec {
	if r.Peek() == '[' {
		for range r.Array() {
			return r.detectEntry()
		}
		return &stellarbeatSpec
	}
	guess := &stellarbeatSpec
	for key := range r.Object() {
		if string(r.fold(key)) == "nodes" {
			if !r.Null() {
				for range r.Array() {
					return r.detectEntry()
				}
			}
			continue
		}
		if f, c := strongest(func(f *spec) claim { return judge(f.jsonField, r, key) }); c >= sure {
			return f
		} else if c > none {
			guess = f
		}
		r.Skip()
	}
	return guess
}

func (r *jsonReader) detectEntry() *spec {
	for key := range r.Object() {
		if f, c := strongest(func(f *spec) claim { return judge(f.jsonEntry, r, key) }); c > none {
			return f
		}
		r.Skip()
	}
	return &stellarbeatSpec
}

func judge(field func(*jsonReader, string) claim, r *jsonReader, key string) claim {
	if field == nil {
		return none
	}
	return field(r, key)
}

// named reports whether a field has one of these names, in folded form.
func (r *jsonReader) named(key string, names ...string) bool {
	return slices.Contains(names, string(r.fold(key)))
}

func strongest(claimOf func(*spec) claim) (best *spec, most claim) {
	for _, f := range specs() {
		if c := claimOf(f); c > most {
			best, most = f, c
		}
	}
	return best, most
}

// readTree parses TOML, and then tells its format unless that was given.
func (s *source) readTree(f *spec) (*Document, *Error) {
	root, syntax := tomltree.Parse(s.text)
	var unread *Error
	if s.mayContain() && (syntax != nil || root.Template || isEnvironment(root) || strings.Contains(s.text, `define "`)) {
		var doc *Document
		if doc, unread = s.readParts(); doc != nil {
			return doc, nil
		}
	}
	switch {
	case syntax != nil && s.Format == Auto && findCoreJSON(s.text, 0) >= 0 && !hasTables(s.text) && (unread == nil || !strings.Contains(s.text, "QUORUM_SET=")):
		return s.readCoreJSON()
	case syntax != nil && s.conflict() != nil:
		return nil, s.conflict()
	case unread != nil:
		return nil, unread
	case syntax != nil:
		return nil, s.explain(syntax)
	}
	if s.Format == Auto {
		f, _ = strongest(func(f *spec) claim {
			if f.toml == nil {
				return none
			}
			return f.toml(root)
		})
	}
	if table := foreignTable(root); table != nil && s.Format == Auto && f == &coreConfigSpec {
		return nil, &Error{s.name, table.Line, table.Column,
			"this is no stellar-core config: stellar-core has no such table, and no option is spelt as it spells them"}
	}
	if root.Template && f != &coreConfigSpec {
		return nil, cmp.Or(s.described(), s.errorAt(tomltree.Actions(s.text)[0].From, "this is a template, which is TOML only once it is rendered; render it first"))
	}
	if f == nil {
		known := list(formatsWith(func(f *spec) bool { return f.toml != nil }))
		return nil, cmp.Or(s.described(), s.errorf("this TOML holds no quorum configuration in a known format (%s)", known))
	}
	return f.readTOML(s, root)
}

// hasTables reports whether some line opens a table of a quorum configuration.
// Such a file is TOML with a fault, whatever JSON it also holds.
func hasTables(text string) bool {
	for line := range strings.Lines(text) {
		if name, ok := strings.CutPrefix(strings.TrimSpace(line), "["); ok {
			name = strings.TrimLeft(name, "[ ")
			name = name[:max(0, strings.IndexAny(name, ".]"))]
			if slices.Contains([]string{"QUORUM_SET", "VALIDATORS", "HOME_DOMAINS", "NODES", "SETS"}, strings.ToUpper(strings.TrimSpace(name))) {
				return true
			}
		}
	}
	return false
}

// hasAny reports whether a table has one of these fields.
func hasAny(table *value, keys ...string) bool {
	return slices.ContainsFunc(keys, func(key string) bool { return table.Get(key) != nil })
}

// validatorHas reports whether some entry of [[VALIDATORS]] has one of these fields.
func validatorHas(root *value, keys ...string) bool {
	list := root.Get("VALIDATORS")
	return list != nil && slices.ContainsFunc(list.Items, func(v *value) bool { return hasAny(v, keys...) })
}
