package scp

import (
	"math/bits"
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
	recent []*statement // the last distinct pledges that were read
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
	hash      [32]byte
	members   []int // at every level
	repeats   bool  // some member is listed twice
	sliceless bool  // not even all its members would satisfy it
}

// A threshold is one level of a set. Members that do not run say nothing, so
// they are only counted.
type threshold struct {
	k, n  int
	peers []peerMask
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
			s.repeats = quorum.NewNodeSet(s.members...).Len() < len(s.members)
			s.sliceless = s.shortOfBlocked(newPlaces(len(r.nodes))) <= 0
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
			t.list(place)
			*members = append(*members, place)
		}
	}
	for i := range set.InnerSets {
		t.inner = append(t.inner, r.compile(&set.InnerSets[i], members))
	}
	return t
}

// A peerMask is some places within one word of a [places].
type peerMask struct {
	word int
	bits uint64
}

// list adds a peer. One that is listed again goes in another mask, and so counts again.
func (t *threshold) list(place int) {
	word, bit := place/64, uint64(1)<<(place%64)
	for i, m := range t.peers {
		if m.word == word && m.bits&bit == 0 {
			t.peers[i].bits |= bit
			return
		}
	}
	t.peers = append(t.peers, peerMask{word, bit})
}

// shortOfSlice is how many more entries must be satisfied for the level to be.
func (t *threshold) shortOfSlice(in places) int {
	short := t.k - t.peersIn(in)
	for i := range t.inner {
		if t.inner[i].shortOfSlice(in) <= 0 {
			short--
		}
	}
	return short
}

// shortOfBlocked is how many more entries must be blocked for the level to be.
func (t *threshold) shortOfBlocked(in places) int {
	short := t.n - t.k + 1 - t.peersIn(in)
	for i := range t.inner {
		if t.inner[i].shortOfBlocked(in) <= 0 {
			short--
		}
	}
	return short
}

func (t *threshold) peersIn(in places) (n int) {
	for _, m := range t.peers {
		n += bits.OnesCount64(in[m.word] & m.bits)
	}
	return n
}

// places is a set of places on the roster, a bit for each.
type places []uint64

func newPlaces(peers int) places { return make(places, (peers+63)/64) }

func (s places) has(p int) bool { return s[p>>6]&(1<<(p&63)) != 0 }
func (s places) add(p int)      { s[p>>6] |= 1 << (p & 63) }
func (s places) remove(p int)   { s[p>>6] &^= 1 << (p & 63) }
func (s places) empty() bool    { return slices.Max(s) == 0 }

func (s places) addAll(other places) {
	for i, word := range other {
		s[i] |= word
	}
}
