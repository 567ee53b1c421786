package corecfg

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/cite"
	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/rule"
)

// A Fault is something wrong that shows while reading. Two are the same if Rule, Subject and State are.
type Fault struct {
	Rule         *rule.Rule
	Subject      string // what it is about, such as VALIDATORS[alder-1].QUALITY, wherever that stands in the file
	State        string // how it is wrong, where faults of one rule and subject can differ; never a secret
	Weight       Weight
	Line, Column int
	Message      cite.Text
	Fix          string

	// Where the meaning is plain, Right is the value as it should be written, or
	// Needless says that the field or the entry should go.
	Right    string
	Needless bool

	Aside    bool // it has no bearing on the quorum set, so only lint reports it
	Assumed  bool // the quorum set rests on a guess, so every answer should say so
	Seedless bool // $self is used, and no NODE_SEED names it
}

// maxFaults bounds the report on a file that is wrong throughout.
const maxFaults = 1000

// AddFault appends a fault at a value, unless there are too many. The caller may fill in the result either way.
func AddFault(faults *[]Fault, at *value, r *rule.Rule, weight Weight, message cite.Text, fix string) *Fault {
	n := len(*faults)
	if n >= maxFaults && (weight != Fatal || (*faults)[n-1].Weight == Fatal) {
		return &Fault{}
	}
	f := Fault{Rule: r, Subject: subject(at), Weight: weight, Line: at.Line, Column: at.Column, Message: message, Fix: fix}
	*faults = append(*faults, f)
	return &(*faults)[n]
}

// mendWith says how the value should be written, and with "" that it should go.
func (f *Fault) mendWith(text string) {
	if f.Weight == Refusal {
		f.Right, f.Needless = text, text == ""
	}
}

// subject is the path of a value. It has no positions, so it outlasts edits elsewhere.
func subject(v *value) string {
	switch {
	case v.Parent == nil:
		return ""
	case v.Parent.Kind == tomltree.Array:
		return subject(v.Parent) + "[" + itemName(v) + "]"
	}
	return strings.TrimPrefix(subject(v.Parent)+"."+Excerpt(v.Key), ".")
}

// itemName tells an item from the others of its list. A key's letter case and the spaces around it are slips that get mended.
func itemName(v *value) string {
	field := func(key string) string { return Excerpt(cmp.Or(v.Get(key), &value{}).Text) }
	switch v.Kind {
	case tomltree.Table:
		return cmp.Or(field("NAME"), firstWord(field("PUBLIC_KEY")), field("HOME_DOMAIN"), field("ALIAS"))
	case tomltree.Integer:
		return strconv.FormatInt(v.Int, 10)
	default:
		return firstWord(Excerpt(v.Text))
	}
}

func firstWord(text string) string {
	word, _, _ := splitEntry(strings.ToUpper(text))
	return word
}

// Excerpt is a text as part of a Subject or a State: short, and without a URL's credentials.
func Excerpt(text string) string {
	const most = 300 // longer than any host name
	return keytext.HideURLs(text[:min(len(text), most)])
}

// lineStart stands for a value whose fault is reported at the start of a line.
func lineStart(v *value, line int) *value {
	at := *cmp.Or(v, &value{})
	at.Line, at.Column = line, 1
	return &at
}

// A lineIndex finds the value that a fault with only a line is about.
type lineIndex struct {
	root  *value
	first map[int]*value // filled on first use
}

// onLine returns the first value that starts on a line, or nil.
func (x *lineIndex) onLine(line int) *value {
	if x.first == nil {
		x.first = map[int]*value{}
		for v := range x.root.All() {
			// A list of tables starts on the line of its first entry, which is the one meant.
			if v != x.root && (v.Kind != tomltree.Array || !v.Header) {
				x.first[v.Line] = cmp.Or(x.first[v.Line], v)
			}
		}
	}
	return x.first[line]
}
