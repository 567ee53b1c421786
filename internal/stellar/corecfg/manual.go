package corecfg

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/quorate/quorate/internal/base/cite"
	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
)

// DefaultPercent holds at every level that gives none; it is never inherited.
const DefaultPercent = 67

// A definition is what a $name stands for.
type definition struct {
	id        string
	line      int
	ambiguous bool
	table     *Level // the level that defines it, if one does
}

func (p *parser) level(table *value, path string, depth int) *Level {
	l := &Level{Path: path, Line: table.Line, Percent: DefaultPercent}
	l.defaulted = table.Header && table.Get("THRESHOLD_PERCENT") == nil
	if depth > quorum.MaxDepth {
		p.fault(table, rule.TooDeep, Fatal, fmt.Sprintf("the quorum set is nested more than %d levels deep", quorum.MaxDepth), "flatten it")
		return l
	}
	for _, v := range table.Items {
		switch {
		case v.Key == "THRESHOLD_PERCENT":
			if !p.is(v, tomltree.Integer, Fatal) {
				continue
			}
			if v.Int < 1 || v.Int > 100 {
				p.fault(v, rule.BadValue, Fatal, fmt.Sprintf("THRESHOLD_PERCENT is %d", v.Int), "give a number from 1 to 100").State = fmt.Sprint(v.Int)
				continue
			}
			l.Percent, l.PercentLine = int(v.Int), v.Line
		case v.Key == "VALIDATORS":
			p.members(l, v)
		case v.Kind == tomltree.Table:
			l.Inner = append(l.Inner, p.level(v, path+"."+v.Key, depth+1))
		case v.Key == "":
			p.is(v, tomltree.Table, Fatal)
		case v.Header:
			p.fault(v, rule.WrongType, Fatal, fmt.Sprintf("[[%s.%s]] is a list of tables", path, v.Key),
				"give each inner set its own name, in single brackets")
		default:
			p.unknownField(v, "["+path+"]", Fatal, []string{"THRESHOLD_PERCENT", "VALIDATORS"})
		}
	}
	if len(l.Members)+len(l.Inner) == 0 && depth > 1 {
		p.fault(table, rule.NoValidators, Fatal, "["+path+"] has no entries", "list its VALIDATORS, or remove it")
	}
	return l
}

func (p *parser) members(l *Level, list *value) {
	if !p.is(list, tomltree.Array, Fatal) {
		return
	}
	for _, v := range list.Items {
		id := v.Text // a $name is resolved once all are defined
		if !p.is(v, tomltree.String, Fatal) {
			id = standIn(v.Line, v.Column)
		} else if !strings.HasPrefix(id, "$") {
			var name string
			if id, name = p.entry(v, Fatal); name != "" && p.defined[name].line == v.Line {
				p.defined[name].table = l
			}
		}
		l.Members = append(l.Members, Member{id, v.Line})
		l.items = append(l.items, v)
	}
}

func (p *parser) resolve(l *Level) {
	for i, m := range l.Members {
		name, ok := strings.CutPrefix(m.ID, "$")
		if !ok {
			continue
		}
		at := lineStart(l.items[i], m.Line)
		l.Members[i].ID = p.lookUp(at, name, Fatal)
		switch d := p.defined[name]; {
		case d == nil || d.table == nil:
		case d.table != l:
			p.fault(at, rule.NameOrder, Doubt, fmt.Sprintf("$%s is defined in [%s], which stellar-core may read later", name, d.table.Path),
				"define it in NODE_NAMES")
		case d.line > m.Line:
			p.citing(at, rule.UnknownName, Refusal, cite.Line("$"+name+" is used before ", d.line, " defines it"), "define it in NODE_NAMES")
		}
	}
}

func (p *parser) lookUp(at *value, name string, weight Weight) string {
	switch d := p.defined[name]; {
	case d != nil && d.ambiguous:
		p.fault(at, rule.DuplicateName, weight, fmt.Sprintf("$%s names more than one key", name), "rename one of them")
	case d != nil:
		return d.id
	case p.spaced[name] != "":
		message := cite.Line("$"+name+" is not defined, since its name on ", p.defined[p.spaced[name]].line, " has "+oddSpace)
		p.citing(at, rule.UnknownName, Refusal, message, "retype that space").State = "odd space"
		return p.lookUp(at, p.spaced[name], weight)
	case p.seedRivals > 0:
		message := fmt.Sprintf("$%s is one of %d names that are not defined, and only one can come with the seed", name, p.seedRivals)
		p.fault(at, rule.UnknownName, weight, message, "define the other nodes' names in NODE_NAMES")
	case name == Unnamed:
		weight = Refusal
		if p.only() {
			weight = Doubt // the rest of the config has the seed
		}
		p.fault(at, rule.UnknownName, weight, "$self is not defined, since no NODE_SEED names it", `write NODE_SEED="S... self"`).Seedless = true
		return Unnamed
	default:
		p.fault(at, rule.UnknownName, weight, "$"+name+" is not defined",
			"define it in NODE_NAMES; names are case-sensitive").State = Excerpt(name)
	}
	return standIn(at.Line, at.Column) + " ($" + name + ")"
}

// keyList reads a top-level list of "KEY name" and "$name" entries.
func (p *parser) keyList(list *value, weight Weight) {
	if list == nil || list.Kind != tomltree.Array {
		return
	}
	for _, v := range list.Items {
		if !p.is(v, tomltree.String, weight) {
			continue
		}
		if name, ok := strings.CutPrefix(v.Text, "$"); ok && p.seedMayName && p.defined[name] == nil {
			p.early = append(p.early, v)
		} else if ok {
			p.lookUp(v, name, weight)
		} else {
			p.entry(v, Fatal) // the quorum set may use its name
		}
	}
}

const oddSpace = "a no-break space or another that is not ASCII"

// splitEntry returns the first two words. stellar-core splits only at ASCII spaces, and odd
// reports that it would take another kind for part of the key.
func splitEntry(text string) (key, name string, odd bool) {
	words := strings.FieldsFunc(text, func(r rune) bool { return r < unicode.MaxASCII && unicode.IsSpace(r) })
	if odd = len(words) > 0 && strings.ContainsFunc(words[0], unicode.IsSpace); odd {
		words = strings.Fields(text)
	}
	words = append(words, "", "")
	return words[0], words[1], odd
}

// entry reads "KEY" or "KEY name".
func (p *parser) entry(v *value, weight Weight) (id, name string) {
	key, name, odd := splitEntry(strings.ReplaceAll(v.Text, keytext.Hidden, "\x00"))
	id = p.key(v, strings.ReplaceAll(key, "\x00", keytext.Hidden), weight)
	if odd && keytext.IsKey(id) {
		f := p.fault(v, rule.BadKey, Refusal, "this entry has "+oddSpace+", so stellar-core takes it for part of the key", "retype the space")
		f.State = "odd space"
		if !strings.Contains(v.Text, keytext.Hidden) {
			f.mendWith(strconv.Quote(strings.Join(strings.Fields(v.Text), " ")))
		}
	}
	if name = strings.ReplaceAll(name, "\x00", keytext.Hidden); name == "" {
		return id, ""
	}
	if keytext.IsKey(strings.Trim(strings.TrimSpace(name), ",")) {
		p.fault(v, rule.BadKey, Fatal, "two keys share one string, so the second would be taken as a name",
			"give each key its own quotes").State = "two keys"
	}
	if keytext.IsKey(id) {
		p.define(v, name, id)
		if words := strings.Fields(name); len(words) > 0 && words[0] != name {
			p.spaced[words[0]] = name
		}
	} else if p.defined[name] == nil {
		p.defined[name] = &definition{id: id, line: v.Line} // never shown: it may be half of a seed
	}
	return id, name
}

func (p *parser) key(at *value, text string, weight Weight) string {
	key, err := keytext.Key(strings.TrimSpace(text))
	switch {
	case err == nil && key != text:
		f := p.fault(at, rule.BadKey, Refusal, "this key has lower-case letters or spaces around it", "write "+key)
		f.State = key
		f.mendWith(strconv.Quote(strings.TrimSpace(strings.Replace(at.Text, text, key, 1))))
	case err == nil:
	case isPlaceholder(text):
		p.fault(at, rule.Placeholder, weight, "a template placeholder stands where a key belongs", renderFirst)
	case strings.HasPrefix(text, "@"):
		p.fault(at, rule.BadKey, weight, "a key prefix does not work in a config", "write the whole key").State = Excerpt(text)
	case tomltree.IsTemplate(text):
		p.fault(at, rule.BadKey, weight, "a name or a template placeholder stands where a key belongs", "write the key").State = Excerpt(text)
	default:
		message, fix, _ := strings.Cut(err.Error(), "; ")
		p.fault(at, rule.BadKey, weight, message, cmp.Or(fix, "copy the key again from its owner")).State = Excerpt(text)
	}
	if err != nil {
		return standIn(at.Line, at.Column)
	}
	return key
}

func (p *parser) define(at *value, name, id string) {
	if first := p.defined[name]; first != nil {
		first.ambiguous = first.ambiguous || first.id != id
		message := cite.Line(fmt.Sprintf("the name %q is already used on ", name), first.line, "")
		p.citing(at, rule.DuplicateName, Refusal, message, "name each key once, and write $name elsewhere").State = Excerpt(name)
		return
	}
	p.defined[name] = &definition{id: id, line: at.Line}
	if other, twice := p.Names[id]; twice {
		message := cite.Line(fmt.Sprintf("the key of %q is already named %q on ", name, other), p.defined[other].line, "")
		p.citing(at, rule.DuplicateName, Refusal, message, "check the key, or remove one of the two").State = Excerpt(other)
		return
	}
	p.Names[id] = name
}
