// Package proof writes and checks proofs that quorums intersect.
//
// A proof refutes a formula that is built here straight from the network, with
// none of the engines' preparation, so checking one trusts no engine.
package proof

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"hash"
	"slices"

	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/sat"
)

// A Claim is that any two quorums of a network share an honest node.
type Claim struct {
	Net    *quorum.Network
	Honest quorum.NodeSet // may be members of a quorum
	Faulty quorum.NodeSet // count for every quorum
	Target int            // a member of the first quorum, or -1
}

// Formula is satisfiable exactly when the claim is false. The digest identifies
// the formula and the nodes behind its variables.
//
// Stored proofs of version 1 refer to these variables by number. Any change to
// the clauses or their order needs a new version beside this one.
func (c Claim) Formula() (f *sat.CNF, digest []byte) {
	e := encoder{Claim: c, sets: map[*quorum.Set]*set{}, digest: sha256.New()}
	e.members = c.relevant()
	e.always = e.cnf.Var()
	e.cnf.Add(e.always)
	a, b := e.side(c.Target), e.side(-1)
	for v := range e.members.All() {
		e.cnf.Add(-a[v], -b[v])
		_, _ = fmt.Fprintf(e.digest, "%q\n", c.Net.Node(v).ID) // a hash takes any write
	}
	_ = e.cnf.WriteDIMACS(e.digest)
	return &e.cnf, e.digest.Sum(nil)
}

// relevant returns the nodes that can be members, leaving out agreeable ones
// that nobody lists, so that a watcher's coming or going spoils no proof.
func (c Claim) relevant() (nodes quorum.NodeSet) {
	seen := map[*quorum.Set]bool{}
	for v := range c.Honest.All() {
		node := c.Net.Node(v)
		if !node.HasSet() {
			continue
		}
		if nodes.Add(v); !seen[node.QuorumSet] {
			seen[node.QuorumSet] = true
			for id := range node.QuorumSet.Members() {
				if u, _ := c.Net.Index(id); c.Honest.Has(u) && c.Net.Node(u).QuorumSet != nil {
					nodes.Add(u)
				}
			}
		}
	}
	return nodes
}

// A set is a quorum set with its members in an order that does not depend on
// how it was written.
type set struct {
	threshold int
	nodes     []int
	inner     []*set
	name      [sha256.Size]byte
}

type encoder struct {
	Claim
	cnf     sat.CNF
	members quorum.NodeSet
	always  sat.Lit
	sets    map[*quorum.Set]*set
	digest  hash.Hash
}

func (e *encoder) sorted(s *quorum.Set) *set {
	if known := e.sets[s]; known != nil {
		return known
	}
	out := &set{threshold: s.Threshold}
	for _, id := range slices.Sorted(slices.Values(s.Validators)) {
		v, _ := e.Net.Index(id)
		out.nodes = append(out.nodes, v)
	}
	for i := range s.InnerSets {
		out.inner = append(out.inner, e.sorted(&s.InnerSets[i]))
	}
	slices.SortFunc(out.inner, func(a, b *set) int { return bytes.Compare(a.name[:], b.name[:]) })
	text := fmt.Appendf(nil, "%d %q", s.Threshold, slices.Sorted(slices.Values(s.Validators)))
	for _, in := range out.inner {
		text = append(text, in.name[:]...)
	}
	out.name, e.sets[s] = sha256.Sum256(text), out
	return out
}

// side returns each node's literal for being in a quorum that has the target,
// or else any known node.
func (e *encoder) side(target int) []sat.Lit {
	in := make([]sat.Lit, e.Net.Len())
	for v := range in {
		switch {
		case e.members.Has(v):
			in[v] = e.cnf.Var()
		case e.Faulty.Has(v):
			in[v] = e.always
		default:
			in[v] = -e.always
		}
	}
	done := map[[sha256.Size]byte]sat.Lit{}
	var holds func(s *set) sat.Lit
	holds = func(s *set) sat.Lit {
		if _, ok := done[s.name]; !ok {
			var lits []sat.Lit
			for _, v := range s.nodes {
				lits = append(lits, in[v])
			}
			for _, inner := range s.inner {
				lits = append(lits, holds(inner))
			}
			done[s.name] = e.cnf.AtLeast(s.threshold, lits)
		}
		return done[s.name]
	}
	var anchors []sat.Lit
	for v := range e.members.All() {
		if node := e.Net.Node(v); node.Assumed != quorum.Agreeable {
			e.cnf.Add(-in[v], holds(e.sorted(node.QuorumSet)))
			if target < 0 || v == target {
				anchors = append(anchors, in[v])
			}
		}
	}
	e.cnf.Add(e.cnf.AtLeast(1, anchors))
	return in
}
