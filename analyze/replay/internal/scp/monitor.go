package scp

import (
	"fmt"
	"maps"
	"slices"

	"github.com/quorate/quorate/quorum"
)

// A monitor checks all that nodes send, against the draft's validity conditions
// and two properties of the abstract balloting specification.
//
// The properties bind only nodes that are guaranteed safety, and which those are
// is as hard to say as any verdict. So the monitor waits for a contradiction and
// then demands the disjoint quorums that alone can excuse it.
type monitor struct {
	net       *quorum.Network
	honest    quorum.NodeSet
	liars     quorum.NodeSet
	violation func(string)
	guarantee *guarantee
	slots     map[uint64]*slotRecord
}

type slotRecord struct {
	values     map[string]bool
	nodes      []*nodeRecord
	byNode     map[int]*nodeRecord
	voters     map[string]quorum.NodeSet // by value: voted or accepted a commit
	committers map[string]quorum.NodeSet // by value: accepted a commit
	checked    map[[2]int]bool           // pairs whose contradiction has been judged
}

type nodeRecord struct {
	node         int
	prepared     map[string]int64 // by value: the highest counter accepted prepared
	aCounter     uint32
	committed    *ballot // the lowest accepted committed
	externalized bool
}

func newMonitor(net *quorum.Network, running, honest quorum.NodeSet, violation func(string)) *monitor {
	return &monitor{
		net: net, honest: honest, liars: running.Minus(honest), violation: violation,
		guarantee: newGuarantee(net, running, honest), slots: map[uint64]*slotRecord{},
	}
}

func (m *monitor) see(v int, s *statement) {
	if err := s.validate(); err != nil {
		m.violation(fmt.Sprintf("message validity: in slot %d from %s, %v", s.slot, m.net.Label(v), err))
	}
	if s.Type == typeNominate || !m.honest.Has(v) {
		return
	}
	if m.slots[s.slot] == nil {
		m.slots[s.slot] = &slotRecord{
			values: map[string]bool{}, byNode: map[int]*nodeRecord{}, checked: map[[2]int]bool{},
			voters: map[string]quorum.NodeSet{}, committers: map[string]quorum.NodeSet{},
		}
	}
	slot := m.slots[s.slot]
	r := slot.record(v, s)
	if len(slot.values) == 1 {
		return
	}
	for _, other := range slot.nodes {
		m.checkAccepts(s.slot, r, other)
		m.checkAccepts(s.slot, other, r)
	}
	if r.externalized {
		m.checkAgreement(s.slot, r)
	}
}

func (slot *slotRecord) record(v int, s *statement) *nodeRecord {
	r := slot.byNode[v]
	if r == nil {
		r = &nodeRecord{node: v, prepared: map[string]int64{}}
		slot.byNode[v], slot.nodes = r, append(slot.nodes, r)
	}
	for _, x := range s.named {
		slot.values[x] = true
		r.prepared[x] = max(r.prepared[x], s.acceptsPrepare(x))
	}
	x, only := s.value(), quorum.NewNodeSet(v)
	if s.Type == typePrepare {
		r.aCounter = max(r.aCounter, s.Prepare.ACounter)
	}
	if !s.votesOrAcceptsCommit(x).empty() {
		slot.voters[x] = slot.voters[x].Union(only)
	}
	if c := s.acceptsCommit(x); !c.empty() {
		slot.committers[x] = slot.committers[x].Union(only)
		if r.committed == nil || c.lo < int64(r.committed.Counter) {
			r.committed = &ballot{uint32(c.lo), x}
		}
	}
	r.externalized = s.Type == typeExternalize
	return r
}

// aborts reports whether the node has accepted abort(c).
func (r *nodeRecord) aborts(c ballot) bool {
	for x, n := range r.prepared {
		if x != c.Value && n > atMost(x, c) {
			return true
		}
	}
	return c.Counter < r.aCounter
}

// checkAccepts is AcceptNeverContradictory: what a has accepted as committed, b
// must not have accepted as aborted. Nothing excuses a node that does both.
func (m *monitor) checkAccepts(index uint64, a, b *nodeRecord) {
	slot, pair := m.slots[index], [2]int{a.node, b.node}
	if a.committed == nil || !b.aborts(*a.committed) || slot.checked[pair] {
		return
	}
	slot.checked[pair] = true
	if a == b || m.guarantee.binds(a.node, b.node, slot.voters[a.committed.Value]) {
		m.violation(fmt.Sprintf("AcceptNeverContradictory: in slot %d, %s accepted commit of <%d, %s> and %s accepted its abort",
			index, m.net.Label(a.node), a.committed.Counter, a.committed.Value, m.net.Label(b.node)))
	}
}

// checkAgreement lets two values be externalized only if each node that did so
// belongs to a quorum, liars aside, that accepted its value and no other.
func (m *monitor) checkAgreement(index uint64, r *nodeRecord) {
	slot := m.slots[index]
	backed := map[string]quorum.NodeSet{}
	isBacked := func(r *nodeRecord) bool {
		x := r.committed.Value
		if _, done := backed[x]; !done {
			loyal := slot.committers[x]
			for _, y := range slices.Sorted(maps.Keys(slot.committers)) {
				if y != x {
					loyal = loyal.Minus(slot.committers[y])
				}
			}
			backed[x] = m.net.GreatestQuorumDespite(loyal, m.liars)
		}
		return backed[x].Has(r.node)
	}
	for _, other := range slot.nodes {
		if other.externalized && other.committed.Value != r.committed.Value && (!isBacked(r) || !isBacked(other)) {
			m.violation(fmt.Sprintf("Agreement: in slot %d, %s externalized %s and %s externalized %s, and not by disjoint quorums",
				index, m.net.Label(other.node), other.committed.Value, m.net.Label(r.node), r.committed.Value))
			return
		}
	}
}
