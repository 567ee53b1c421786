// Package container finds stellar-core configs inside other files: YAML, environment
// files, shell scripts and templates. It gives each as the text that stellar-core would
// read, with a frame that leads back to the lines of the file. It runs nothing.
package container

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/tomltree"
)

const (
	maxBytes   = 8 << 20 // of a file that is searched
	maxParts   = 1000
	maxNesting = 4 // such as a script in YAML in a heredoc
)

// A Part is one config in a file.
type Part struct {
	Text  string
	Frame *Frame
	Err   *Error // why there is no Text

	IsFile bool // it is a whole entry of a ConfigMap or a Secret, in any format

	label
	doubt *Error // why the script that writes it may write something else
}

// An Error says why a file or a part cannot be read. It never quotes a value.
type Error struct {
	Line  int // of the file
	Cause string
}

// A finder collects the parts of one file.
type finder struct {
	file   string
	parts  []*Part
	passed [][2]int // see pass
	visits int      // of YAML nodes
	err    *Error
}

// Find returns the configs in a text that is not itself one. The file's name only rules
// out what it cannot be.
func Find(file, text string) ([]*Part, *Stray, *Error) {
	if IsText(file) {
		return nil, nil, nil
	}
	if len(text) > maxBytes {
		if isYAML(text) {
			return nil, nil, &Error{Cause: fmt.Sprintf("YAML is read up to %d MiB; give only the resource that holds the config", maxBytes>>20)}
		}
		return nil, nil, nil
	}
	f := &finder{file: file}
	if f.search(piece{text: text, Frame: Frame{first: 1, dollar: "$"}}, label{}, 0); f.err != nil || f.parts == nil {
		return nil, nil, f.err
	}
	for _, p := range f.parts {
		p.Frame.File, p.Frame.outer = file, text
	}
	name(f.parts)
	stray := f.stray(text)
	for _, p := range f.parts {
		// Naming one of several configs only chooses it, so there it cannot also waive a doubt.
		if p.doubt != nil && len(f.parts) == 1 {
			stray = &Stray{*p.doubt, true}
		} else if p.doubt != nil && p.Err == nil {
			p.Err = &Error{p.doubt.Line, p.doubt.Cause + giveTheFile}
		}
	}
	return f.parts, stray, nil
}

// search looks for each kind of container, and then takes an inner text for a config.
func (f *finder) search(p piece, l label, depth int) {
	if depth > 0 && !MentionsQuorum(p.text) || f.err != nil {
		return
	}
	if depth > maxNesting {
		f.fail(p.Line(1), "this text is nested in too many other files; give the config by itself")
		return
	}
	before := len(f.parts)
	for _, look := range []func(piece, label, int){f.yaml, f.heredocs, f.defines, f.environment} {
		if look(p, l, depth); len(f.parts) > before || f.err != nil {
			return
		}
	}
	if depth > 0 && isConfig(p.text) {
		f.add(&Part{Text: p.text, Frame: &p.Frame, label: l})
	}
}

func (f *finder) add(p *Part) {
	if len(f.parts) == maxParts {
		f.fail(p.Frame.Line(1), fmt.Sprintf("the file holds more than the limit of %d configs", maxParts))
		return
	}
	f.parts = append(f.parts, p)
}

// refuse adds a config that cannot be read, so that it is not passed over in silence.
func (f *finder) refuse(l label, line int, cause string) {
	f.add(&Part{Frame: &Frame{first: line}, Err: &Error{line, cause}, label: l})
}

func (f *finder) fail(line int, cause string) {
	if f.err == nil {
		f.err = &Error{line, cause}
	}
}

// defines takes each named block of a Helm helpers file by itself.
func (f *finder) defines(p piece, l label, depth int) {
	if !strings.Contains(p.text, `define "`) {
		return
	}
	lines, done := p.lines(), 0
	for _, b := range tomltree.Blocks(p.text) {
		if last := b.Controls[len(b.Controls)-1]; b.Keyword == "define" && len(b.Controls) == 2 && last > b.Controls[0]+1 && b.From >= done {
			_, rest, _ := strings.Cut(p.text[b.From:], `"`)
			name, _, _ := strings.Cut(rest, `"`)
			if done = b.To; isConfig(p.text[b.From:b.To]) {
				f.search(p.slice(lines, b.Controls[0]+1, last-1, ""), l.with(name), depth+1)
			}
		}
	}
}

// isConfig reports whether some line opens a table of a quorum configuration.
func isConfig(text string) bool {
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		name := strings.TrimLeft(line, "[ ")
		if rest, ok := strings.CutPrefix(line, "QUORUM_SET"); ok && strings.HasPrefix(strings.TrimLeft(rest, " ="), "{") {
			return true
		}
		if end := strings.IndexAny(name, ".] {"); name != line && end > 0 && slices.Contains([]string{"QUORUM_SET", "VALIDATORS", "HOME_DOMAINS"}, strings.ToUpper(name[:end])) {
			return true
		}
	}
	return false
}

// MentionsQuorum reports whether some text names a part of a quorum configuration.
func MentionsQuorum(text string) bool {
	text = strings.ToUpper(strings.ReplaceAll(text, "_", ""))
	return slices.ContainsFunc([]string{"QUORUM", "VALIDATOR", "HOMEDOMAIN", "NODENAMES", "THRESHOLD"}, func(word string) bool { return strings.Contains(text, word) })
}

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
		plain := !strings.ContainsAny(name, "#{$ \n") && !strings.Contains(name, "__") && keytext.Hide(name) == name
		if name != "" && plain && !slices.Contains(names, name) {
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
