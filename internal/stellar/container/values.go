package container

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/quorate/quorate/internal/rule"
)

// chartOf returns the one chart that a table of values is taken to be for, or nil if the
// table gives no quorum set.
func (m *manifest) chartOf(fields []field, at place) *chart {
	var validators, levels *field
	hasDomains, hasOptions := false, false
	for i, e := range fields {
		isCamelCase := e.key != strings.ToLower(e.key) && e.key[0] >= 'a' && !strings.Contains(e.key, "_")
		hasOptions = hasOptions || isCamelCase && optionName(e.key) == optionOf(e.key)
		switch value := m.visit(e.value, at.depth); {
		case value.Content == nil && (value.Value == "" || value.ShortTag() == "!!null") && m.masked == nil, isConfig(value.Value):
		case resembles(e.key, "validators"):
			validators = &fields[i]
		case optionOf(e.key) == "QUORUM_SET", e.key == "environment" && m.holdsLevels(value):
			levels = &fields[i]
		case optionOf(e.key) == "HOME_DOMAINS":
			hasDomains = true
		}
	}
	set := cmp.Or(levels, validators)
	if set == nil {
		return nil
	}
	for _, c := range []*chart{coreChart(), rpcChart()} {
		if c.isAt(at.path) {
			return c
		}
	}
	switch value := m.visit(set.value, at.depth); {
	case !hasOptions && (isVariable(set.key) || set.key == "environment"): // with no key in a chart's spelling, these are variables
		return nil
	case levels != nil:
		return satoshiPayChart()
	case optionOf(at.key) == "QUORUM_SET": // in {threshold, validators}, the list is part of a set
		return nil
	case hasDomains:
		return coreChart()
	case value.Kind != yaml.SequenceNode || value.Content == nil:
		return nil
	case slices.ContainsFunc(m.fields(value.Content[0], at.depth), func(e field) bool { return among(e.key, "PUBLIC_KEY") != "" }):
		return coreChart()
	}
	return nil
}

// holdsLevels reports whether a table of variables has a QUORUM_SET that is not TOML.
func (m *manifest) holdsLevels(variables *yaml.Node) bool {
	set := m.get(m.fields(variables, 0), "QUORUM_SET").Value
	return set != "" && !isConfig(set)
}

// values adds the config that a chart makes of a table of values.
func (m *manifest) values(c *chart, fields []field, at place) {
	given := &setting{kind: table}
	for _, e := range fields {
		s := &setting{}
		if c.reads(e.key) {
			s = m.settled(e.line, e.value, m.setting(m.piece, e.value, at.depth))
		}
		if s.key = e.key; s.err == "" {
			s.line = m.Line(e.line)
		}
		if c.reads(e.key) || optionOf(e.key) != "" {
			m.pass(m.Line(e.line), m.Line(lastLine(e.value)))
		}
		given.items = append(given.items, s)
	}
	first := m.Line(fields[0].line)
	const render = "render the chart first, as with 'helm template'"
	inVariable := c.reads("environment") && m.holdsLevels(m.get(fields, "environment"))
	switch {
	case given.get(c.setKey).empty() && !inVariable:
		m.refuse(at.label, first, fmt.Sprintf("%s takes the quorum set only from the key %s, and these values give none there; "+
			"write that key, or if they are for another chart, %s", c.name, c.setKey, render))
		return
	case m.documents > 1 && at.owner == "":
		m.refuse(at.label, first, "these values are in one of several YAML documents, which Helm lays over each other; "+render)
		return
	}
	assumed := "the values were read as " + c.name + " reads them"
	if keys := c.addDefaults(given, first); keys != nil {
		assumed += ", with its default for " + strings.Join(keys, " and ")
	}
	t := &translation{}
	if c.place == "" {
		t.satoshiPay(c, given, m)
	} else {
		t.sdf(c, given)
	}
	if !c.isAt(at.path) {
		assumed += ", though it looks for them only under " + c.place
		// What is a slip for this chart may be right for the one that the values are for.
		if t.slips != nil {
			line := t.lines[t.slips[0].Line-1]
			t.err = &Error{line, "these values are not laid out for a known chart, so what they give cannot be told; " + render}
		}
	}
	if part := m.addTranslation(t, at.label); part != nil {
		part.Frame.Warnings = []string{assumed}
		part.Frame.Partial = c.place == "" || !c.isAt(at.path)
		part.Frame.DefaultSafety = c.place != ""
	}
}

// addDefaults gives values the chart's defaults for the keys that they lack, and returns those keys.
func (c *chart) addDefaults(given *setting, line int) (keys []string) {
	for _, v := range c.values {
		if s := c.defaults[v.key]; s != nil && given.get(v.key) == nil {
			s.key = v.key
			s.each(func(inner *setting) { inner.line = line })
			given.items, keys = append(given.items, s), append(keys, v.key)
		}
	}
	return keys
}

// ignoredKeys notes the keys that look as if they mattered, but that a chart does not read.
func (t *translation) ignoredKeys(c *chart, given *setting) {
	for _, s := range given.items {
		if c.reads(s.key) {
			continue
		}
		i := slices.IndexFunc(c.values, func(v chartValue) bool { return resembles(s.key, v.key) })
		instead := ""
		switch {
		case i < 0 && optionOf(s.key) == "":
			continue
		case i >= 0 && c.values[i].style != misquoted && c.values[i].style != unended:
			instead = c.values[i].key
		case i < 0 && c.place == "" && slices.Contains(plainOptions(), optionOf(s.key)):
			instead = "environment." + optionOf(s.key)
		}
		t.slip(s, ignoredKey(c, rule.UnknownOption, s.key, instead))
	}
}

// ignoredKey does not say to correct a key, since the node may run only because the key has no effect.
func ignoredKey(c *chart, r *rule.Rule, key, instead string) Slip {
	slip := Slip{Rule: r, Harm: Ignored, Message: c.name + " does not read the key " + key, Fix: "remove it, which changes nothing"}
	if instead != "" {
		slip.Fix += "; the key that would take effect is " + instead
	}
	return slip
}

// printed returns a single value as Helm prints it, and whether a template's "if" takes it
// for true. Helm reads YAML 1.1, and holds every number as a float.
func (s *setting) printed() (text string, isTrue bool) {
	if !s.bare {
		return s.text, s.text != ""
	}
	switch s.text {
	case "y", "Y", "yes", "Yes", "YES", "on", "On", "ON", "true", "True", "TRUE":
		return "true", true
	case "n", "N", "no", "No", "NO", "off", "Off", "OFF", "false", "False", "FALSE":
		return "false", false
	}
	if s.text == "" || !strings.ContainsAny(s.text[:1], "+-.0123456789") {
		return s.text, s.text != ""
	}
	digits := strings.ReplaceAll(s.text, "_", "")
	if n, err := strconv.ParseInt(digits, 0, 64); err == nil {
		return fmt.Sprint(float64(n)), n != 0
	}
	if n, err := strconv.ParseFloat(digits, 64); err == nil && strings.Trim(digits, "+-.0123456789eE") == "" {
		return fmt.Sprint(n), n != 0
	}
	return s.text, true
}

// isTrue reports whether a template's "if" takes a value for true.
func (s *setting) isTrue() bool {
	if s.empty() {
		return false
	}
	_, isTrue := s.printed()
	return isTrue || s.items != nil || s.err != ""
}

// horizon adds the config in ingest.coreConfig, which SDF's horizon chart copies as text.
func (m *manifest) horizon(n *yaml.Node, at place) {
	const name = "SDF's horizon chart"
	before := len(m.parts)
	switch network := cmp.Or(at.network, "testnet"); {
	case n.Kind != yaml.ScalarNode:
		m.refuse(at.label, m.Line(n.Line), name+" takes ingest.coreConfig only as the text of a config; write it as a | block of TOML")
	case network == "testnet" || network == "futurenet" || network == "pubnet":
		m.refuse(at.label, m.Line(n.Line), fmt.Sprintf("%s does not use ingest.coreConfig, since global.network is %s, "+
			"for which it has a config of its own; render the chart first, as with 'helm template'", name, network))
	default:
		m.scalar(n, at)
	}
	m.pass(m.Line(n.Line), m.Line(lastLine(n)))
	for _, p := range m.parts[before:] {
		p.Frame.Warnings = append(p.Frame.Warnings, "the values were read as "+name+" reads them")
	}
}

// A Slip is a fault in the values or variables that a config is made from. The config's
// own text does not show it, or not in words that fit the file.
type Slip struct {
	Rule         *rule.Rule
	Harm         Harm
	Line         int    // of the config
	Entry        int    // the header line of the table that it is in, or 0
	Key          string // the value or variable that it is about
	Message, Fix string
}

// A Harm says what follows from a slip.
type Harm uint8

// The harms, in ascending order.
const (
	Ignored    Harm = iota // stellar-core does not get what was meant
	Refused                // it does not start
	Unreadable             // the quorum set cannot be told
)

// slip notes a slip at a comment of its own, which gives it a line of the file.
func (t *translation) slip(at *setting, s Slip) {
	const most = 1000
	if len(t.slips) < most {
		t.write(at, "# "+s.Rule.Name)
		s.Line, s.Key = len(t.lines), cmp.Or(s.Key, at.key)
		t.slips = append(t.slips, s)
	}
}
