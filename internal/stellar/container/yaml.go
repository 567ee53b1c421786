package container

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// Aliases can make a small file a huge tree, so visits are counted and not nodes.
const (
	maxVisits = 2 << 20
	maxDepth  = 100
)

// isYAML looks at the first line that is neither a comment nor a template's action.
func isYAML(text string) bool {
	for line := range strings.Lines(text[:min(len(text), 1<<20)]) {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' || strings.HasPrefix(line, "{{") || strings.HasPrefix(line, "{%") || strings.HasPrefix(line, "{#") {
			continue
		}
		key, _, ok := strings.Cut(line+" ", ": ")
		return line == "---" || strings.HasPrefix(line, "--- ") || strings.HasPrefix(line, "%YAML") || strings.HasPrefix(line, "- ") ||
			ok && !strings.ContainsAny(strings.TrimSpace(key), " =[{")
	}
	return false
}

// parseYAML returns the root of each document. No alias is followed.
func parseYAML(text string) (roots []*yaml.Node, _ *Error) {
	if at := strings.IndexAny(text, "\u0085\u2028\u2029"); at >= 0 {
		return nil, &Error{1 + strings.Count(text[:at], "\n"), "this line has an invisible character that only YAML takes for a line end; remove it"}
	}
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var doc yaml.Node
		err := decoder.Decode(&doc)
		if errors.Is(err, io.EOF) {
			return roots, nil
		} else if err == nil {
			roots = append(roots, doc.Content...)
			continue
		}
		fault := &Error{Cause: "the YAML is not valid"}
		if placed, ok := errors.AsType[*yaml.LoadError](err); ok {
			// What it quotes may be a password.
			cause := placed.Message[:strings.IndexAny(placed.Message+`"`, "\"`")]
			if strings.Contains(cause, "anchor") {
				cause = "a value starts with * but names no anchor; put it in quotes"
			}
			if lines := strings.SplitN(text, "\n", placed.Mark.Line+1); placed.Mark.Line > 0 && placed.Mark.Line <= len(lines) && strings.HasPrefix(strings.TrimLeft(lines[placed.Mark.Line-1], " "), "\t") {
				cause = "this line is indented with a tab; use spaces"
			}
			fault.Line, fault.Cause = placed.Mark.Line, fault.Cause+": "+strings.TrimSpace(cause)
		}
		return nil, fault
	}
}

// A field is an entry of a mapping.
type field struct {
	key   string
	line  int
	value *yaml.Node
}

// visit follows an alias. It returns an empty node once a limit is reached.
func (f *finder) visit(n *yaml.Node, depth int) *yaml.Node {
	if n.Kind == yaml.AliasNode && n.Alias != nil {
		n = n.Alias
	}
	if f.visits += 1 + len(n.Content) + len(n.Value)/16; f.visits > maxVisits {
		f.fail(n.Line, fmt.Sprintf("with its aliases written out, the YAML has more than the limit of %d values", maxVisits))
	} else if depth > maxDepth {
		f.fail(n.Line, fmt.Sprintf("the YAML is nested more than %d levels deep, or an alias refers to itself", maxDepth))
	}
	if f.err != nil {
		return &yaml.Node{}
	}
	return n
}

// fields returns the entries of a mapping, with those that it takes in by "<<".
func (f *finder) fields(n *yaml.Node, depth int) (fields []field) {
	if n = f.visit(n, depth); n.Kind != yaml.MappingNode {
		return nil
	}
	var merged []*yaml.Node
	for pair := range slices.Chunk(n.Content, 2) {
		switch key, value := pair[0], pair[len(pair)-1]; {
		case key.Value != "<<":
			fields = append(fields, field{key.Value, key.Line, value})
		case value.Kind == yaml.SequenceNode:
			merged = append(merged, value.Content...)
		default:
			merged = append(merged, value)
		}
	}
	if merged == nil {
		return fields
	}
	own := map[string]bool{}
	for _, e := range fields {
		own[e.key] = true
	}
	for _, other := range merged {
		for _, e := range f.fields(other, depth+1) {
			if !own[e.key] {
				own[e.key], fields = true, append(fields, e)
			}
		}
	}
	return fields
}

// get returns the value of a field, or an empty node.
func (f *finder) get(fields []field, key string) *yaml.Node {
	if i := slices.IndexFunc(fields, func(e field) bool { return e.key == key }); i >= 0 {
		return f.visit(fields[i].value, 0)
	}
	return &yaml.Node{}
}

// setting copies a node.
func (f *finder) setting(p piece, n *yaml.Node, depth int) *setting {
	n = f.visit(n, depth)
	s := &setting{line: p.Line(n.Line)}
	switch n.Kind {
	case yaml.SequenceNode:
		s.kind = list
		for _, item := range n.Content {
			s.items = append(s.items, f.setting(p, item, depth+1))
		}
	case yaml.MappingNode:
		s.kind = table
		for _, e := range f.fields(n, depth) {
			item := f.setting(p, e.value, depth+1)
			item.key, item.line = e.key, p.Line(e.line)
			s.items = append(s.items, item)
		}
	default:
		if s.null = n.ShortTag() == "!!null"; !s.null {
			s.text, s.bare = n.Value, n.Style == 0
		}
	}
	return s
}

// lastLine is about where a node ends. A quoted or folded string may go on further.
func lastLine(n *yaml.Node) int {
	for len(n.Content) > 0 {
		n = n.Content[len(n.Content)-1]
	}
	if n.Style&(yaml.LiteralStyle|yaml.FoldedStyle) == 0 {
		return n.Line
	}
	return n.Line + strings.Count(strings.TrimSuffix(n.Value, "\n"), "\n") + 1
}
