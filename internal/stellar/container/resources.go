package container

import (
	"encoding/base64"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

const (
	minFileBytes  = 32 // no format has a quorum set in fewer
	maxCompressed = 10 // entries, each of which may unpack to the size of a whole input
)

// WithDataFiles adds to the parts of a file the other entries of its ConfigMaps and Secrets
// that are wanted. Their text may be in any format, even a binary one.
func WithDataFiles(file, text string, parts []*Part, wanted func(text string) bool) ([]*Part, *Error) {
	isJSON := IsJSON(text)
	hasResource := strings.Contains(text, "ConfigMap") || strings.Contains(text, "Secret")
	if IsText(file) || len(text) > maxBytes || !isJSON && !isYAML(text) || !hasResource {
		return parts, nil
	}
	whole := piece{text: text, Frame: Frame{first: 1, dollar: "$"}}
	m := &manifest{finder: &finder{file: file}, piece: whole, source: whole.lines()}
	if isJSON {
		text = strings.ReplaceAll(text, "\t", " ")
	}
	roots, _ := parseYAML(text) // Find has reported any fault
	for _, root := range roots {
		m.dataFiles(root, 0)
	}
	found, compressed := len(parts), 0
	for _, p := range m.parts {
		if strings.HasPrefix(p.Text, "\x1f\x8b") {
			compressed++
		}
		if compressed > maxCompressed || len(parts) > maxParts {
			m.fail(p.Frame.Line(1), "the file has too many configs or compressed entries; give only the resource that is wanted")
		}
		if m.err != nil {
			break
		}
		taken := slices.ContainsFunc(parts[:found], p.holds)
		if !taken && wanted(p.Text) {
			p.Frame.File, p.Frame.outer = file, whole.text
			parts = append(parts, p)
		}
	}
	name(parts)
	return parts, m.err
}

// holds reports whether another part was found in the same entry of the same resource.
func (p *Part) holds(other *Part) bool {
	return other.owner == p.owner && strings.Contains("."+other.path+".", "."+p.path+".")
}

// dataFiles adds each entry of a ConfigMap or a Secret, or of those in a list.
func (m *manifest) dataFiles(resource *yaml.Node, depth int) {
	fields := m.fields(resource, depth)
	for _, item := range m.get(fields, "items").Content {
		m.dataFiles(item, depth+1)
	}
	kind := m.get(fields, "kind").Value
	if kind != "ConfigMap" && kind != "Secret" {
		return
	}
	owner := m.get(m.fields(m.get(fields, "metadata"), 0), "name").Value
	for _, section := range []string{"data", "stringData", "binaryData"} {
		for _, e := range m.fields(m.get(fields, section), depth) {
			value := m.visit(e.value, depth)
			p, isBlock := m.block(value)
			if section == "binaryData" || section == "data" && kind == "Secret" {
				data, _ := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(value.Value), "")) // a damaged one fails to read
				p = piece{string(data), Frame{table: []int{value.Line}, Fixed: "it is written in base64"}}
			} else if !isBlock {
				p = m.decoded(m.source, value.Line, value.Value)
			}
			if len(p.text) >= minFileBytes {
				l := label{owner: owner}.with(section).with(e.key)
				m.parts = append(m.parts, &Part{Text: p.text, Frame: &p.Frame, IsFile: true, label: l})
			}
		}
	}
}
