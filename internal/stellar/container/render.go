package container

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/rule"
)

// sdf writes the config that SDF's core or soroban-rpc chart makes of values.
func (t *translation) sdf(c *chart, given *setting) {
	for _, v := range c.values {
		if s := given.get(v.key); s.isTrue() && v.style != special {
			t.sdfOption(c, v, s)
		}
	}
	// The chart writes the whole config, so nothing else can make the node a validator.
	if role := given.get("nodeIsValidator"); !role.isTrue() {
		t.write(cmp.Or(role, given.items[0]), "NODE_IS_VALIDATOR=false")
	}
	t.ignoredKeys(c, given)
	if archives := given.get("historyArchives"); archives.isTrue() && t.has("historyArchives", archives, table) {
		for _, archive := range archives.items {
			t.sdfTable(c, archive, "[HISTORY."+archive.key+"]", []string{"get", "put", "mkdir"})
		}
	}
	for _, entry := range t.entries(given.get("homeDomains")) {
		t.sdfTable(c, entry, "[[HOME_DOMAINS]]", []string{"homeDomain", "quality"})
	}
	for _, entry := range t.entries(given.get("validators")) {
		t.sdfTable(c, entry, "[[VALIDATORS]]", []string{"name", "homeDomain", "publicKey", "address", "quality", "history"})
	}
}

func (t *translation) entries(s *setting) []*setting {
	if s.isTrue() && t.has(s.key, s, list) {
		return s.items
	}
	return nil
}

func (t *translation) sdfOption(c *chart, v chartValue, s *setting) {
	name := optionName(v.key)
	text, _ := s.printed()
	switch {
	case s.err != "" && !decidesSet(name), v.style == misquoted && tomltree.IsTemplate(text):
		t.write(s, name+"=${VARIABLE}")
	case v.style == misquoted:
		t.slip(s, Slip{
			Rule: rule.WrongType, Harm: Refused, Fix: "leave " + v.key + " out, since this chart cannot set it",
			Message: fmt.Sprintf("%s writes %s in quotes, and stellar-core refuses a string for %s", c.name, v.key, name),
		})
	case v.style == unended:
		t.slip(s, Slip{
			Rule: rule.Syntax, Harm: Refused, Fix: "leave " + v.key + " out, since this chart cannot set it",
			Message: fmt.Sprintf("%s writes no line end after %s, so stellar-core cannot parse the config", c.name, v.key),
		})
	case v.style == asIs && s.bare && strings.Contains(text, "e+"):
		t.slip(s, Slip{
			Rule: rule.WrongType, Harm: Refused, Fix: "write the whole number in quotes",
			Message: fmt.Sprintf("Helm prints %s as %s, and stellar-core refuses that for %s", v.key, text, name),
		})
	case v.style == asStrings && s.kind == list:
		t.write(s, name+"=[")
		for _, item := range s.items {
			if text, _ := item.printed(); t.has("this entry", item, scalar) {
				t.write(item, `"`+text+`",`)
			}
		}
		t.write(s, "]")
	case !t.has(v.key, s, scalar):
	case v.style == asStrings:
		t.write(s, name+`=["`+text+`"]`)
	case v.style == asString:
		t.write(s, name+"="+strconv.Quote(text))
	default:
		t.write(s, name+"="+text)
	}
}

// sdfTable writes an entry. The chart writes "" for a field that is not there under its exact key.
func (t *translation) sdfTable(c *chart, entry *setting, header string, keys []string) {
	if entry.kind != table {
		t.fail(entry, "this entry is not a table")
		return
	}
	t.write(entry, header)
	headerLine := len(t.lines)
	for _, key := range keys {
		name, s := optionName(key), entry.get(key)
		if !strings.HasPrefix(header, "[[") {
			name = key
		}
		optional := header == "[[VALIDATORS]]" && (key == "quality" || key == "history")
		required := key == "name" || key == "homeDomain" || key == "publicKey"
		var misspelt *setting
		if i := slices.IndexFunc(entry.items, func(item *setting) bool { return resembles(item.key, key) }); i >= 0 && s == nil {
			misspelt = entry.items[i]
		}
		text := ""
		if s != nil && t.has(key, s, scalar) {
			text, _ = s.printed()
		}
		switch {
		case required && text == "":
			t.slip(cmp.Or(misspelt, s, entry), missingField(c, key, misspelt, headerLine))
		case misspelt != nil:
			slip := ignoredKey(c, rule.UnknownField, misspelt.key, key)
			slip.Entry = headerLine
			t.slip(misspelt, slip)
		case !optional && s != nil && s.null && strings.HasPrefix(header, "[["):
			message := fmt.Sprintf("%s has no value, so %s writes a bare %s=, which stellar-core cannot parse", key, c.name, name)
			t.slip(s, Slip{Rule: rule.Syntax, Harm: Refused, Entry: headerLine, Message: message, Fix: "give it a value, or leave it out"})
		}
		if !optional || s.isTrue() {
			t.write(cmp.Or(s, entry), name+"="+strconv.Quote(text))
		}
	}
}

// missingField says in the chart's words what stellar-core's reader says at the entry's header.
func missingField(c *chart, key string, misspelt *setting, headerLine int) Slip {
	slip := Slip{Rule: rule.MissingField, Harm: Unreadable, Entry: headerLine, Key: key, Fix: "add " + key}
	slip.Message = "this entry has no " + key
	if key == "name" {
		slip.Harm = Refused
	}
	if misspelt != nil {
		slip.Message = fmt.Sprintf(`%s does not read the key %s, so it writes %s=""`, c.name, misspelt.key, optionName(key))
		slip.Fix = "write " + key
	}
	return slip
}

// satoshiPay turns values into the variables that SatoshiPay's chart hands to its image,
// and writes the config that the image makes of those.
func (t *translation) satoshiPay(c *chart, given *setting, m *manifest) {
	all := settings{}
	for _, key := range []string{"networkPassphrase", "nodeSeed", "nodeIsValidator", "preferredPeerKeys", "history", "quorumSet"} {
		if s := given.get(key); s.isTrue() {
			all[optionName(key)] = s
		}
	}
	for _, s := range all {
		s.each(func(inner *setting) { inner.text, _ = inner.printed() })
	}
	if secret := given.get("existingNodeSeedSecret"); secret.isTrue() || all["NODE_SEED"] == nil {
		all["NODE_SEED"] = &setting{line: cmp.Or(secret, given.items[0]).line, text: "${VARIABLE}"}
	}
	if all["NODE_IS_VALIDATOR"] == nil {
		all["NODE_IS_VALIDATOR"] = &setting{line: given.get("nodeIsValidator").line, text: "false"}
	}
	if all["NETWORK_PASSPHRASE"] == nil {
		// The image has the same default as the chart.
		all["NETWORK_PASSPHRASE"] = &setting{line: given.get("networkPassphrase").line, text: c.defaults["networkPassphrase"].text}
	}
	if s := given.get("unsafeQuorum"); s.isTrue() {
		all["UNSAFE_QUORUM"] = &setting{line: s.line, text: "true", err: s.err}
		if s.text == "false" {
			message := c.name + ` takes any string for true, so "false" in quotes turns UNSAFE_QUORUM on`
			t.slip(s, Slip{Rule: rule.BadValue, Harm: Ignored, Message: message, Fix: "write true, which is what the node runs with"})
		}
	}
	if names := t.entries(given.get("nodeNames")); names != nil {
		all["NODE_NAMES"] = &setting{line: given.get("nodeNames").line, kind: list}
		for _, entry := range names {
			all["NODE_NAMES"].items = append(all["NODE_NAMES"].items, t.nodeName(c, entry))
		}
	}
	// These variables come last in the pod, so they win.
	if environment := given.get("environment"); environment.isTrue() && t.has("environment", environment, table) {
		for _, s := range environment.items {
			if text, _ := s.printed(); isVariable(s.key) {
				all[s.key] = m.variable(piece{Frame: Frame{table: []int{s.line}}}, []string{""}, assignment{s.key, text, 1, kubernetes})
			}
		}
	}
	t.ignoredKeys(c, given)
	t.variables(all, byLevels)
}

func (t *translation) nodeName(c *chart, entry *setting) *setting {
	key, name := entry.get("publicKey"), entry.get("name")
	if key.empty() || name.empty() {
		t.fail(entry, c.name+" needs publicKey and name in each entry of nodeNames, spelt exactly so")
		return entry
	}
	text, _ := name.printed()
	return &setting{line: entry.line, text: key.text + " " + text}
}
