package certificate_test

import (
	"errors"
	"fmt"
	"go/build"
	"io"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	c "github.com/quorate/quorate/analyze/internal/certificate"
	"github.com/quorate/quorate/analyze/internal/prover"
	"github.com/quorate/quorate/internal/testkit"
)

func TestTheCheckerSharesNothing(t *testing.T) {
	for _, folder := range []string{".", "../../../sat/rup"} {
		pkg, err := build.ImportDir(folder, 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, path := range pkg.Imports {
			if strings.Contains(path, ".") && path != "github.com/quorate/quorate/sat/rup" {
				t.Errorf("%s imports %s", folder, path)
			}
		}
	}
}

// randomNetwork has repeated keys, unknown sets, watchers, agreeable nodes, failures and groups.
func randomNetwork(rng *rand.Rand) *c.Network {
	n := 3 + rng.IntN(5)
	pool := []c.Set{{Threshold: 1, Nodes: []int{0}}}
	if rng.IntN(2) == 0 {
		pool = nil
		for v := 0; v < n; {
			inner := c.Set{}
			for end := min(n, v+1+rng.IntN(3)); v < end; v++ {
				inner.Nodes = append(inner.Nodes, v)
			}
			inner.Threshold = len(inner.Nodes)/2 + 1
			pool = append(pool, inner)
		}
	}
	var random func(depth int) c.Set
	random = func(depth int) (s c.Set) {
		for _, inner := range pool[min(len(pool), 1/len(pool)+depth*9):] {
			if rng.IntN(6) > 0 {
				s.Inner = append(s.Inner, inner)
			}
		}
		for range max(0, rng.IntN(n+1)-3*len(s.Inner)) + rng.IntN(8)/7 {
			s.Nodes = append(s.Nodes, rng.IntN(n))
		}
		for depth < 2 && rng.IntN(5) == 0 {
			s.Inner = append(s.Inner, random(depth+1))
		}
		size := len(s.Nodes) + len(s.Inner)
		s.Threshold = min(size, size/2+rng.IntN(3)) + rng.IntN(30)/29
		return s
	}
	net, groups, common := &c.Network{Target: -1}, make([]int, n), random(0)
	for v := range n {
		node := c.Node{ID: strconv.Itoa(v), Set: &common}
		switch rng.IntN(24) {
		case 0:
			node.Set = nil
		case 1:
			node.Set, node.Agreeable = &c.Set{}, true
		case 2:
			node.Watcher = true
		case 3:
			node.Down = true
		case 4:
			node.Faulty = true
		case 5, 6, 7, 8, 9, 10, 11:
			node.Set = new(random(0))
		}
		net.Nodes, groups[v] = append(net.Nodes, node), v
	}
	for v := 0; v < n && rng.IntN(3) > 0; v++ {
		groups[rng.IntN(n)] = groups[rng.IntN(n)]
	}
	if v := rng.IntN(3 * n); v < n && net.Nodes[v].Set != nil && !net.Nodes[v].Down && !net.Nodes[v].Faulty && !net.Nodes[v].Agreeable {
		net.Target = v
	}
	net.Groups = func(string) ([]int, error) { return groups, nil }
	return net
}

func met(s *c.Set, by int) bool {
	n := 0
	for _, v := range s.Nodes {
		n += by >> v & 1
	}
	for i := range s.Inner {
		if met(&s.Inner[i], by) {
			n++
		}
	}
	return n >= s.Threshold
}

// truth finds a margin from the definitions, with nothing of the checker. It also returns a witness.
func truth(net *c.Network, kind string) (size int, witness string) {
	groups, _ := net.Groups("")
	all, failable, members, liars, known := 1<<len(net.Nodes)-1, 0, 0, 0, 0
	for v, n := range net.Nodes {
		for mask, is := range map[*int]bool{
			&failable: !n.Down && !n.Faulty && (v != net.Target || kind == c.Direct), &liars: n.Faulty && kind == c.Splitting,
			&members: n.Set != nil && !n.Down && !n.Faulty && (!n.Watcher || v == net.Target), &known: !n.Agreeable,
		} {
			if is {
				*mask |= 1 << v
			}
		}
	}
	isQuorum := func(side, help int) bool {
		for v, n := range net.Nodes {
			by := side | help
			if t := net.Target; t >= 0 && v != t && net.Nodes[t].Watcher {
				by &^= 1 << t
			}
			if side>>v&1 == 1 && !n.Agreeable && !met(n.Set, by) {
				return false
			}
		}
		return side&known != 0
	}
	size = c.Infinite
	for failed := range all + 1 {
		var used int
		for v := range net.Nodes {
			used |= (failed >> v & 1) << groups[v]
		}
		if failed&^failable != 0 || bits.OnesCount(uint(used)) >= size {
			continue
		}
		var sides, first []int
		for side := members &^ failed; side > 0; side = (side - 1) & members &^ failed {
			if kind == c.Splitting && isQuorum(side, failed|liars) || kind == c.Blocking && isQuorum(side, 0) {
				if sides = append(sides, side); net.Target < 0 || side>>net.Target&1 == 1 {
					first = append(first, side)
				}
			}
		}
		if kind == c.Blocking && first == nil || kind == c.Direct && !met(net.Nodes[net.Target].Set, failable&^failed) {
			size, witness = bits.OnesCount(uint(used)), listed("witness", failed)
		}
		for _, a := range first {
			if i := slices.IndexFunc(sides, func(b int) bool { return a&b == 0 }); i >= 0 && kind == c.Splitting {
				size, witness = bits.OnesCount(uint(used)), listed("witness", failed)+listed("side", a)+listed("side", sides[i])
			}
		}
	}
	return size, witness
}

func listed(keyword string, mask int) string {
	for ; mask != 0; mask &= mask - 1 {
		keyword += fmt.Sprint(" ", bits.TrailingZeros(uint(mask)))
	}
	return keyword + "\n"
}

func proofOf(p *c.Problem, bound int, body string) string {
	text := strings.Replace(fmt.Sprint(bound), fmt.Sprint(c.Infinite), "none", 1)
	return fmt.Sprintf("%s\nclaim %s all node %s %s\n%s\nend\n", c.Header, p.Kind, p.Digest, text, body)
}

// A liar makes any cases, and says of each that it is closed. With care, it first asks the checker's own counting.
type liar struct {
	*c.State
	rng   *rand.Rand
	lines []string
}

func (l *liar) argue(depth int) {
	var yes [2][]int
	for side := range 2 {
		for e, fact := range l.Facts[side] {
			if fact == c.Yes {
				yes[side] = append(yes[side], e)
			}
		}
	}
	closed := l.Contradicts()
	for _, a := range yes[0] {
		for _, b := range yes[1] {
			if !closed && min(a, b) >= l.Nodes && l.Cost([2]c.Gate{l.Gates[a], l.Gates[b]}) > l.Budget {
				l.lines = append(l.lines, fmt.Sprint("pair ", a, " ", b))
				return
			}
		}
	}
	for range 20 {
		e, side := l.rng.IntN(len(l.Gates)), l.rng.IntN(2)
		switch {
		case closed || depth == 0:
		case (e >= l.Nodes || l.rng.IntN(2) == 0) && l.Kind == c.Splitting && l.Facts[side][e] == c.Unknown:
			l.lines = append(l.lines, fmt.Sprint("ab"[side:side+1], " ", e))
			for _, l.Facts[side][e] = range []c.Answer{c.Yes, c.No} {
				l.argue(depth - 1)
			}
			l.Facts[side][e] = c.Unknown
			return
		case e < l.Nodes && l.Group[e] == e && l.Open(e):
			l.groups(e, depth)
			return
		}
	}
	l.lines = append(l.lines, "count")
}

func (l *liar) groups(first, depth int) {
	groups := []int{first}
	for v := range l.Nodes {
		if l.Group[v] == v && v != first && l.Open(v) && (l.Twins(first, v) || l.rng.IntN(12) == 0) {
			groups = append(groups, v)
		}
	}
	l.lines = append(l.lines, "fails "+strings.Trim(fmt.Sprint(groups), "[]"))
	l.Fails[first] = c.Yes
	l.Budget--
	l.argue(depth - 1)
	l.Budget++
	for _, answer := range []c.Answer{c.No, c.Unknown} {
		for _, g := range groups {
			l.Fails[g] = answer
		}
		if answer == c.No {
			l.argue(depth - 1)
		}
	}
}

func lie(p *c.Problem, budget int, rng *rand.Rand) string {
	l := &liar{State: c.NewState(p, budget), rng: rng}
	for gates := len(p.Gates); p.Kind == c.Splitting && gates > p.Nodes && rng.IntN(3) > 0; {
		var entries []int
		for e := p.Nodes; e < gates; e++ {
			if len(p.Gates[e].Entries) > 0 && p.Gates[e].Entries[0] < p.Nodes || e == gates-1 && entries == nil {
				entries = append(entries, e)
			}
		}
		if root := p.Root[rng.IntN(p.Nodes)]; root >= 0 && len(p.Gates[root].Entries) > 0 && rng.IntN(2) == 0 {
			entries = slices.Compact(slices.Clone(p.Gates[root].Entries))
		}
		need := 1 + rng.IntN(len(entries))
		l.Define(c.Gate{Need: need, Entries: entries})
		l.lines = append(l.lines, "gate "+strings.Trim(fmt.Sprint(append([]int{need}, entries...)), "[]"))
	}
	l.argue(2 + rng.IntN(4))
	return strings.Join(l.lines, "\n")
}

// tamper drops a line, or changes a number.
func tamper(text string, rng *rand.Rand) string {
	lines := strings.Split(text, "\n")
	i := rng.IntN(len(lines))
	words := strings.Fields(lines[i])
	if len(words) < 2 || rng.IntN(4) == 0 {
		return strings.Join(slices.Delete(lines, i, i+1), "\n")
	}
	at := 1 + rng.IntN(len(words)-1)
	n, _ := strconv.Atoi(words[at])
	if words[at] = strconv.Itoa(n + rng.IntN(5) - 2); rng.IntN(2) == 0 {
		words = slices.Delete(words, at, at+1)
	}
	lines[i] = strings.Join(words, " ")
	return strings.Join(lines, "\n")
}

func TestNoFalseBoundVerifies(t *testing.T) {
	methods := map[string]int{}
	for seed := range testkit.Seeds(1000) {
		rng := rand.New(rand.NewPCG(seed, 4))
		net, kind := randomNetwork(rng), []string{c.Splitting, c.Splitting, c.Blocking}[seed%3]
		if net.Target >= 0 && seed%5 == 0 {
			kind = c.Direct
		}
		size, witness := truth(net, kind)
		p, _ := c.NewProblem(net, kind, "node", false)
		try := func(bound int, body string) bool {
			claims, _, err := c.Verify(t.Context(), strings.NewReader(proofOf(p, bound, body)), net)
			if err == nil && (claims[0].AtLeast > size || claims[0].AtMost < size) {
				t.Fatalf("seed %d: the margin is %d, yet this verifies:\n%s", seed, size, proofOf(p, bound, body))
			}
			return err == nil
		}
		honest := ""
		if size > 0 {
			a, err := prover.Prove(t.Context(), p, min(size-1, p.Nodes))
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			honest = strings.Join(a.Lines, "\n")
			methods[a.Method]++
		}
		if !try(size, witness+honest) {
			t.Fatalf("seed %d: the true margin of %d does not verify:\n%s", seed, size, witness+honest)
		}
		if size == c.Infinite {
			continue
		}
		if _, err := prover.Prove(t.Context(), p, size); !errors.Is(err, prover.ErrFalse) {
			t.Fatalf("seed %d: asked for one more than the truth, the prover gives %v", seed, err)
		}
		for range 4 {
			try(size+1, honest)
			try(size+1, tamper(honest, rng))
			try(size+1, lie(p, size, rng))
			try(size+1, tamper(lie(p, size, rng), rng))
			try(0, tamper(witness, rng))
			try(0, randomWitness(p, rng))
		}
	}
	if t.Log(methods); len(methods) < 3 {
		t.Error("a way of arguing was never needed")
	}
}

func randomWitness(p *c.Problem, rng *rand.Rand) string {
	// Each node is in the set with a chance of one in so many.
	some := func(odds int) (mask int) {
		for v := range p.Nodes {
			if rng.IntN(odds) == 0 {
				mask |= 1 << v
			}
		}
		return mask
	}
	if p.Kind != c.Splitting {
		return listed("witness", some(4))
	}
	a := some(2)
	return listed("witness", some(8)) + listed("side", a) + listed("side", some(2)&^a|some(8))
}

// four is four nodes that need three of them: 2 halt it, and 2 fork it. Its gate is number 4.
func four(change func(*c.Network)) *c.Network {
	net := &c.Network{Target: -1, Groups: func(string) ([]int, error) { return []int{0, 1, 2, 3}, nil }}
	for _, id := range strings.Fields("a b c d") {
		net.Nodes = append(net.Nodes, c.Node{ID: id, Set: &c.Set{Threshold: 3, Nodes: []int{0, 1, 2, 3}}})
	}
	if change != nil {
		change(net)
	}
	return net
}

const forkOfFour = "a 4\nb 4\npair 4 4\ncount\ncount"

func TestEachFaultIsNamed(t *testing.T) {
	net := four(nil)
	fork, _ := c.NewProblem(net, c.Splitting, "node", false)
	halt, _ := c.NewProblem(net, c.Blocking, "node", false)
	good := proofOf(fork, 2, forkOfFour)
	_, claim, _ := strings.Cut(strings.TrimSuffix(good, "end\n"), "\n")
	for text, want := range map[string]string{
		good:                                   "",
		strings.ReplaceAll(good, "\n", "\r\n"): "",
		proofOf(fork, 2, forkOfFour+"\nverdict intersects"):                      "",
		proofOf(fork, 2, forkOfFour+"\nverdict split"):                           "does not follow",
		proofOf(fork, 2, forkOfFour+"\nverdict no-quorum"):                       "does not follow",
		proofOf(fork, 0, "verdict intersects"):                                   "does not follow",
		proofOf(halt, 2, "count\nverdict intersects"):                            "needs the fork margin",
		proofOf(fork, 2, "pair 4 4"):                                             "no case says",
		proofOf(fork, 2, "a 4\npair 4 4\ncount"):                                 "no case says",
		proofOf(fork, 2, "b 4\npair 4 4\ncount"):                                 "no case says",
		proofOf(fork, 2, "a 4\na 4"):                                             "settled already",
		proofOf(fork, 2, "a -1"):                                                 "out of range",
		proofOf(fork, 2, "a 0\nfails 0 1"):                                       "not twins",
		proofOf(fork, 2, "b 0\nfails 0 1"):                                       "not twins",
		proofOf(fork, 2, "gate 1 4 0\n"+forkOfFour):                              "must ascend",
		proofOf(fork, 2, "a 5"):                                                  "out of range",
		proofOf(fork, 2, "a x"):                                                  "a number was expected",
		proofOf(fork, 2, "gate 1 4 4\n"+forkOfFour):                              "must ascend",
		proofOf(fork, 2, strings.Repeat("gate 1 4\n", 257)+forkOfFour):           "more than 256",
		proofOf(fork, 2, "clauses\n0"):                                           "does not follow",
		proofOf(fork, 2, "clauses\n1 0 1"):                                       "its only 0",
		proofOf(halt, 2, "clauses\n0"):                                           "no step",
		proofOf(halt, 2, "a 4\ncount\ncount"):                                    "no step",
		proofOf(halt, 2, "gate 1 4\ncount"):                                      "no step",
		proofOf(halt, 2, "pair 4 4"):                                             "no step",
		proofOf(halt, 2, "fails 0\nfails 1"):                                     "no open group",
		proofOf(halt, 3, "fails 0\nfails 0"):                                     "no open group",
		c.Header + "\n" + strings.Repeat(claim, 65) + "end\n":                    "more than 64",
		c.Header + "\nend\n":                                                     "no claim",
		strings.TrimSuffix(good, "end\n"):                                        "cut short",
		good + "count\n":                                                         "the end was expected",
		strings.Replace(good, "proof 2", "proof 22", 1):                          "version 2",
		strings.Replace(good, "splitting", "forking", 1):                         "no kind of claim",
		strings.Replace(good, " all ", " any ", 1):                               "no kind of claim",
		strings.Replace(good, " all ", " core ", 1):                              "no claim for this --scope",
		strings.Replace(good, "splitting", "direct", 1):                          "give --node",
		proofOf(fork, 2, "witness 0 1\ncount"):                                   "a side of the fork",
		proofOf(fork, 2, "witness "+strings.Repeat("0 ", 1<<20)+"\n"+forkOfFour): "too long",
	} {
		if _, _, err := c.Verify(t.Context(), strings.NewReader(text), net); (err == nil) != (want == "") ||
			!strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q, for:\n%.400s", err, want, text)
		}
	}
}

func TestAProofIsBoundToItsNetwork(t *testing.T) {
	fork, _ := c.NewProblem(four(nil), c.Splitting, "node", false)
	for name, change := range map[string]func(*c.Network){
		"a key":       func(n *c.Network) { n.Nodes[3].ID = "e" },
		"a threshold": func(n *c.Network) { n.Nodes[0].Set.Threshold = 4 },
		"every set": func(n *c.Network) {
			for _, node := range n.Nodes {
				node.Set.Threshold = 4
			}
		},
		"down":     func(n *c.Network) { n.Nodes[0].Down = true },
		"a group":  func(n *c.Network) { n.Groups = func(string) ([]int, error) { return []int{0, 0, 2, 3}, nil } },
		"a target": func(n *c.Network) { n.Target = 0 },
	} {
		if _, _, err := c.Verify(t.Context(), strings.NewReader(proofOf(fork, 0, "")), four(change)); !errors.Is(err, c.ErrRejected) {
			t.Errorf("with %s changed: %v", name, err)
		}
	}
	down, _ := c.NewProblem(four(func(n *c.Network) { n.Nodes[0].Down = true }), c.Splitting, "node", false)
	lying, _ := c.NewProblem(four(func(n *c.Network) { n.Nodes[0].Faulty = true }), c.Splitting, "node", false)
	if down.Digest == lying.Digest {
		t.Error("a liar passes for a node that is down")
	}
}

func TestNoQuorumIsNotIntersection(t *testing.T) {
	net := four(func(n *c.Network) { n.Nodes[0].Down, n.Nodes[1].Down = true, true })
	p, _ := c.NewProblem(net, c.Splitting, "node", false)
	for verdict, holds := range map[string]bool{"intersects": false, "no-quorum": true} {
		if _, _, err := c.Verify(t.Context(), strings.NewReader(proofOf(p, 1, "count\nverdict "+verdict)), net); (err == nil) != holds {
			t.Errorf("%s: %v", verdict, err)
		}
	}
}

func verify(t *testing.T, net *c.Network, text string) string {
	_, _, err := c.Verify(t.Context(), strings.NewReader(text), net)
	return fmt.Sprint(err)
}

func TestAVerdictRestsOnTheMarginByNodeInItsScope(t *testing.T) {
	fork, _ := c.NewProblem(four(nil), c.Splitting, "node", false)
	for _, other := range []string{" all org ", " core node "} {
		claim := strings.Replace(proofOf(fork, 2, forkOfFour), " all node ", other, 1)
		text := strings.Replace(claim, "end\n", "claim splitting all isp "+fork.Digest+" 0\nverdict intersects\nend\n", 1)
		if got := verify(t, four(nil), text); !strings.Contains(got, "needs the fork margin by node") {
			t.Errorf("with%s: %s", other, got)
		}
	}
}

func TestOnlyAGroupsFirstNodeNamesIt(t *testing.T) {
	net := four(func(n *c.Network) { n.Groups = func(string) ([]int, error) { return []int{0, 0, 2, 3}, nil } })
	halt, _ := c.NewProblem(net, c.Blocking, "node", false)
	if got := verify(t, net, proofOf(halt, 2, "fails 1\ncount\ncount")); !strings.Contains(got, "no open group") {
		t.Error(got)
	}
}

// The two nodes of a group may be honest on different sides, and trying a group one way leaves no trace.
func TestCostsWithinAGroup(t *testing.T) {
	set := &c.Set{Threshold: 2, Inner: []c.Set{{Threshold: 1, Nodes: []int{0}}, {Threshold: 1, Nodes: []int{1}}}}
	net := four(func(n *c.Network) {
		n.Groups = func(string) ([]int, error) { return []int{0, 0, 2, 3}, nil }
		n.Nodes[0].Set, n.Nodes[1].Set, n.Nodes[2].Set, n.Nodes[3].Set = nil, nil, set, set
	})
	p, _ := c.NewProblem(net, c.Splitting, "node", false)
	s, first := c.NewState(p, 1), c.Gate{Need: 1, Entries: []int{4, 2}}
	if s.Contradicts() || s.Cost([2]c.Gate{{Need: 2, Entries: first.Entries}}) != 1 {
		t.Error("one group is enough for both inner sets, and needed for either")
	}
	p, _ = c.NewProblem(four(func(n *c.Network) { n.Groups = net.Groups }), c.Splitting, "node", false)
	if s = c.NewState(p, 1); s.Contradicts() || s.Cost([2]c.Gate{{Need: 1, Entries: []int{0}}, {Need: 1, Entries: []int{1}}}) != 0 {
		t.Error("two nodes of one group are taken for one")
	}
}

func TestAFormulaAndItsClausesHaveLimits(t *testing.T) {
	wide := func(n int) (*c.Network, *c.Problem) {
		net, set := &c.Network{Target: -1}, &c.Set{Threshold: n / 2}
		for v := range n {
			net.Nodes, set.Nodes = append(net.Nodes, c.Node{ID: fmt.Sprint(v), Set: set}), append(set.Nodes, v)
		}
		net.Groups = func(string) ([]int, error) { return set.Nodes, nil }
		p, _ := c.NewProblem(net, c.Splitting, "node", false)
		return net, p
	}
	net, p := wide(1500)
	if got := verify(t, net, proofOf(p, 1, "clauses\n0")); !strings.Contains(got, "more variables") {
		t.Error(got)
	}
	net, p = wide(500)
	if got := verify(t, net, proofOf(p, 1, "clauses\n"+strings.Repeat("1 0\n", 200_000)+"0")); !strings.Contains(got, "more clauses") {
		t.Error(got)
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) {
	return copy(p, strings.Repeat(" ", len(p)-1)+"\n"), nil
}

func TestAHostileProofMeetsALimit(t *testing.T) {
	_, _, err := c.Verify(t.Context(), io.MultiReader(strings.NewReader(c.Header+"\n"), endless{}), four(nil))
	if !strings.Contains(fmt.Sprint(err), "64 MiB") {
		t.Errorf("an endless proof: %v", err)
	}
	// Counting that is over its limit shows nothing.
	for _, kind := range []string{c.Splitting, c.Blocking} {
		p, _ := c.NewProblem(four(nil), kind, "node", false)
		s := c.NewState(p, 2)
		if s.Work = c.MostWork + 1; s.Contradicts() || s.Cost([2]c.Gate{p.Gates[4], p.Gates[4]}) > 0 {
			t.Errorf("%s: it goes on counting", kind)
		}
	}
}
