package corecfg

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/cite"
	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
)

type value = tomltree.Value

type parser struct {
	*Config
	lineIndex

	textLines  []string         // of Text
	tableLines [2]int           // the first and last line of the quorum tables
	blocks     []tomltree.Block // of a template

	early       []*value          // uses of a $name in a top-level list before it is defined
	seedMayName bool              // the seed is not in the file, and may come with a name
	seedRivals  int               // how many names it could be, if that is more than one
	spaced      map[string]string // names with an odd space in them, by how they look
}

// Parse reads a config from its text and the tree of that. Its faults are sorted by line.
func Parse(root *value, text string) *Config { return parse(root, text, nil) }

func parse(root *value, text string, unedited *Config) *Config {
	p := &parser{lineIndex: lineIndex{root: root}, spaced: map[string]string{}, Config: &Config{
		Text: keytext.Hide(text), defined: map[string]*definition{},
		Domains: map[string]Domain{}, Names: map[string]string{}, Archives: map[string]int{},
		Lines: map[string]int{}, Templated: map[string]bool{}, FailureSafety: -1, settings: map[string]setting{},
	}}
	p.textLines = strings.Split(p.Text, "\n")
	p.blocks = tomltree.Blocks(text)
	p.templates(root, p.blocks)
	p.openEnded = slices.ContainsFunc(root.Items, isTemplateLine)
	for _, option := range root.Items {
		p.option(option)
	}
	p.Role = p.role(root)
	// Names must all be defined before any is used.
	p.seed(root.Get("NODE_SEED"))
	p.keyList(root.Get("NODE_NAMES"), Refusal)
	for _, entry := range p.tables(root.Get("HOME_DOMAINS")) {
		p.domain(entry)
	}
	for _, entry := range p.tables(root.Get("VALIDATORS")) {
		p.validator(entry)
	}
	p.keyList(root.Get("PREFERRED_PEER_KEYS"), Refusal)
	p.keyList(root.Get("SURVEYOR_KEYS"), Refusal)
	if table := root.Get("QUORUM_SET"); p.is(table, tomltree.Table, Fatal) {
		p.Manual = p.level(table, "QUORUM_SET", 1)
	}
	p.nameSeed(root, unedited)
	for _, use := range p.early {
		p.lookUp(use, use.Text[1:], Refusal)
	}
	for _, l := range p.Manual.All() {
		p.resolve(l)
	}
	p.archives(root)
	p.checkSelf(root)
	p.checkSecretFiles(root)
	p.syntax(text)
	slices.SortStableFunc(p.Faults, func(a, b Fault) int { return cmp.Compare(a.Line, b.Line) })
	return p.Config
}

// fault notes a fault whose message cites no line.
func (p *parser) fault(at *value, r *rule.Rule, weight Weight, message, fix string) *Fault {
	return p.citing(at, r, weight, cite.Plain(message), fix)
}

func (p *parser) citing(at *value, r *rule.Rule, weight Weight, message cite.Text, fix string) *Fault {
	return AddFault(&p.Faults, at, r, weight, message, fix)
}

// aside notes a doubt that has no bearing on the quorum set.
func (p *parser) aside(at *value, r *rule.Rule, message, fix string) *Fault {
	f := p.fault(at, r, Doubt, message, fix)
	f.Aside = true
	return f
}

// Revised reads an edited copy of Text. It keeps what that cannot say: whose the seed
// is, the role that the node was given, and how the file was encoded.
func (c *Config) Revised(root *value, text string) *Config {
	if seed := root.Get("NODE_SEED"); seed != nil {
		seed.SeedKey = c.SeedKey
	}
	revised := parse(root, text, c)
	if revised.IsValidator = c.IsValidator; c.Role != quorum.Unstated {
		revised.Role = c.Role
	}
	revised.prepend(slices.DeleteFunc(slices.Clone(c.Faults), func(f Fault) bool { return f.Rule != rule.Encoding }))
	return revised
}

// is reports whether v is there and of the given kind. Another kind is a fault.
func (p *parser) is(v *value, kind tomltree.Kind, weight Weight) bool {
	if v == nil || v.Kind == kind {
		return v != nil
	}
	name := cmp.Or(v.Key, "this entry")
	switch {
	case v.Kind != tomltree.Placeholder:
		fix := "write it as " + kind.String()
		if v.Kind == tomltree.String && (kind == tomltree.Bool || kind == tomltree.Integer) {
			fix += ", without quotes"
		}
		f := p.fault(v, rule.WrongType, weight, fmt.Sprintf("%s is %s, not %s", name, v.Kind, kind), fix)
		f.State = v.Kind.String()
		_, notNumber := strconv.ParseUint(v.Text, 10, 31)
		// Two options are left alone, since they decide what the rest of the file means.
		if plain := kind == tomltree.Integer && notNumber == nil || kind == tomltree.Bool && (v.Text == "true" || v.Text == "false"); plain &&
			v.Key != "NODE_IS_VALIDATOR" && v.Key != "UNSAFE_QUORUM" {
			f.mendWith(v.Text)
		}
	case weight == Fatal:
		p.fault(v, rule.Placeholder, Fatal, name+" is a template placeholder, and the quorum set depends on it", "fill it in first")
	default:
		p.fault(v, rule.Placeholder, Remark, name+" is a template placeholder, so it was not checked",
			"fill it in before stellar-core reads the file")
	}
	return false
}

func (p *parser) text(v *value, weight Weight) string {
	if !p.is(v, tomltree.String, weight) {
		return ""
	}
	return v.Text
}

func (p *parser) option(v *value) {
	p.options = append(p.options, v.Key)
	t, known := optionTypes()[v.Key]
	if !known {
		p.unknownOption(v)
		return
	}
	p.Lines[v.Key], p.Templated[v.Key] = v.Line, v.Kind == tomltree.Placeholder
	fits := p.fits(v, t)
	p.record(v, t, fits)
	if !fits {
		return
	}
	if v.Miscased {
		p.fault(v, rule.WrongType, Refusal, v.Key+" has capitals in its value", "write true or false").mendWith(strconv.FormatBool(v.Int == 1))
	}
	switch v.Key {
	case "NODE_IS_VALIDATOR":
		p.IsValidator = v.Int == 1
	case "RUN_STANDALONE":
		p.Standalone = v.Int == 1
	case "NETWORK_PASSPHRASE":
		if !tomltree.IsTemplate(v.Text) {
			p.Passphrase = v.Text
		}
		CheckPassphrase(&p.Faults, v, p.Passphrase)
	case "UNSAFE_QUORUM":
		p.Unsafe = v.Int == 1
	case "FORCE_OLD_STYLE_LEADER_ELECTION":
		p.OldLeaders = v.Int == 1
	case "NODE_HOME_DOMAIN":
		p.HomeDomain = v.Text
	case "FAILURE_SAFETY":
		p.FailureSafety = v.Int
	}
}

// role follows stellar-core, whose nodes watch unless told to validate. A file
// with only the options of a quorum set is part of some other config, though,
// which has the say.
func (p *parser) role(root *value) quorum.Role {
	switch v := root.Get("NODE_IS_VALIDATOR"); {
	case v != nil && v.Kind != tomltree.Bool:
		return quorum.Unstated
	case v != nil && v.Int == 1:
		return quorum.Validator
	}
	if p.only() {
		return quorum.Unstated
	}
	return quorum.Watcher
}

// only reports whether the file has only the options of a quorum set, and some others.
func (c *Config) only(others ...string) bool {
	allowed := []string{"", "QUORUM_SET", "VALIDATORS", "HOME_DOMAINS", "NODE_NAMES", "NODE_HOME_DOMAIN", "UNSAFE_QUORUM", "FAILURE_SAFETY"}
	allowed = append(allowed, others...)
	return !slices.ContainsFunc(c.options, func(name string) bool { return !slices.Contains(allowed, name) })
}

// checkSelf stops a reading in which it is unclear whether the node belongs to
// its own generated set.
func (p *parser) checkSelf(root *value) {
	if p.Manual != nil {
		return
	}
	if v := root.Get("NODE_IS_VALIDATOR"); v != nil && v.Kind != tomltree.Bool && p.Domains[p.HomeDomain].Line > 0 {
		p.Faults = slices.DeleteFunc(p.Faults, func(f Fault) bool { return f.Line == v.Line })
		p.is(v, tomltree.Bool, Fatal)
	}
}
