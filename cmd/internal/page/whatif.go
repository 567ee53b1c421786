package page

import (
	"cmp"
	_ "embed" // the script
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

//go:embed whatif.js
var whatIfScript markup

// mostButtons is the number of nodes beyond which a page is too slow to be of use.
const mostButtons = 2000

// A whatIf is the part of the page in which nodes can be stopped. It has the nodes that are
// in some quorum, since no other can make a difference, and numbers them from 0.
type whatIf struct {
	printer
	view   *quorum.Network
	shown  quorum.NodeSet
	number map[int]int
	self   int
}

func (p printer) whatIf(a *render.Audit) markup {
	w := &whatIf{printer: p, view: p.Net, self: a.Self, number: map[int]int{}}
	core := p.Net.Core()
	first, leftOut := core.Clone(), ""
	if a.Self >= 0 {
		w.view = p.Net.SeenBy(quorum.NewNodeSet(a.Self))
		first.Add(a.Self)
	}
	if w.shown = w.view.GreatestQuorum(w.view.All()); w.shown.Len() > mostButtons {
		needed := w.shown.Intersect(w.view.Trusted(first))
		w.shown, leftOut = needed, " "+prose.Count(w.shown.Len()-needed.Len(), "follower")+" are left out."
	}
	if w.shown.Empty() || w.shown.Len() > mostButtons {
		return ""
	}
	for v := range w.shown.All() {
		w.number[v] = len(w.number)
	}
	near := quorum.NodeSet{}
	for _, i := range p.Orgs().Touched(first.Intersect(w.shown)) {
		near = near.Union(quorum.NewNodeSet(p.Orgs().Group(i).Nodes...))
	}
	others := markup("")
	if far := w.shown.Minus(near); !far.Empty() {
		others = element("details", texts("summary", prose.Count(far.Len(), "node")+" outside the core"), element(`div class="roster"`, w.organizations(far)))
	}
	return element(`section id="what-if"`, texts("h2", "What if nodes stop?"),
		texts(`p class="soft" hidden`, "Choose nodes, organisations, countries or ISPs to stop them, and choose them again to bring them back. This shows halts, not forks."+leftOut),
		element("noscript", texts(softText, "These nodes are in some quorum. With scripts on, you can stop them here and see what follows.")),
		element(`div id="outcome" role="status" tabindex="0" hidden`, "<b></b>", `<ul class="steps"></ul>`),
		element("p hidden", w.presets(a)),
		element(`div class="roster"`, w.organizations(near.Intersect(w.shown)), w.groups("country", "Countries", core), w.groups("isp", "ISPs", core)), others,
		element(`script type="application/json" id="network"`, w.data(a.Down.Union(a.Faulty))))
}

func (w *whatIf) numbers(nodes quorum.NodeSet) []int {
	numbers := []int{}
	for v := range nodes.Intersect(w.shown).All() {
		numbers = append(numbers, w.number[v])
	}
	return numbers
}

// button is off until the script takes it over.
func (w *whatIf) button(attributes markup, nodes quorum.NodeSet, children ...markup) markup {
	numbers := strings.Trim(fmt.Sprint(w.numbers(nodes)), "[]")
	return element(`button type="button" disabled data-nodes="`+escaped(numbers)+`"`+attributes, children...) + "\n"
}

const toggle markup = ` aria-pressed="false"`

func (w *whatIf) presets(a *render.Audit) markup {
	given := a.Down.Union(a.Faulty)
	buttons := w.button("", quorum.NodeSet{}, "Bring all back")
	if down := w.Net.Select(func(n *quorum.Node) bool { return n.Status == quorum.NotValidating }).Intersect(w.shown); !down.Empty() {
		buttons += w.button("", down, "Stop those that are reported down")
	}
	if halt := a.Margins[0].Blocking; halt.Found {
		buttons += w.button("", given.Union(halt.Nodes), "Show a smallest halt")
	}
	return buttons
}

func byName(by *quorum.Grouping, nodes quorum.NodeSet) []*quorum.Group {
	var groups []*quorum.Group
	for _, i := range by.Touched(nodes) {
		groups = append(groups, by.Group(i))
	}
	slices.SortStableFunc(groups, func(a, b *quorum.Group) int { return cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)) })
	return groups
}

// organizations has a row for each, and one for the nodes that have none.
func (w *whatIf) organizations(nodes quorum.NodeSet) markup {
	var rows []markup
	var alone quorum.NodeSet
	for _, g := range byName(w.Orgs(), nodes) {
		if members := quorum.NewNodeSet(g.Nodes...).Intersect(nodes); g.Alone {
			alone.Add(g.Nodes[0])
		} else {
			rows = append(rows, element("span", w.button(class("group")+toggle, members, escaped(text.Safe(g.Name)))), w.nodes(members))
		}
	}
	if !alone.Empty() {
		rows = append(rows, texts("span", "No organisation"), w.nodes(alone))
	}
	return joined(rows...)
}

func (w *whatIf) nodes(nodes quorum.NodeSet) markup {
	sorted := slices.SortedFunc(nodes.All(), func(a, b int) int { return cmp.Compare(w.Name(a), w.Name(b)) })
	return element("div", repeated(sorted, func(v int) markup {
		kind := "node"
		if v == w.self {
			kind += " own"
		}
		return w.button(class(kind)+toggle, quorum.NewNodeSet(v), element("span", escaped(w.Name(v))), "<small></small>")
	}))
}

// groups has a button for each group with a node in the core.
func (w *whatIf) groups(attribute, title string, core quorum.NodeSet) markup {
	by, _ := w.Net.GroupBy(attribute) // a built-in attribute cannot fail
	groups := slices.DeleteFunc(byName(by, core.Intersect(w.shown)), func(g *quorum.Group) bool { return g.Alone })
	if len(groups) == 0 {
		return ""
	}
	return texts("span", title) + element("div", repeated(groups, func(g *quorum.Group) markup {
		return w.button(class("group")+toggle, quorum.NewNodeSet(g.Nodes...), escaped(text.Safe(g.Name)))
	}))
}

// data is the quorum sets as the script takes them. It has only numbers, so it needs no escaping.
func (w *whatIf) data(stopped quorum.NodeSet) markup {
	var gates []string
	known, done := map[string]int{}, map[*quorum.Set]int{}
	list := func(numbers []int) string { b, _ := json.Marshal(append([]int{}, numbers...)); return string(b) }
	var add func(s *quorum.Set) int
	add = func(s *quorum.Set) int {
		if id, ok := done[s]; ok {
			return id
		}
		var nodes, inner []int
		for _, id := range s.Validators {
			if v, _ := w.view.Index(id); w.shown.Has(v) {
				nodes = append(nodes, w.number[v])
			}
		}
		for i := range s.InnerSets {
			inner = append(inner, add(&s.InnerSets[i]))
		}
		gate := "[" + strconv.Itoa(min(s.Threshold, s.Size()+1)) + "," + list(nodes) + "," + list(inner) + "]"
		if _, ok := known[gate]; !ok {
			known[gate], gates = len(gates), append(gates, gate)
		}
		done[s] = known[gate]
		return done[s]
	}
	var roots []int
	agreeable := w.view.Select(func(n *quorum.Node) bool { return n.Assumed == quorum.Agreeable })
	for v := range w.shown.All() {
		set := w.view.Node(v).QuorumSet
		if agreeable.Has(v) {
			set = &quorum.Set{}
		}
		roots = append(roots, add(set))
	}
	self := -1
	if w.self >= 0 && w.shown.Has(w.self) {
		self = w.number[w.self]
	}
	return markup(fmt.Sprintf(`{"gates":[%s],"roots":%s,"assumed":%s,"self":%d,"start":%s}`,
		strings.Join(gates, ","), list(roots), list(w.numbers(agreeable)), self, list(w.numbers(stopped))))
}
