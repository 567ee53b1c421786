package graph

import (
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/encoding"
	"gonum.org/v1/gonum/graph/encoding/dot"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/quorate/quorate/cmd/internal/text"
)

// DOT writes the graph for Graphviz.
func (g *picture) DOT(w io.Writer) error {
	whole := &dotGraph{DirectedGraph: simple.NewDirectedGraph(), name: "trust", root: true}
	if g.caption != "" {
		whole.attributes = dotAttributes("label", dotLabel(g.caption), "labelloc", "t")
	}
	whole.attributes = append(whole.attributes, dotAttributes("fontname", "Helvetica")...)
	for i, v := range g.vertices {
		n := dotNode{i, dotAttributes("label", dotLabel(v.lines()...))}
		if len(v.roles) > 0 {
			n.list = append(n.list, dotAttributes("fillcolor", v.roles[0].fill)...)
		}
		if v.unknown {
			n.list = append(n.list, dotAttributes("style", "rounded,filled,dashed")...)
		} else if v.core {
			n.list = append(n.list, dotAttributes("penwidth", "2")...)
		}
		whole.AddNode(n)
	}
	for _, l := range g.links() {
		whole.SetEdge(dotEdge{simple.Edge{F: whole.Node(int64(l.from)), T: whole.Node(int64(l.to))}, l.mutual})
	}
	boxes, members := g.boxes()
	for i, name := range boxes {
		box := &dotGraph{DirectedGraph: simple.NewDirectedGraph(), name: fmt.Sprint("cluster_", i), attributes: dotAttributes("label", dotLabel(name))}
		for _, v := range members[name] {
			box.AddNode(dotNode{number: v})
		}
		whole.boxes = append(whole.boxes, box)
	}
	text, err := dot.Marshal(whole, "", "", "  ")
	if err == nil {
		_, err = w.Write(append(text, '\n'))
	}
	return err
}

// dotLabel quotes lines of text. Left to gonum, a name in angle brackets would
// pass as HTML. Graphviz expands backslashes and entities within quotes.
func dotLabel(lines ...string) string {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")
	quoted := make([]string, len(lines))
	for i, line := range lines {
		quoted[i] = escape.Replace(text.Safe(line))
	}
	return `"` + strings.Join(quoted, `\n`) + `"`
}

// dotAttributes takes keys and values in turn.
func dotAttributes(pairs ...string) (list encoding.Attributes) {
	for i := 0; i < len(pairs); i += 2 {
		list = append(list, encoding.Attribute{Key: pairs[i], Value: pairs[i+1]})
	}
	return list
}

type dotGraph struct {
	*simple.DirectedGraph
	name       string
	root       bool
	attributes encoding.Attributes
	boxes      []dot.Graph
}

func (g *dotGraph) DOTID() string { return g.name }

func (g *dotGraph) Structure() []dot.Graph { return g.boxes }

func (g *dotGraph) DOTAttributers() (whole, node, edge encoding.Attributer) {
	var nodes, edges encoding.Attributes
	if g.root {
		nodes = dotAttributes("shape", "box", "style", "rounded,filled", "fillcolor", "white", "fontname", "Helvetica")
		edges = dotAttributes("color", "#00000055", "arrowsize", "0.6")
	}
	return &g.attributes, &nodes, &edges
}

type dotNode struct {
	number int
	list   encoding.Attributes
}

func (n dotNode) ID() int64 { return int64(n.number) }

func (n dotNode) DOTID() string { return vertexName(n.number) }

func (n dotNode) Attributes() []encoding.Attribute { return n.list }

type dotEdge struct {
	graph.Edge
	mutual bool
}

func (e dotEdge) Attributes() []encoding.Attribute {
	if e.mutual {
		return dotAttributes("dir", "both")
	}
	return nil
}
