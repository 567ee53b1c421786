package container

import (
	"cmp"
	"encoding/base64"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/quorate/quorate/internal/base/tomltree"
)

// A manifest is a YAML text that is being searched.
type manifest struct {
	*finder
	piece
	source  []string // its lines
	masked  []string // those lines without a template's actions, if they had to go
	blocks  []tomltree.Block
	nesting int

	documents int // that hold a table
}

// A place is where a node stands in a manifest.
type place struct {
	label
	syntax   syntax
	secret   bool   // in a Kubernetes Secret
	appended bool   // to a file, by cloud-init or Ansible
	network  string // global.network of Helm values
	depth    int
}

func (at place) in(key string) place {
	at.label, at.depth = at.with(key), at.depth+1
	return at
}

// IsJSON reports whether some JSON may hold a config: as a Kubernetes resource, or as the
// list of levels that SatoshiPay's image takes. Its first field spares a snapshot the search.
func IsJSON(text string) bool {
	text = strings.TrimLeft(text, " \t\n")
	rest, isObject := strings.CutPrefix(strings.TrimLeft(text, "[ \t\n"), "{")
	rest, quoted := strings.CutPrefix(strings.TrimLeft(rest, " \t\n"), `"`)
	key, _, _ := strings.Cut(rest, `"`)
	switch {
	case !isObject || !quoted:
		return false
	case text[0] == '[' && isLevelField(key):
		return true
	}
	return slices.Contains([]string{"apiVersion", "kind", "metadata", "data", "items", "spec"}, key) && strings.Contains(text, `"apiVersion"`)
}

// yaml searches Kubernetes resources, compose files, Helm values and any other YAML.
func (f *finder) yaml(p piece, l label, nesting int) {
	isJSON := IsJSON(p.text)
	if !isJSON && !isYAML(p.text) || !MentionsQuorum(p.text) && !strings.Contains(p.text, "Secret") && !strings.Contains(p.text, "encoding:") {
		return
	}
	m := &manifest{finder: f, piece: p, source: p.lines(), nesting: nesting}
	text, actions := p.text, templateActions(p.text)
	if isJSON {
		text = strings.ReplaceAll(text, "\t", " ")
	} else if len(actions) > 0 {
		m.masked, m.blocks = piece{text: tomltree.Mask(text, actions, "__", "__")}.lines(), tomltree.Blocks(text)
		text = m.maskOutput()
	}
	roots, err := parseYAML(text)
	switch {
	case err == nil:
	case isJSON, nesting > 0 && !isConfig(p.text):
		return
	case len(actions) > 0:
		f.fail(p.Line(1+strings.Count(p.text[:actions[0].From], "\n")), "this is a template, which is YAML only once it is rendered; render it first, as with 'helm template'")
	default:
		f.fail(p.Line(err.Line), err.Cause)
	}
	for _, root := range roots {
		if root.Kind == yaml.MappingNode {
			m.documents++
		}
	}
	for _, root := range roots {
		if levels := f.levels(p, root); levels != nil {
			f.translate(settings{"QUORUM_SET": levels}, l, false)
		} else {
			m.walk(root, place{label: l})
		}
	}
}

// templateActions leaves out ${...}, which is plain text to YAML.
func templateActions(text string) []tomltree.Action {
	return slices.DeleteFunc(tomltree.Actions(text), func(a tomltree.Action) bool { return text[a.From] == '$' })
}

// levels returns a node that is nothing but a list of levels, or nil.
func (f *finder) levels(p piece, n *yaml.Node) *setting {
	if n.Kind != yaml.SequenceNode || len(n.Content) == 0 {
		return nil
	}
	for _, e := range f.fields(n.Content[0], 0) {
		if !isLevelField(e.key) {
			return nil
		}
	}
	if s := f.setting(p, n, 0); s.items[0].get("validators") != nil || s.items[0].get("threshold_percent") != nil {
		return s
	}
	return nil
}

func (m *manifest) walk(n *yaml.Node, at place) {
	n = m.visit(n, at.depth)
	if endsIn(at.path, "ingest.coreConfig") && (n.Content != nil || isConfig(n.Value)) {
		m.horizon(n, at)
		return
	}
	switch n.Kind {
	case yaml.ScalarNode:
		m.scalar(n, at)
	case yaml.MappingNode:
		m.mapping(n, at)
	case yaml.SequenceNode:
		if at.depth++; at.key == "env" || at.key == "environment" {
			m.variables(n, at)
			return
		}
		for _, item := range n.Content {
			m.walk(item, at)
		}
	default:
	}
}

func (m *manifest) mapping(n *yaml.Node, at place) {
	fields := m.fields(n, at.depth)
	if kind := m.get(fields, "kind").Value; kind != "" && m.get(fields, "apiVersion").Value != "" {
		at.owner, at.secret = m.get(m.fields(m.get(fields, "metadata"), 0), "name").Value, kind == "Secret"
		if kind == "CustomResourceDefinition" {
			m.pass(m.Line(n.Line), m.Line(lastLine(n)))
			return
		}
	}
	if at.depth == 0 && m.get(fields, "services").Kind == yaml.MappingNode {
		at.syntax = compose
	}
	at.network = cmp.Or(at.network, m.get(m.fields(m.get(fields, "global"), 0), "network").Value)
	isEnvironment := at.key == "environment" || at.key == "env" || at.key == "data" || at.key == "stringData"
	var unread settings
	if c := m.chartOf(fields, at); c != nil && !isEnvironment {
		m.values(c, fields, at)
		fields = slices.DeleteFunc(fields, func(e field) bool { return c.reads(e.key) || optionOf(e.key) != "" })
	} else if all := m.variableTable(fields, at); m.translate(all, at.label, isEnvironment) {
		fields = slices.DeleteFunc(fields, func(e field) bool { return all[e.key] != nil })
	} else {
		unread = all
	}
	found := len(m.parts)
	for _, e := range fields {
		inner, value, before := at.in(e.key), m.dataValue(e, at), len(m.parts)
		if at.syntax == compose && at.path == "services" {
			inner.owner = e.key
		}
		// An annotation repeats an older state, and a compose file's x- keys only hold anchors.
		if e.key == "annotations" || at.syntax == compose && at.depth == 0 && strings.HasPrefix(e.key, "x-") {
			m.pass(m.Line(e.line), m.Line(lastLine(e.value)))
			continue
		}
		encoding := ""
		if e.key == "content" {
			encoding = m.get(fields, "encoding").Value
		}
		// cloud-init says beside a file's content how it is encoded, and whether it is appended.
		switch {
		case encoding == "b64", encoding == "base64":
			value = decodedNode(value)
		case strings.HasPrefix(encoding, "gz") && strings.HasSuffix(m.get(fields, "path").Value, ".cfg"):
			m.refuse(inner.label, m.Line(e.line), "this config is compressed; unpack it, and give it by itself")
		}
		inner.appended = e.key == "content" && m.get(fields, "append").Value == "true" || e.key == "block"
		m.walk(value, inner)
		if len(m.parts) > before && value.Kind == yaml.ScalarNode {
			m.pass(m.Line(e.line), m.Line(e.line))
		}
	}
	warnOfUnread(unread, m.parts[found:])
}

// warnOfUnread says that variables beside a whole config were not read. Only the image knows how it joins them.
func warnOfUnread(all settings, parts []*Part) {
	if len(all) == 0 {
		return
	}
	names := strings.Join(slices.Sorted(maps.Keys(all)), ", ")
	for _, p := range parts {
		p.Frame.Warnings = append(p.Frame.Warnings, "the config was read by itself, without the variables beside it ("+names+")")
	}
}

// dataValue returns the value of a field, without the base64 that Kubernetes asks for.
func (m *manifest) dataValue(e field, at place) *yaml.Node {
	value := m.visit(e.value, at.depth)
	if at.secret && at.key == "data" || at.key == "binaryData" {
		return decodedNode(value)
	}
	return value
}

// variableTable returns the fields that are named as variables. One that holds a config is none.
func (m *manifest) variableTable(fields []field, at place) settings {
	all := settings{}
	for _, e := range fields {
		if !isVariable(e.key) {
			continue
		}
		var s *setting
		value := m.dataValue(e, at)
		switch tag := value.ShortTag(); {
		case isConfig(value.Value):
			continue
		case tag == "!!bool":
			s = &setting{text: strings.ToLower(value.Value)}
		case value.Kind == yaml.ScalarNode && tag != "!!null":
			s = m.variable(m.piece, m.source, assignment{e.key, value.Value, e.line, at.syntax})
		default:
			s = m.setting(m.piece, value, at.depth)
		}
		s.line, s.span = m.Line(e.line), [2]int{m.Line(e.line), m.Line(lastLine(e.value))}
		all.add(e.key, m.settled(e.line, value, s))
	}
	return all
}

// decodedNode undoes the base64 of a Secret's value.
func decodedNode(n *yaml.Node) *yaml.Node {
	data, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(n.Value), ""))
	if err != nil || n.Kind != yaml.ScalarNode {
		return n
	}
	return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: strings.ReplaceAll(string(data), "\r\n", "\n"), Line: n.Line}
}

// variables reads a list of NAME=value, or of a name and a value each.
func (m *manifest) variables(n *yaml.Node, at place) {
	s, found := settings{}, len(m.parts)
	for _, item := range n.Content {
		item = m.visit(item, at.depth)
		a, value := assignment{line: item.Line, syntax: at.syntax}, item
		if fields := m.fields(item, at.depth); fields != nil {
			value = m.get(fields, "value")
			a.name, a.value, a.syntax = m.get(fields, "name").Value, value.Value, kubernetes
		} else {
			a.name, a.value, _ = strings.Cut(item.Value, "=")
		}
		// Its value comes from a secret, or from whoever starts it.
		if value.Kind == 0 || value == item && !strings.Contains(item.Value, "=") {
			a.value, a.syntax = "${VARIABLE}", literal
		}
		inner, before := at.in(a.name), len(m.parts)
		switch inner.syntax = a.syntax; {
		case isConfig(a.value) && value != item:
			m.scalar(value, inner)
		case isConfig(a.value):
			m.search(m.decoded(m.source, a.line, a.value).expanded(a.syntax), inner.label, m.nesting+1)
		case isVariable(a.name):
			quoted := value == item && hasQuotes(a.value)
			if quoted {
				a.value = a.value[1 : len(a.value)-1]
			}
			v := m.variable(m.piece, m.source, a)
			v.quoted = quoted
			v.span = [2]int{m.Line(item.Line), m.Line(lastLine(item))}
			s.add(a.name, m.settled(a.line, item, v))
		}
		if len(m.parts) > before {
			m.pass(m.Line(item.Line), m.Line(item.Line))
		}
	}
	if !m.translate(s, at.label, true) {
		warnOfUnread(s, m.parts[found:])
	}
}

func hasQuotes(s string) bool {
	return len(s) >= 2 && (s[0] == '"' || s[0] == '\'') && s[len(s)-1] == s[0]
}

// scalar searches a string that has lines.
func (m *manifest) scalar(n *yaml.Node, at place) {
	if !strings.Contains(n.Value, "\n") && !isConfig(n.Value) {
		return
	}
	p, ok := m.block(n)
	if !ok {
		if p = m.decoded(m.source, n.Line, n.Value); isConfig(n.Value) {
			if line := m.branchAt(n.Line, p.table[len(p.table)-1]); line > 0 {
				m.refuse(at.label, line, "the template's action on this line is inside a quoted or folded config; render the template first")
				return
			}
		}
	}
	if at.appended {
		p = p.fragment()
	}
	m.search(p.expanded(at.syntax), at.label, m.nesting+1)
}

// block returns a literal block as the lines that the file has, with any template actions.
func (m *manifest) block(n *yaml.Node) (piece, bool) {
	lines, value := m.masked, strings.Split(strings.TrimRight(n.Value, "\n"), "\n")
	if lines == nil {
		lines = m.source
	}
	last, indent := n.Line+len(value), -1
	if n.Style&yaml.LiteralStyle == 0 || last > len(lines) {
		return piece{}, false
	}
	for i, text := range value {
		line := strings.TrimSuffix(lines[n.Line+i], "\n")
		if strings.TrimSpace(text) == "" {
			continue
		}
		if indent < 0 {
			indent = len(line) - len(text)
		}
		if indent < 0 || len(line) != indent+len(text) || line[indent:] != text {
			return piece{}, false
		}
	}
	// Actions that follow may close its branches, or add to it from the left margin.
	for i := last; m.masked != nil && i < len(lines) && (strings.TrimSpace(lines[i]) == "" || m.isAction(i)); i++ {
		if strings.TrimSpace(m.source[i]) != "" {
			last = i + 1
		}
	}
	return m.slice(m.source, n.Line+1, last, strings.Repeat(" ", max(indent, 0))), true
}
