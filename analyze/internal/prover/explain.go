package prover

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/analyze/internal/certificate"
	"github.com/quorate/quorate/internal/prose"
)

// Words are the nouns of an explanation.
type Words struct {
	Unit string // what fails as one, such as "node"
	// IsOrganization reports whether some nodes are all of one organisation.
	IsOrganization func(nodes []int) bool
}

// Explain words an argument that rests on one quorum set, or returns "". The figures are those
// of the checker's counting, and it says nothing unless they come to the bound.
func Explain(p *certificate.Problem, bound int, a *Argument, w Words) string {
	if a == nil || a.Method != ByCounting || bound >= certificate.Infinite {
		return ""
	}
	s := &search{State: certificate.NewState(p, bound), weight: weights(p)}
	if p.Kind == certificate.Splitting {
		return s.explainFork(bound, a, w)
	}
	s.Budget = bound - 1
	if !slices.Equal(a.Lines, []string{"count"}) || !s.Contradicts() {
		return ""
	}
	s.Budget = bound
	return s.explainHalt(bound, w)
}

// opening says who has a set and what it needs.
func (s *search) opening(set, need int, w Words) string {
	entries, who := s.Gates[set].Entries, "Each node"
	if slices.ContainsFunc(s.Root, func(root int) bool { return root >= 0 && root != set }) {
		who = "Each node of the top tier"
	}
	noun := "entry"
	switch {
	case entries[len(entries)-1] < s.Nodes:
		noun = "node"
	case !slices.ContainsFunc(entries, func(e int) bool { return !w.IsOrganization(s.Leaves[e]) }):
		noun = "organisation"
	case entries[0] >= s.Nodes:
		noun = "inner set"
	}
	return fmt.Sprintf("%s needs %d of the same %s", who, need, prose.Count(len(entries), noun))
}

// isTier reports whether every node that a set lists has that set, or is out of all quorums.
func (s *search) isTier(set int) bool {
	return !slices.ContainsFunc(s.Leaves[set], func(v int) bool { return s.Root[v] != set && s.Root[v] != certificate.Never })
}

// cheapest returns the n lowest costs of a set's entries, and their sum.
func (s *search) cheapest(set, n int, cost func(entry certificate.Gate) int) (costs []int, sum int) {
	for _, e := range s.Gates[set].Entries {
		costs = append(costs, cost(certificate.Gate{Need: 1, Entries: []int{e}}))
	}
	slices.Sort(costs)
	costs = costs[:max(0, min(n, len(costs)))]
	for _, c := range costs {
		sum += c
	}
	return costs, sum
}

func sumText(costs []int) string {
	terms := make([]string, len(costs))
	for i, c := range costs {
		terms[i] = strconv.Itoa(c)
	}
	return strings.Join(terms, " + ")
}

func (s *search) explainFork(bound int, a *Argument, w Words) string {
	var set, other int
	if len(a.Lines) < 3 {
		return ""
	}
	if _, err := fmt.Sscanf(a.Lines[2], "pair %d %d", &set, &other); err != nil || set != other || !s.isTier(set) {
		return ""
	}
	s.Budget = bound - 1
	s.Contradicts()
	s.Budget = bound
	g := s.Gates[set]
	shared := 2*g.Need - len(g.Entries)
	costs, sum := s.cheapest(set, shared, func(e certificate.Gate) int { return s.Cost([2]certificate.Gate{e, e}) })
	if sum != bound {
		return ""
	}
	text := fmt.Sprintf("%s, so two quorums share %d + %[2]d - %d = %d of them. ", s.opening(set, g.Need, w), g.Need, len(g.Entries), shared)
	first := s.Gates[g.Entries[0]]
	isAlike := !slices.ContainsFunc(g.Entries, func(e int) bool {
		return s.Gates[e].Need != first.Need || len(s.Gates[e].Entries) != len(first.Entries)
	})
	switch each := 2*first.Need - len(first.Entries); {
	case g.Entries[len(g.Entries)-1] < s.Nodes && sum == shared:
		text += "Those must all lie. "
	case w.Unit == "node" && isAlike && each*shared == sum:
		text += fmt.Sprintf("Within one, two majorities share %d + %[1]d - %d = %s. ", first.Need, len(first.Entries), prose.Count(each, "node"))
	default:
		text += fmt.Sprintf("Each of those needs liars to count for both sides, and the cheapest take %s. ", sumText(costs))
	}
	if slices.ContainsFunc(s.Root, func(root int) bool { return root >= 0 && root != set }) {
		text += "With fewer liars, no other node has a quorum without that tier's set being met. "
	}
	return text + "So a fork takes " + prose.Count(bound, w.Unit) + "."
}

func (s *search) explainHalt(bound int, w Words) string {
	sets := s.byWeight(func(e int) bool { return e >= s.Nodes && slices.Contains(s.Root, e) })
	if len(sets) == 0 || !s.isTier(sets[0]) || s.Target >= 0 && s.Root[s.Target] != sets[0] {
		return ""
	}
	g := s.Gates[sets[0]]
	costs, sum := s.cheapest(sets[0], g.Need, func(e certificate.Gate) int { return s.Cost([2]certificate.Gate{e}) })
	if sum != bound || s.Cost([2]certificate.Gate{g}) != bound {
		return ""
	}
	need := len(g.Entries) - g.Need + 1
	text := fmt.Sprintf("%s, so %d - %d + 1 = %d of them must be lost. ", s.opening(sets[0], need, w), len(g.Entries), need, g.Need)
	if slices.ContainsFunc(costs, func(c int) bool { return c != 1 }) {
		text += fmt.Sprintf("The cheapest to lose take %s. ", sumText(costs))
	}
	return text + "So a halt takes " + prose.Count(bound, w.Unit) + "."
}
