package page

import (
	"html"
	"strings"
)

// Markup is HTML that is safe to write. A string becomes markup only as a
// constant or through the functions here, which escape it.
//
// They stand in for html/template, whose calls by reflection make the linker keep
// every exported method: half as much binary again, and a slower start for all
// commands.
type markup string

func escaped(s string) markup { return markup(html.EscapeString(s)) }

// attribute is left out when it has no value. It is not for URLs or scripts.
func attribute(name markup, value string) markup {
	if value == "" {
		return ""
	}
	return " " + name + `="` + escaped(value) + `"`
}

func class(value string) markup { return attribute("class", value) }

// element takes a start tag's content: the name, and any attributes.
func element(start markup, children ...markup) markup {
	name, _, _ := strings.Cut(string(start), " ")
	return "<" + start + ">" + joined(children...) + "</" + markup(name) + ">"
}

func joined(parts ...markup) markup {
	var b strings.Builder
	for _, part := range parts {
		b.WriteString(string(part))
	}
	return markup(b.String())
}

// repeated puts the markup of each item on a line of its own.
func repeated[T any](items []T, of func(T) markup) markup {
	parts := make([]markup, len(items))
	for i, item := range items {
		parts[i] = of(item) + "\n"
	}
	return joined(parts...)
}

// texts wraps each string in the same element.
func texts(start markup, items ...string) markup {
	return repeated(items, func(s string) markup { return element(start, escaped(s)) })
}
