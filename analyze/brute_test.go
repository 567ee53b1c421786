package analyze_test

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// randomCase returns a network and, for most seeds, some assumptions.
func randomCase(seed uint64, maxNodes int) (*quorum.Network, analyze.Options) {
	net, r := testkit.Random(seed, maxNodes), rand.New(rand.NewPCG(seed, 1))
	if seed%7 < 2 {
		net = testkit.Regular(seed, maxNodes)
	}
	var opts analyze.Options
	if r.IntN(4) == 0 {
		net = net.AssumeAgreeable()
	}
	if by := []string{"", "", "", "org", "country"}[r.IntN(5)]; by != "" {
		opts.Groups, _ = net.GroupBy(by)
	}
	order := append(r.Perm(net.Len()), -1, -1)
	if n := net.Node(order[0]); r.IntN(4) == 0 && n.QuorumSet != nil && n.Assumed == quorum.Offline {
		opts.Node = n.ID
	}
	if r.IntN(6) == 0 && order[1] >= 0 {
		opts.Down.Add(order[1])
	}
	if r.IntN(6) == 0 && order[2] >= 0 {
		opts.Faulty.Add(order[2])
	}
	opts.CoreOnly = r.IntN(5) == 0
	if nodes, v := net.Nodes(), order[r.IntN(2)*(net.Len()-1)]; r.IntN(5) == 0 && nodes[v].Assumed == quorum.Offline {
		nodes[v].Role = quorum.Watcher
		net, _ = quorum.New(nodes)
	}
	return net, opts
}

// A brute answers from the definitions by trying every set, as a bit mask.
type brute struct {
	net                   *quorum.Network
	opts                  analyze.Options
	satisfied             []uint // by set: the nodes whose quorum set it satisfies
	honest, known, target uint
	down, faulty          uint
	groups                []uint
}

func mask(s quorum.NodeSet) (m uint) {
	for v := range s.All() {
		m |= 1 << v
	}
	return m
}

func nodeSet(m uint) (s quorum.NodeSet) {
	for ; m != 0; m &= m - 1 {
		s.Add(bits.TrailingZeros(m))
	}
	return s
}

func newBrute(net *quorum.Network, opts analyze.Options) *brute {
	b := &brute{net: net, opts: opts, down: mask(opts.Down), faulty: mask(opts.Faulty), honest: mask(net.All())}
	b.known = mask(net.Select(func(n *quorum.Node) bool { return n.Assumed != quorum.Agreeable }))
	if v, ok := net.Index(opts.Node); ok {
		b.target = 1 << v
	}
	if opts.CoreOnly {
		b.honest = mask(net.Core()) | b.target
	}
	b.honest &^= b.down | b.faulty | mask(net.Watchers())&^b.target
	b.satisfied = make([]uint, 1<<net.Len())
	for m := range b.satisfied {
		s := nodeSet(uint(m))
		for v := range net.Len() {
			// A watcher that is asked about is honest, so it supports only itself.
			has := func(id string) bool {
				u, _ := net.Index(id)
				return s.Has(u) && (u == v || id != opts.Node || net.Node(u).Role != quorum.Watcher)
			}
			if n := net.Node(v); n.Assumed == quorum.Agreeable || n.QuorumSet != nil && n.QuorumSet.SatisfiedBy(has) {
				b.satisfied[m] |= 1 << v
			}
		}
	}
	groups := opts.Groups
	if groups == nil {
		groups, _ = net.GroupBy("node")
	}
	for i := range groups.Len() {
		b.groups = append(b.groups, mask(quorum.NewNodeSet(groups.Group(i).Nodes...))&^(b.down|b.faulty))
	}
	return b
}

// quorums lists the quorums within a set, given the faulty nodes.
func (b *brute) quorums(within, faulty uint) (list []uint) {
	within &= b.honest &^ faulty
	for s := within; s != 0; s = (s - 1) & within {
		if s&^b.satisfied[s|faulty] == 0 && s&b.known != 0 {
			list = append(list, s)
		}
	}
	return list
}

func (b *brute) hasTarget(s uint) bool { return s&b.target == b.target }

// is reports whether exactly the given nodes are a set of that kind.
func (b *brute) is(kind analyze.Kind, nodes uint) bool {
	switch {
	case kind == analyze.Quorums:
		return slices.ContainsFunc(b.quorums(nodes, b.faulty), b.hasTarget)
	case kind == analyze.BlockingSets && b.opts.Direct:
		return b.satisfied[mask(b.net.All())&^(nodes|b.down|b.faulty)]&b.target == 0
	case kind == analyze.BlockingSets:
		return !slices.ContainsFunc(b.quorums(^nodes|b.target, 0), b.hasTarget)
	}
	sides := b.quorums(^uint(0), nodes&^b.target|b.faulty)
	return slices.ContainsFunc(sides, func(a uint) bool {
		return b.hasTarget(a) && slices.ContainsFunc(sides, func(other uint) bool { return a&other == 0 })
	})
}

// holds is the test of whole groups. They split if any of their nodes do.
func (b *brute) holds(kind analyze.Kind, nodes uint) bool {
	for part := nodes; ; part = (part - 1) & nodes {
		if is := b.is(kind, part); is || part == 0 || kind != analyze.SplittingSets || b.opts.Groups == nil {
			return is
		}
	}
}

// minimal lists the minimal sets of a kind, as masks of groups, ascending.
func (b *brute) minimal(kind analyze.Kind) (list []uint) {
	for chosen := range uint(1) << len(b.groups) {
		var nodes uint
		for i, members := range b.groups {
			if chosen>>i&1 != 0 {
				nodes |= members
			}
		}
		if !slices.ContainsFunc(list, func(m uint) bool { return m&^chosen == 0 }) && b.holds(kind, nodes) {
			list = append(list, chosen)
		}
	}
	return list
}

// smallest is the size of the smallest set of a kind, or -1.
func (b *brute) smallest(kind analyze.Kind) int {
	size := -1
	for _, m := range b.minimal(kind) {
		if n := bits.OnesCount(m); size < 0 || n < size {
			size = n
		}
	}
	return size
}

func (b *brute) verdict() analyze.Verdict {
	switch {
	case !b.is(analyze.Quorums, ^uint(0)):
		return analyze.NoQuorum
	case b.is(analyze.SplittingSets, 0):
		return analyze.Split
	}
	return analyze.Intersects
}

func describe(net *quorum.Network) (text string) {
	for _, n := range net.Nodes() {
		text += "\n" + n.ID + " " + n.HomeDomain + " " + n.Country + ": "
		if n.QuorumSet != nil {
			text += n.QuorumSet.String()
		}
	}
	return text
}

var kinds = []analyze.Kind{analyze.Quorums, analyze.BlockingSets, analyze.SplittingSets}
