// Package cfgedit changes the text of a stellar-core.cfg, and leaves its comments,
// order and layout as they are. It never holds a secret seed.
package cfgedit

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/stellar/corecfg"
)

type value = tomltree.Value

// A Draft is a config that is being changed. It is read again after each change,
// so that the next one sees what stellar-core would. After a change that cannot be
// made, the others do nothing.
type Draft struct {
	Config *corecfg.Config
	// IsName reports whether a comment is the name of a node or an organisation, and so no secret.
	IsName func(string) bool

	first *corecfg.Config
	lines []line
	root  *value
	err   error
}

type line struct {
	text   string
	origin int // its number in the first text, or 0
}

var errLayout = errors.New("this part of the file is not written as plain tables")

// New returns a draft of a config as it was read.
func New(cfg *corecfg.Config) *Draft {
	d := &Draft{Config: cfg, first: cfg, IsName: func(string) bool { return false }}
	for text := range strings.Lines(cfg.Text) {
		d.lines = append(d.lines, line{text: strings.TrimSuffix(text, "\n"), origin: len(d.lines) + 1})
	}
	d.reread()
	return d
}

// Clone returns a draft that changes apart from this one.
func (d *Draft) Clone() *Draft {
	other := *d
	other.lines = slices.Clone(d.lines)
	return &other
}

// Err says why a change could not be made.
func (d *Draft) Err() error { return d.err }

func (d *Draft) fail(err error) { d.err = cmp.Or(d.err, err) }

func (d *Draft) text() string {
	var b strings.Builder
	for _, l := range d.lines {
		b.WriteString(l.text)
		b.WriteByte('\n')
	}
	return b.String()
}

func (d *Draft) reread() {
	text := d.text()
	root, err := tomltree.Parse(text)
	if err != nil {
		d.fail(errLayout)
		return
	}
	d.root, d.Config = root, d.first.Revised(root, text)
}

// Origin returns the number that a line had in the first text, or 0.
func (d *Draft) Origin(line int) int {
	if line < 1 || line > len(d.lines) {
		return 0
	}
	return d.lines[line-1].origin
}

// Reads reports whether a config's text is that of the draft.
func (d *Draft) Reads(text string) bool {
	return strings.TrimRight(text, "\n") == strings.TrimRight(d.text(), "\n")
}

// WithoutSeed returns the text with a comment in place of NODE_SEED.
func (d *Draft) WithoutSeed() (text string, hadSeed bool) {
	d = d.Clone()
	if seed := d.root.Get("NODE_SEED"); seed != nil && seed.Kind == tomltree.String && !tomltree.IsTemplate(seed.Text) {
		_, end := d.extent(seed)
		d.lines = slices.Replace(d.lines, seed.Line-1, d.lineAt(end)+1, line{text: "# The node's NODE_SEED line was left out. Put it back here."})
		hadSeed = true
	}
	return d.text(), hadSeed
}

// offset is where a value, or the name of a field, starts in the text.
func (d *Draft) offset(v *value) int {
	at := v.Column - 1
	for _, l := range d.lines[:v.Line-1] {
		at += len(l.text) + 1
	}
	// A placeholder has another length in the tree.
	if text := d.lines[v.Line-1].text; v.Column > len(text) || tomltree.IsTemplate(" "+text[:v.Column-1]) {
		d.fail(errLayout)
		return at - v.Column + 1
	}
	return at
}

// lineAt is the index of the line that holds an offset.
func (d *Draft) lineAt(offset int) int {
	for i, l := range d.lines {
		if offset -= len(l.text) + 1; offset < 0 {
			return i
		}
	}
	return len(d.lines) - 1
}

// extent is where the value of a field, or an item of a list, is written.
func (d *Draft) extent(v *value) (from, to int) {
	text := d.Config.Text
	if from = d.offset(v); v.Key != "" {
		for from < len(text) && text[from] != '=' {
			from += tomltree.TokenLength(text[from:])
		}
		from = len(text) - len(strings.TrimLeft(text[min(from+1, len(text)):], " \t"))
	}
	to = from
	for depth := 0; to < len(text) && (depth > 0 || to == from); {
		n := tomltree.TokenLength(text[to:])
		if n == 1 {
			depth += strings.Count("[{", text[to:to+1]) - strings.Count("]}", text[to:to+1])
		}
		to += n
	}
	return from, to
}

// splice replaces part of the text with as many lines as it had. A line that is left
// empty goes.
func (d *Draft) splice(from, to int, with string) {
	if d.err != nil {
		return
	}
	text, first, last := d.Config.Text, d.lineAt(from), d.lineAt(to)
	start, end := strings.LastIndexByte(text[:from], '\n')+1, to+strings.IndexByte(text[to:]+"\n", '\n')
	texts := strings.Split(text[start:from]+with+text[to:end], "\n")
	if len(texts) != last-first+1 {
		d.fail(errLayout)
		return
	}
	var kept []line
	for i, now := range texts {
		l := d.lines[first+i]
		if now != l.text && strings.Contains(l.text, keytext.Hidden) {
			d.fail(errors.New("the line holds a secret seed"))
		}
		if now == l.text {
			kept = append(kept, l)
		} else if strings.TrimSpace(now) != "" {
			kept = append(kept, line{now, l.origin})
		}
	}
	d.lines = slices.Replace(d.lines, first, last+1, kept...)
	d.reread()
}

// erase takes out part of the text, except for its comments.
func (d *Draft) erase(from, to int) {
	var comments strings.Builder
	for rest := d.Config.Text[from:to]; rest != ""; {
		token := rest[:min(tomltree.TokenLength(rest), len(rest))]
		if token[0] == '#' {
			comments.WriteString(token)
		} else {
			comments.WriteString(strings.Repeat("\n", strings.Count(token, "\n")))
		}
		rest = rest[len(token):]
	}
	if after := strings.TrimLeft(d.Config.Text[to:], " \t"); strings.HasPrefix(after, "#") {
		to = len(d.Config.Text) - len(after)
	}
	d.splice(from, to, comments.String())
}

// insert adds lines so that the first has this index.
func (d *Draft) insert(at int, texts ...string) {
	if d.err != nil {
		return
	}
	added := make([]line, len(texts))
	for i, text := range texts {
		added[i] = line{text: text}
	}
	d.lines = slices.Insert(d.lines, at, added...)
	d.reread()
}

func (d *Draft) blank(index int) bool {
	return index < 0 || index >= len(d.lines) || strings.TrimSpace(d.lines[index].text) == ""
}
