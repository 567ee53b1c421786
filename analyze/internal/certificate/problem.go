// Package certificate checks proofs of margins. It is all that a sceptic has to read: it shares
// no code with the engines or the model, and starts from the quorum sets as they were read.
// docs/proofs.md specifies the format, and this package follows it section by section.
package certificate

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// A Set is a quorum set over node numbers.
type Set struct {
	Threshold int
	Nodes     []int
	Inner     []Set
}

// A Node is what the input and the assumptions say of one node.
type Node struct {
	ID                               string
	Set                              *Set // nil if it is unknown
	Agreeable, Watcher, Down, Faulty bool
}

// A Network is what a proof is about.
type Network struct {
	Nodes    []Node // sorted by ID
	Target   int    // the node that the claims are about, or -1
	CoreOnly bool   // the scope that was asked for
	// Groups gives each node a number, the same for nodes that fail as one under a field.
	Groups func(by string) ([]int, error)
}

// The kinds of claim.
const (
	Blocking  = "blocking"
	Direct    = "direct" // blocking, of the target's own set alone
	Splitting = "splitting"
)

// Special values of [Problem.Root] and [Problem.Group].
const (
	Never  = -1 // it is a member of no quorum; or it cannot be made to fail
	Always = -2 // it agrees to anything
)

// A Gate holds when Need of its entries do. An entry below the number of nodes is a node,
// and any other is the gate with that number.
type Gate struct {
	Need    int
	Entries []int
}

// A Problem is one question. In one about blocking, each gate is turned round: it holds when its set is blocked.
type Problem struct {
	Kind   string
	Nodes  int
	Target int
	Gates  []Gate // from the number Nodes on; those before are placeholders
	Root   []int  // each node's gate
	Group  []int  // the first node of each node's group
	Liar   []bool // it is assumed to lie, and so counts for both sides
	Digest string

	Leaves [][]int // the nodes at or below each entry
	roots  []int
	apart  []bool // no two entries of the gate have a group in common
	counts int    // the first gate that the proof itself defines
}

// NewProblem poses a question about a network.
func NewProblem(net *Network, kind, by string, coreOnly bool) (*Problem, error) {
	groups, err := net.Groups(by)
	if err != nil {
		return nil, err
	}
	p := &Problem{Kind: kind, Target: net.Target}
	sets, first := make([]*Set, len(net.Nodes)), map[int]int{}
	var core []bool
	if coreOnly {
		core = findCore(net.Nodes)
	}
	for v, n := range net.Nodes {
		isTarget, failed := v == net.Target && kind != Direct, n.Down || n.Faulty
		if _, ok := first[groups[v]]; !ok && !failed && !isTarget {
			first[groups[v]] = v
		}
		root, group := Never, first[groups[v]]
		if failed || isTarget {
			group = Never
		}
		mayBeMember := !failed && (isTarget || !n.Watcher && (!coreOnly || core[v]))
		if !failed && kind == Direct || mayBeMember && n.Agreeable {
			root = Always
		} else if mayBeMember {
			sets[v] = n.Set
		}
		p.Root, p.Group, p.Liar = append(p.Root, root), append(p.Group, group), append(p.Liar, n.Faulty && kind == Splitting)
	}
	if kind == Direct { // a further node owns the set, so that the target itself can fail
		sets, p.Target = append(sets, net.Nodes[net.Target].Set), len(sets)
		p.Root, p.Group, p.Liar = append(p.Root, Never), append(p.Group, Never), append(p.Liar, false)
	}
	p.Nodes = len(sets)
	texts := p.addGates(net, sets)
	digest := sha256.New()
	_, _ = fmt.Fprintf(digest, "%s %d\n", kind, p.Target) // a hash takes any write
	for v, n := range net.Nodes {
		_, _ = fmt.Fprintf(digest, "%x %d %d %t\n", n.ID, p.Root[v], p.Group[v], p.Liar[v])
	}
	_, _ = fmt.Fprintf(digest, "%s\n", strings.Join(texts, "\n"))
	p.Digest = fmt.Sprintf("%x", digest.Sum(nil))
	return p, nil
}

// addGates makes one gate for each distinct set or inner set, numbered in the order of their texts.
func (p *Problem) addGates(net *Network, sets []*Set) (texts []string) {
	type level struct {
		need  int
		nodes []int
		inner []string
	}
	levels := map[string]level{}
	var add func(s *Set, silent int) string
	add = func(s *Set, silent int) string {
		l := level{need: s.Threshold, nodes: slices.DeleteFunc(slices.Sorted(slices.Values(s.Nodes)), func(v int) bool { return v == silent })}
		for i := range s.Inner {
			l.inner = append(l.inner, add(&s.Inner[i], silent))
		}
		slices.Sort(l.inner)
		words := []string{strconv.Itoa(l.need), "of"}
		for _, v := range l.nodes {
			words = append(words, strconv.Itoa(v))
		}
		text := "(" + strings.Join(append(words, l.inner...), " ") + ")"
		levels[text] = l
		return text
	}
	owned, shared := make([]string, len(sets)), map[*Set]string{nil: ""}
	silent := -1 // a watcher that is asked about counts for nobody but itself
	if net.Target >= 0 && net.Nodes[net.Target].Watcher {
		silent = net.Target
	}
	for v, s := range sets {
		if _, ok := shared[s]; !ok && v != p.Target {
			shared[s] = add(s, silent)
		}
		if owned[v] = shared[s]; v == p.Target && s != nil {
			owned[v] = add(s, -1)
		}
	}
	texts = slices.Sorted(maps.Keys(levels))
	number := func(text string) int { i, _ := slices.BinarySearch(texts, text); return p.Nodes + i }
	p.Gates = make([]Gate, p.Nodes)
	for _, text := range texts {
		g := Gate{levels[text].need, levels[text].nodes}
		for _, inner := range levels[text].inner {
			g.Entries = append(g.Entries, number(inner))
		}
		slices.Sort(g.Entries)
		if p.Kind != Splitting {
			g.Need = len(g.Entries) - g.Need + 1
		}
		p.Gates = append(p.Gates, g)
	}
	for v, text := range owned {
		if text != "" {
			p.Root[v], p.roots = number(text), append(p.roots, number(text))
		}
	}
	slices.Sort(p.roots)
	p.roots, p.counts = slices.Compact(p.roots), len(p.Gates)
	for e := range p.Gates {
		p.index(e)
	}
	return texts
}

// index notes what lies below the next entry.
func (p *Problem) index(e int) {
	var below func(e int) []int
	below = func(e int) (nodes []int) {
		if e < p.Nodes {
			return []int{e}
		}
		for _, inner := range p.Gates[e].Entries {
			nodes = append(nodes, below(inner)...)
		}
		return nodes
	}
	apart, seenIn := true, map[int]int{}
	for i, inner := range p.Gates[e].Entries {
		for _, v := range below(inner) {
			if at, ok := seenIn[p.Group[v]]; ok && at != i && p.Group[v] != Never {
				apart = false
			}
			seenIn[p.Group[v]] = i
		}
	}
	p.Leaves, p.apart = append(p.Leaves, below(e)), append(p.apart, apart)
}

// findCore marks the nodes of each strongly connected part of the trust graph that holds a
// quorum, and the agreeable nodes that those list.
func findCore(nodes []Node) []bool {
	lists, listedBy := make([][]int, len(nodes)), make([][]int, len(nodes))
	votes := func(v int) bool { return nodes[v].Set != nil && !nodes[v].Watcher && !nodes[v].Agreeable }
	for v := range nodes {
		if votes(v) {
			lists[v] = members(nodes[v].Set)
		}
		for _, u := range lists[v] {
			listedBy[u] = append(listedBy[u], v)
		}
	}
	core, done := make([]bool, len(nodes)), make([]bool, len(nodes))
	for v := range nodes {
		if done[v] || !votes(v) {
			continue
		}
		from, to := reach(v, lists), reach(v, listedBy)
		part := slices.DeleteFunc(slices.Sorted(maps.Keys(from)), func(u int) bool { return !to[u] })
		alive := slices.Clone(part)
		counts := func(u int) bool {
			_, ok := slices.BinarySearch(alive, u)
			return ok || nodes[u].Agreeable && !nodes[u].Watcher
		}
		for size := -1; size != len(alive); {
			size = len(alive)
			alive = slices.DeleteFunc(slices.Clone(alive), func(u int) bool { return !satisfied(nodes[u].Set, counts) })
		}
		for _, u := range part {
			done[u], core[u] = true, len(alive) > 0
			for _, w := range lists[u] {
				core[w] = core[w] || core[u] && nodes[w].Agreeable
			}
		}
	}
	return core
}

func reach(from int, edges [][]int) map[int]bool {
	seen := map[int]bool{from: true}
	for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
		for _, u := range edges[queue[0]] {
			if !seen[u] {
				seen[u], queue = true, append(queue, u)
			}
		}
	}
	return seen
}

func members(s *Set) []int {
	nodes := slices.Clone(s.Nodes)
	for i := range s.Inner {
		nodes = append(nodes, members(&s.Inner[i])...)
	}
	return nodes
}

func satisfied(s *Set, counts func(int) bool) bool {
	met := 0
	for _, v := range s.Nodes {
		if counts(v) {
			met++
		}
	}
	for i := range s.Inner {
		if satisfied(&s.Inner[i], counts) {
			met++
		}
	}
	return met >= s.Threshold
}
