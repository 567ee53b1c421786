package page

import (
	"cmp"
	_ "embed" // the script
	"encoding/json"
	"fmt"
	"slices"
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
	down   quorum.NodeSet // reported so
}

func (p printer) whatIf(a *render.Audit) markup {
	w := &whatIf{printer: p, view: p.Net, self: a.Self, number: map[int]int{}, down: reportedDown(p.Net, a)}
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
		texts(`p class="soft" hidden`, whatIfHelp+leftOut), w.presumption(a),
		element("noscript", texts(softText, "These nodes are in some quorum. With scripts on, you can stop them here and see what follows.")),
		element("p hidden", w.presets(a)),
		element(`div class="roster"`, w.organizations(near.Intersect(w.shown)), w.groups("country", "Countries", core), w.groups("isp", "ISPs", core)), others,
		// The outcome comes last, so that no button moves when it grows.
		element(`div id="outcome" role="status" tabindex="0" hidden`, "<b></b>", `<ul class="steps"></ul>`),
		element(`p id="command" class="soft"`, "<span></span> <code></code>"),
		element(`script type="application/json" id="network"`, w.data(a)))
}

const whatIfHelp = "Choose nodes, organisations, countries or ISPs to stop them, and choose them again to take that choice back. " +
	"This shows halts, not forks."

// reportedDown follows the audit, which takes the own node to be up unless its outage says otherwise.
func reportedDown(net *quorum.Network, a *render.Audit) quorum.NodeSet {
	down := render.ReportedDown(net)
	if a.Self >= 0 && (a.Outage == nil || !a.Outage.Down.Has(a.Self)) {
		return down.Minus(quorum.NewNodeSet(a.Self))
	}
	return down
}

// presumption keeps an own validator that is taken to be up from passing for one that is.
func (w *whatIf) presumption(a *render.Audit) markup {
	if w.self < 0 || w.down.Union(a.Down).Has(w.self) {
		return ""
	}
	if n := w.Net.Node(w.self); n.Status != quorum.NotValidating || !n.Votes() {
		return ""
	}
	return texts(`p class="doubt"`, "Your node is reported as not validating. Here, as in the margins, it is taken to be up.")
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
	buttons := w.button(` id="clear"`, quorum.NodeSet{}, "Clear the choices")
	halt, label := presentMargins(a)[0].Blocking, markup("Show a halt")
	if halt.Optimal {
		label = "Show a smallest halt"
	}
	if halt.Found {
		buttons += w.button(` id="halt"`, a.Down.Minus(w.down).Union(halt.Nodes), label)
	}
	if n := w.down.Intersect(w.shown).Len(); n > 0 {
		words := escaped(" Take the " + prose.Count(n, "node") + " reported down to be up")
		buttons += element("label", `<input type="checkbox" id="all-up" autocomplete="off">`, words)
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
		id := attribute("data-id", text.Safe(w.Net.Node(v).ID))
		return w.button(class(kind)+toggle+id, quorum.NewNodeSet(v), element("span", escaped(w.Name(v))), "<small></small>")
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
func (w *whatIf) data(a *render.Audit) markup {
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
		gate := fmt.Sprintf("[%d,%s,%s,%d]", s.Threshold, list(nodes), list(inner), s.Size())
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
	self := "null"
	if w.shown.Has(w.self) {
		self = fmt.Sprint(w.number[w.self])
	} else if w.self >= 0 {
		self = "-1" // it is in no quorum, so it is never among those that are left
	}
	of := func(nodes quorum.NodeSet) string { return list(w.numbers(nodes)) }
	return markup(fmt.Sprintf(`{"gates":[%s],"roots":%s,"passive":%s,"self":%s,"start":%s,"down":%s,"lying":%s}`,
		strings.Join(gates, ","), list(roots), of(agreeable.Union(w.Net.Watchers())), self, of(a.Down.Minus(w.down)), of(w.down), of(a.Faulty)))
}
