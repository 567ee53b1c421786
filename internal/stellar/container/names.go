package container

import (
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
)

// A label is what a part could be called.
type label struct {
	owner string // a resource or a service
	path  string // the keys that lead to it
	key   string // the last of them, or the file that a script writes
}

func (l label) with(key string) label {
	const longest = 200
	if l.key, l.path = key, strings.TrimPrefix(l.path+"."+key, "."); len(l.path) > longest {
		l.path = key[:min(len(key), longest)]
	}
	return l
}

// names lists a part's names, the best first. Its first line is always one.
func (p *Part) names() (names []string) {
	both := ""
	if p.owner != "" && p.key != "" {
		both = p.owner + "/" + p.key
	}
	for _, name := range []string{p.owner, p.key, both, p.path, strconv.Itoa(p.Frame.Line(1))} {
		if name != "" && !strings.ContainsAny(name, "#{$ \n") && !strings.Contains(name, "__") && keytext.Hide(name) == name && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// name gives each part the first of its names that no other has.
func name(parts []*Part) {
	users := map[string]int{}
	for _, p := range parts {
		for _, name := range p.names() {
			users[name]++
		}
	}
	for i, p := range parts {
		names := append(p.names(), "config-"+strconv.Itoa(i+1))
		p.Frame.Name = names[slices.IndexFunc(names, func(name string) bool { return users[name] <= 1 })]
	}
}

// Called reports whether a part has this name, which others may have too.
func (p *Part) Called(name string) bool {
	return p.Frame.Name == name || slices.Contains(p.names(), name)
}
