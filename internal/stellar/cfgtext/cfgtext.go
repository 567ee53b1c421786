// Package cfgtext tells what the lines of a stellar-core.cfg are, in a text that need not
// parse. A password can be written in too many ways to list. So the package lists what is
// known to be none, and everything else is kept from being printed or overwritten.
package cfgtext

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/stellar/corecfg"
)

// Withheld stands in for text that is not shown. It is not TOML, so it cannot pass for a value.
const Withheld = "<withheld>"

// A Part says what a setting is about.
type Part uint8

// The parts.
const (
	Unknown   Part = iota // it may be or hold a secret
	Other                 // a table, number or switch that is no part of the quorum set
	Manual                // [QUORUM_SET] and the tables below it
	Generated             // [[VALIDATORS]], [[HOME_DOMAINS]] and the options that go with them
)

// A Setting is a table's header, or a name with its value, which may take several lines.
type Setting struct {
	Line int
	Text string // without spaces and comments, and with strings in double quotes
	Part Part

	tokens []token
}

type token struct {
	text string
	at   int // its offset in the text
}

// Settings divides a text into settings.
func Settings(text string) []Setting {
	settings, _ := scan(text)
	return settings
}

// scan also returns the comments.
func scan(text string) (settings []Setting, comments []token) {
	line, depth, open := 1, 0, false
	for at := 0; at < len(text); {
		t := token{text[at:min(at+max(tomltree.TokenLength(text[at:]), 1), len(text))], at}
		switch {
		case t.text == "\n":
			open = depth > 0
		case t.text[0] == '#':
			comments = append(comments, t)
		case t.text[0] > ' ':
			if !open {
				settings, open = append(settings, Setting{Line: line}), true
			}
			last := &settings[len(settings)-1]
			last.tokens = append(last.tokens, t)
			if len(t.text) == 1 {
				depth = max(0, depth+strings.Count("[{", t.text)-strings.Count("]}", t.text))
			}
		}
		line += strings.Count(t.text, "\n")
		at += len(t.text)
	}
	for i := range settings {
		var joined strings.Builder
		for _, t := range settings[i].tokens {
			if inner, ok := strings.CutPrefix(t.text, "'"); ok {
				t.text = strconv.Quote(strings.TrimSuffix(inner, "'"))
			}
			joined.WriteString(t.text)
		}
		settings[i].Text = joined.String()
		settings[i].Part = partOf(settings[i].Text)
	}
	return settings, comments
}

// The forms of values that are known.
const (
	number  = `"?[+-]?\d{1,10}(\.\d+)?%?"?`
	boolean = `"?(?i:true|false)"?`
	host    = `[\w.-]+(:\d{1,5})?`
	key     = `(?i:G[A-Z0-9]{40,60})`
	name    = `([^"\\\n]|\\.)*`
	member  = `(` + key + `(\s` + name + `)?|\$` + name + `)`
	archive = `(curl|wget)( -[sfSLq]+)* (?i:https?)://` + host + `(/[\w.~%+=/-]*)?/\{0\} -[oO] \{1\}`
)

func quoted(form string) string { return `"` + form + `"` }

type form struct {
	part    Part
	pattern *regexp.Regexp
}

var forms = sync.OnceValue(func() []form {
	anyOf := func(part Part, patterns ...string) form {
		return form{part, regexp.MustCompile(`^(` + strings.Join(patterns, "|") + `)$`)}
	}
	members := `\[(` + quoted(member) + `,?)*\]`
	return []form{
		anyOf(Manual, `\[QUORUM_SET(\.([\w-]+|`+quoted(name)+`))*\]`, `THRESHOLD_PERCENT=`+number, `VALIDATORS=`+members),
		anyOf(Generated,
			`\[\[(VALIDATORS|HOME_DOMAINS)\]\]`,
			`NAME=`+quoted(name),
			`(NODE_)?HOME_DOMAIN=`+quoted(name),
			`QUALITY=`+quoted(`(?i:low|medium|high|critical)`),
			`PUBLIC_KEY=`+quoted(member),
			`ADDRESS=`+quoted(host),
			`HISTORY=`+quoted(archive),
			`NODE_IS_VALIDATOR=`+boolean,
			`FAILURE_SAFETY=`+number),
		anyOf(Other, `\[HISTORY\.[\w-]+\]`, `get=`+quoted(archive), `NODE_NAMES=`+members),
	}
})

var scalar = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(\d{1,10}|` + boolean + `)$`) })

func partOf(setting string) Part {
	if keytext.Hide(setting) != setting || strings.Contains(setting, keytext.Hidden) {
		return Unknown
	}
	for _, f := range forms() {
		if f.pattern.MatchString(setting) {
			return f.part
		}
	}
	if option, value, _ := strings.Cut(setting, "="); corecfg.IsOption(option) && scalar().MatchString(value) {
		return Other
	}
	return Unknown
}

var count = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(\d{1,4} of \d{1,4})?$`) })

// Shown returns the lines of a text as they may be printed. Each is cut where a part of it
// is not known. A comment is known if it is a count, such as "3 of 4", or a node's name.
func Shown(text string, isName func(string) bool) []string {
	settings, comments := scan(text)
	secret := make([]bool, len(text))
	hide := func(from, to int) {
		for i := from; i < to; i++ {
			secret[i] = true
		}
	}
	for _, s := range settings {
		if last := s.tokens[len(s.tokens)-1]; s.Part == Unknown {
			hide(s.tokens[knownLead(s)].at, last.at+len(last.text))
		}
	}
	for _, c := range comments {
		words := strings.TrimLeft(c.text, "# \t")
		if trimmed := strings.TrimSpace(words); !count().MatchString(trimmed) && !isName(trimmed) {
			hide(c.at+len(c.text)-len(words), c.at+len(c.text))
		}
	}
	var shown []string
	at := 0
	for line := range strings.Lines(text) {
		body := strings.TrimSuffix(line, "\n")
		if cut := slices.Index(secret[at:at+len(body)], true); cut >= 0 {
			body = body[:cut] + Withheld
		}
		shown = append(shown, body)
		at += len(line)
	}
	return shown
}

// knownLead counts the tokens that can be shown of a setting whose value cannot: its name and the "=".
func knownLead(s Setting) int {
	name, _, _ := strings.Cut(s.Text, "=")
	known := corecfg.IsOption(name) || slices.Contains([]string{"NAME", "HOME_DOMAIN", "QUALITY", "PUBLIC_KEY", "ADDRESS"}, name)
	if known && len(s.tokens) > 2 && s.tokens[1].text == "=" {
		return 2
	}
	return 0
}
