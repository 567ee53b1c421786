package corecfg

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/rule"
)

const secretFile = "$FILE:"

func (p *parser) checkSecretFiles(root *value) {
	if p.Passphrase != PublicNetwork {
		return
	}
	for _, v := range []*value{root.Get("NODE_SEED"), root.Get("DATABASE")} {
		if v != nil && strings.HasPrefix(v.Text, secretFile) {
			p.fault(v, rule.BadValue, Refusal, v.Key+" names a file, which stellar-core does not allow on the public network",
				"write the value itself").State = "file"
		}
	}
}

func (p *parser) seed(v *value) {
	if v == nil {
		return
	}
	// A damaged seed may have spilled into the second word, so the name is
	// matched but never shown unless the seed is whole.
	text := strings.Replace(v.Text, keytext.Hidden, "S", 1)
	first, name, odd := splitEntry(text)
	switch {
	case v.Kind != tomltree.String:
		p.seedMayName = v.Kind == tomltree.Placeholder
	case v.SeedKey != "":
		if odd {
			p.fault(v, rule.BadKey, Refusal, "NODE_SEED has "+oddSpace+", so stellar-core takes it for part of the seed", "retype the space")
		}
		if p.SeedKey, p.SeedName = v.SeedKey, name; name != "" {
			p.Names[v.SeedKey] = name
		}
	case strings.HasPrefix(text, secretFile):
		if strings.ContainsAny(name, `/\{}`) {
			name = "" // a path with a space in it
		}
		if p.seedMayName = name == ""; !p.seedMayName {
			p.fault(v, rule.BadValue, Doubt, "NODE_SEED has a name after its file, which stellar-core takes as part of the path",
				"move the name into the file, after the seed")
		}
		p.fault(v, rule.Placeholder, Remark, "NODE_SEED is in another file, which was not read", "name the node with --self")
	case tomltree.IsTemplate(first):
		name = nameAfterTemplate(text)
		p.SeedName, p.seedMayName = name, name == ""
		p.fault(v, rule.Placeholder, Remark, "NODE_SEED is a template placeholder, so it was not checked", "name the node with --self")
	case keytext.IsKey(first):
		p.fault(v, rule.BadKey, Refusal, "NODE_SEED is a public key, not a secret seed",
			"write the node's seed, which starts with S, or remove the line and name the node with --self").State = first
	default:
		p.fault(v, rule.BadKey, Refusal, "NODE_SEED is not a secret seed: its length or checksum is wrong",
			"copy the seed again, or remove the line and name the node with --self").State = "damaged"
	}
	if name != "" {
		p.defined[name] = &definition{id: Unnamed, line: v.Line}
	}
}

// nameAfterTemplate returns the name that is written out after a seed's placeholder, or "".
func nameAfterTemplate(text string) string {
	// A tag may hold spaces, so all up to the end of the last one counts as one word.
	_, name, _ := splitEntry("S" + text[strings.LastIndexAny(text, "})>")+1:])
	if tomltree.IsTemplate(name) {
		return ""
	}
	return name
}

// nameSeed settles which name comes with a seed that is not in the file. It is the one
// name that is used and not defined. Where another reading is as likely, it is none.
// An edit may not change it, or a name whose key was removed would pass for the node.
func (p *parser) nameSeed(root *value, unedited *Config) {
	if !p.seedMayName {
		return
	}
	uses := p.undefinedNames(root)
	names := slices.Sorted(maps.Keys(uses))
	switch {
	case unedited != nil:
		p.broughtName = unedited.broughtName
	case uses[Unnamed] != nil:
		p.broughtName = Unnamed
	case len(names) > 1:
		p.seedRivals = len(names)
	case len(names) == 1 && !p.mayBeDefined(root, names[0]):
		p.broughtName = names[0]
	}
	name := p.broughtName
	if uses[name] == nil || name == "" {
		return
	}
	p.defined[name] = &definition{id: Unnamed, line: p.Lines["NODE_SEED"]}
	p.fault(uses[name], rule.UnknownName, Remark,
		fmt.Sprintf("$%s is not defined here, so it was taken for the node itself, whose name comes with its seed", name),
		fmt.Sprintf("check that %q follows the seed, after a space", name)).Assumed = name != Unnamed
}

// undefinedNames returns the first use of each $name that nothing defines.
func (p *parser) undefinedNames(root *value) map[string]*value {
	uses := map[string]*value{}
	for _, key := range []string{"QUORUM_SET", "NODE_NAMES", "PREFERRED_PEER_KEYS", "SURVEYOR_KEYS"} {
		for v := range root.Get(key).All() {
			name, ok := strings.CutPrefix(v.Text, "$")
			if ok && p.defined[name] == nil && p.spaced[name] == "" && uses[name] == nil {
				uses[name] = v
			}
		}
	}
	return uses
}

// mayBeDefined reports whether a name may well be another node's: it looks like a variable, a
// template can define it, or it is defined in another letter case.
func (p *parser) mayBeDefined(root *value, name string) bool {
	if p.openEnded || p.Templated["NODE_NAMES"] || strings.ContainsAny(name, "{( ") || name == strings.ToUpper(name) {
		return true
	}
	if list := root.Get("NODE_NAMES"); list != nil && slices.ContainsFunc(list.Items, func(v *value) bool { return v.Kind == tomltree.Placeholder }) {
		return true
	}
	for other := range p.defined {
		if strings.EqualFold(other, name) || tomltree.IsTemplate(other) {
			return true
		}
	}
	return false
}
