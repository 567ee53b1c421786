package scp

import (
	"slices"

	"github.com/quorate/quorate/internal/stellar/wire"
	"github.com/quorate/quorate/quorum"
)

// A roster numbers the running nodes, and stands for the service from which a
// node fetches the quorum set behind a hash.
type roster struct {
	net    *quorum.Network
	nodes  []int // by place: the number in net
	byID   map[string]int
	byKey  map[[32]byte]int
	byHash map[[32]byte]*sliceSet
	bySet  map[*quorum.Set]*sliceSet
	verify func(v int, payload, signature []byte) bool
}

func newRoster(net *quorum.Network, running quorum.NodeSet, verify func(int, []byte, []byte) bool) *roster {
	r := &roster{
		net: net, nodes: slices.Collect(running.All()), verify: verify,
		byID: map[string]int{}, byKey: map[[32]byte]int{}, byHash: map[[32]byte]*sliceSet{}, bySet: map[*quorum.Set]*sliceSet{},
	}
	for place, v := range r.nodes {
		id := net.Node(v).ID
		r.byID[id], r.byKey[quorum.Key(id)] = place, place
	}
	return r
}

// A sliceSet is an SCPSlices over places on the roster.
type sliceSet struct {
	threshold
	hash    [32]byte
	members []int // at every level
}

// A threshold is one level of a set. Members that do not run say nothing, so
// they are only counted.
type threshold struct {
	k, n  int
	peers []int
	inner []threshold
}

// publish makes a set known by its hash. One that is too deep for the draft's
// XDR is hashed as the live network does it.
func (r *roster) publish(set *quorum.Set) *sliceSet {
	if r.bySet[set] == nil {
		normal := set.Normalize()
		hash, err := wire.Draft.Hash(normal)
		if err != nil {
			hash = normal.Hash()
		}
		if r.byHash[hash] == nil {
			s := &sliceSet{hash: hash}
			s.threshold = r.compile(normal, &s.members)
			r.byHash[hash] = s
		}
		r.bySet[set] = r.byHash[hash]
	}
	return r.bySet[set]
}

func (r *roster) compile(set *quorum.Set, members *[]int) threshold {
	t := threshold{k: set.Threshold, n: set.Size()}
	for _, id := range set.Validators {
		if place, runs := r.byID[id]; runs {
			t.peers = append(t.peers, place)
		}
	}
	*members = append(*members, t.peers...)
	for i := range set.InnerSets {
		t.inner = append(t.inner, r.compile(&set.InnerSets[i], members))
	}
	return t
}

func (t *threshold) satisfied(in []bool) bool { return t.count(in, (*threshold).satisfied) >= t.k }

func (t *threshold) blocked(in []bool) bool { return t.count(in, (*threshold).blocked) > t.n-t.k }

func (t *threshold) count(in []bool, holds func(*threshold, []bool) bool) (n int) {
	for _, p := range t.peers {
		if in[p] {
			n++
		}
	}
	for i := range t.inner {
		if holds(&t.inner[i], in) {
			n++
		}
	}
	return n
}
