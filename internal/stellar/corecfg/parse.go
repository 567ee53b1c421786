package corecfg

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/quorum"
)

type value = tomltree.Value

type parser struct {
	*Config

	tableLines [2]int // the first and last line of the quorum tables
}

// Parse reads a config from its text and the tree of that. Its faults are sorted by line.
func Parse(root *value, text string) *Config {
	p := &parser{Config: &Config{
		Text: keytext.Hide(text), defined: map[string]*definition{},
		Domains: map[string]Domain{}, Names: map[string]string{}, Archives: map[string]int{},
		Lines: map[string]int{}, Templated: map[string]bool{}, FailureSafety: -1,
	}}
	p.templates(root, tomltree.Blocks(text))
	for _, option := range root.Items {
		p.option(option)
	}
	p.Role = role(root)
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
		p.resolve(p.Manual)
	}
	p.archives(root.Get("HISTORY"))
	p.checkSelf(root)
	p.checkSecretFiles(root)
	slices.SortStableFunc(p.Faults, func(a, b Fault) int { return cmp.Compare(a.Line, b.Line) })
	return p.Config
}

// maxFaults bounds the report on a file that is wrong throughout.
const maxFaults = 1000

func (p *parser) fault(at *value, rule string, weight Weight, message, fix string) {
	if len(p.Faults) < maxFaults || weight == Fatal && p.Faults[len(p.Faults)-1].Weight != Fatal {
		p.Faults = append(p.Faults, Fault{Rule: rule, Weight: weight, Line: at.Line, Column: at.Column, Message: message, Fix: fix})
	}
}

// rightly says how the value of the last fault should be written, and with "" that it
// should go.
func (p *parser) rightly(text string) {
	if f := &p.Faults[len(p.Faults)-1]; f.Weight == Refusal && len(p.Faults) < maxFaults {
		f.Right, f.Needless = text, text == ""
	}
}

// Revised reads an edited copy of Text. It keeps what that cannot say: whose the seed
// is, the role that the node was given, and how the file was encoded.
func (c *Config) Revised(root *value, text string) *Config {
	if seed := root.Get("NODE_SEED"); seed != nil {
		seed.SeedKey = c.SeedKey
	}
	revised := Parse(root, text)
	if revised.IsValidator = c.IsValidator; c.Role != quorum.Unstated {
		revised.Role = c.Role
	}
	if len(c.Faults) > 0 && c.Faults[0].Rule == "encoding" {
		revised.Faults = slices.Insert(revised.Faults, 0, c.Faults[0])
	}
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
		p.fault(v, "wrong-type", weight, fmt.Sprintf("%s is %s, not %s", name, v.Kind, kind), fix)
		_, notNumber := strconv.ParseUint(v.Text, 10, 31)
		// Two options are left alone, since they decide what the rest of the file means.
		if plain := kind == tomltree.Integer && notNumber == nil || kind == tomltree.Bool && (v.Text == "true" || v.Text == "false"); plain &&
			v.Key != "NODE_IS_VALIDATOR" && v.Key != "UNSAFE_QUORUM" {
			p.rightly(v.Text)
		}
	case weight == Fatal:
		p.fault(v, "placeholder", Fatal, name+" is a template placeholder, and the quorum set depends on it", "fill it in first")
	default:
		p.fault(v, "placeholder", Remark, name+" is a template placeholder, so it was not checked", "fill it in before stellar-core reads the file")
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
	kind, known := optionKinds()[v.Key]
	if !known {
		p.unknownOption(v)
		return
	}
	p.Lines[v.Key], p.Templated[v.Key] = v.Line, v.Kind == tomltree.Placeholder
	if kind == readElsewhere || !p.is(v, kind, Refusal) {
		return
	}
	if v.Miscased {
		p.fault(v, "wrong-type", Refusal, v.Key+" has capitals in its value", "write true or false")
		p.rightly(strconv.FormatBool(v.Int == 1))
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
	case "UNSAFE_QUORUM":
		p.Unsafe = v.Int == 1
	case "SKIP_HIGH_CRITICAL_VALIDATOR_CHECKS_FOR_TESTING":
		p.SkipChecks = v.Int == 1
	case "FORCE_OLD_STYLE_LEADER_ELECTION":
		p.OldLeaders = v.Int == 1
	case "NODE_HOME_DOMAIN":
		p.HomeDomain = v.Text
	case "FAILURE_SAFETY":
		if v.Int < -1 || v.Int >= math.MaxInt32 {
			p.fault(v, "bad-value", Refusal, fmt.Sprintf("FAILURE_SAFETY is %d", v.Int), "give a number of nodes, or -1 for the default")
		} else {
			p.FailureSafety = v.Int
		}
	}
}

// role follows stellar-core, whose nodes watch unless told to validate. A file
// with only the options of a quorum set is part of some other config, though,
// which has the say.
func role(root *value) quorum.Role {
	switch v := root.Get("NODE_IS_VALIDATOR"); {
	case v != nil && v.Kind != tomltree.Bool:
		return quorum.Unstated
	case v != nil && v.Int == 1:
		return quorum.Validator
	}
	partial := []string{"", "QUORUM_SET", "VALIDATORS", "HOME_DOMAINS", "NODE_NAMES", "NODE_HOME_DOMAIN", "UNSAFE_QUORUM", "FAILURE_SAFETY"}
	if slices.ContainsFunc(root.Items, func(v *value) bool { return !slices.Contains(partial, v.Key) }) {
		return quorum.Watcher
	}
	return quorum.Unstated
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

const publicNetwork = "Public Global Stellar Network ; September 2015"

func (p *parser) checkSecretFiles(root *value) {
	if network := root.Get("NETWORK_PASSPHRASE"); network == nil || network.Text != publicNetwork {
		return
	}
	for _, v := range []*value{root.Get("NODE_SEED"), root.Get("DATABASE")} {
		if v != nil && strings.HasPrefix(v.Text, "$FILE:") {
			p.fault(v, "bad-value", Refusal, v.Key+" names a file, which stellar-core does not allow on the public network", "write the value itself")
		}
	}
}

func (p *parser) seed(v *value) {
	if v == nil {
		return
	}
	// A damaged seed may have spilled into the second word, so the name is
	// matched but never shown unless the seed is whole.
	first, name := splitEntry(strings.Replace(v.Text, keytext.Hidden, "S", 1))
	if name != "" {
		p.defined[name] = &definition{id: Unnamed, line: v.Line}
	}
	switch {
	case v.SeedKey != "":
		if p.SeedKey, p.SeedName = v.SeedKey, name; name != "" {
			p.Names[v.SeedKey] = name
		}
	case v.Kind != tomltree.String:
	case strings.HasPrefix(first, "$FILE:"):
		p.fault(v, "placeholder", Remark, "NODE_SEED is in another file, which was not read", "name the node with --self")
	case tomltree.IsTemplate(first):
		p.fault(v, "placeholder", Remark, "NODE_SEED is a template placeholder, so it was not checked", "name the node with --self")
	default:
		p.fault(v, "bad-key", Refusal, "NODE_SEED is not a secret seed: its length or checksum is wrong",
			"copy the seed again, or remove the line and name the node with --self")
	}
}

func (p *parser) archives(table *value) {
	if !p.is(table, tomltree.Table, Refusal) {
		return
	}
	for _, archive := range table.Items {
		if !p.is(archive, tomltree.Table, Refusal) {
			continue
		}
		p.Archives[archive.Key] = archive.Line
		p.onlyFields(archive, "[HISTORY."+archive.Key+"]", "get", "put", "mkdir")
		get, put := p.text(archive.Get("get"), Refusal), p.text(archive.Get("put"), Refusal)
		p.text(archive.Get("mkdir"), Refusal)
		if put != "" {
			p.OwnArchive = cmp.Or(p.OwnArchive, archiveURL(cmp.Or(get, put)))
		}
	}
}

// archiveURL takes the place of an archive from the command that fetches it,
// and leaves behind any credentials.
func archiveURL(command string) string {
	place := ""
	for word := range strings.FieldsSeq(command) {
		if strings.Contains(word, "://") || place == "" && strings.Contains(word, "{0}") {
			place, _, _ = strings.Cut(strings.Trim(word, `"'`), "{")
			place, _, _ = strings.Cut(place, "?")
			if scheme, rest, ok := strings.Cut(place, "://"); ok {
				host, _, _ := strings.Cut(rest, "/")
				return scheme + "://" + strings.TrimRight(rest[strings.LastIndexByte(host, '@')+1:], "/")
			}
		}
	}
	if command == "" {
		return ""
	}
	return cmp.Or(strings.TrimRight(place, "/"), "unnamed archive")
}
