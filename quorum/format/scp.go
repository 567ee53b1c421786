package format

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// An scpState is the answer of /scp, which is also the context of an out-of-sync dump.
type scpState map[uint64]*scpSlot

type scpSlot struct {
	sets   map[string]*quorum.Set  // by the start of their hashes
	said   map[string]scpStatement // each sender's last
	queued map[string]scpStatement // received, but not processed
}

type scpStatement struct {
	quorum.Statement
	hash    string
	changed bool // an earlier statement in the slot has another hash
}

// scpSlots reads a field that is keyed by ledger number.
func (r *jsonReader) scpSlots(read func(*scpSlot)) {
	if r.scp == nil {
		r.scp = scpState{}
	}
	if r.Null() {
		return
	}
	for key := range r.Object() {
		ledger, err := strconv.ParseUint(key, 10, 64)
		if err != nil {
			r.Fail(r.Offset(), "expected a ledger number as the name of this field")
		}
		if r.check(r.Offset(), r.src.count(entriesPerSlot)); r.Null() {
			continue
		}
		if r.scp[ledger] == nil {
			r.scp[ledger] = &scpSlot{map[string]*quorum.Set{}, map[string]scpStatement{}, map[string]scpStatement{}}
		}
		read(r.scp[ledger])
	}
}

func (r *jsonReader) scpSlot(slot *scpSlot) {
	for key := range r.Object() {
		switch {
		case r.Null():
		case key == "quorum_sets":
			for hash := range r.Object() {
				if slot.sets[hash] != nil {
					r.Fail(r.Offset(), "two quorum sets of this ledger have one hash")
				}
				slot.sets[hash] = r.sharedSet(r.coreSet).set
			}
		case key == "statements":
			r.statements(slot.said)
		default:
			r.Skip()
		}
	}
}

func (r *jsonReader) scpQueue(slot *scpSlot) {
	for key := range r.Object() {
		if key != "fetching" && key != "pending" {
			r.Skip()
		} else if !r.Null() {
			r.statements(slot.queued)
		}
	}
}

// statements reads a list in the order of arrival. Each is a text, or a list of the
// time, the text and whether its value was checked.
func (r *jsonReader) statements(last map[string]scpStatement) {
	for range r.Array() {
		var (
			start, text = r.Offset(), ""
			heard       time.Time
		)
		if r.Peek() != '[' {
			text = r.Text()
		} else {
			for i := range r.Array() {
				if r.Peek() == '"' {
					text = r.Text()
				} else if seconds, err := strconv.ParseUint(r.Scalar(), 10, 33); err == nil && i == 0 {
					heard = time.Unix(int64(seconds), 0).UTC()
				}
			}
		}
		st, ok := parseStatement(text)
		if !ok {
			r.Fail(start, "this statement does not give its sender, its type and the hash of a quorum set")
			return
		}
		id, err := r.src.identity(st.Node)
		r.check(start, err)
		before, again := last[id]
		st.Node, st.Time, st.changed = id, heard, again && (before.changed || before.hash != st.hash)
		last[id] = st
	}
}

// parseStatement reads "{ENV@sender | i: 9 | TYPE | D: hash | ... }". An EXTERNALIZE
// has the hash last, as "(lastD)".
func parseStatement(text string) (st scpStatement, ok bool) {
	text, ok = strings.CutPrefix(text, "{ENV@")
	parts := strings.Split(strings.TrimSuffix(text, "}"), " | ")
	if !ok || len(parts) < 4 || !strings.HasPrefix(strings.TrimSpace(parts[1]), "i:") {
		return st, false
	}
	st.Node, st.Phase = parts[0], strings.TrimSpace(parts[2])
	switch st.Phase {
	case "NOMINATE", "PREPARE", "CONFIRM":
		st.hash, ok = strings.CutPrefix(parts[3], "D: ")
	case "EXTERNALIZE":
		st.hash, ok = strings.CutPrefix(parts[len(parts)-1], "(lastD): ")
	default:
		return st, false
	}
	st.hash = strings.TrimSpace(st.hash)
	return st, ok && len(st.hash) == 6 && strings.Trim(st.hash, "0123456789abcdef") == ""
}

// addSenders lists the node and each sender, with the set of its newest statement.
func (r *jsonReader) addSenders(start int, self string) {
	report, ledgers := r.report(), slices.Sorted(maps.Keys(r.scp))
	byHash := map[string]*quorum.Set{}
	for _, ledger := range ledgers {
		maps.Copy(byHash, r.scp[ledger].sets)
	}
	sets := map[string]*quorum.Set{}
	var unknown, changed []string
	for _, ledger := range slices.Backward(ledgers) {
		slot := r.scp[ledger]
		if heard := slot.heard(); len(heard) > 0 {
			report.Slots = append(report.Slots, quorum.Slot{Ledger: ledger, Heard: heard})
		}
		for _, id := range slices.Sorted(maps.Keys(slot.said)) {
			if _, newer := sets[id]; newer {
				continue
			}
			st := slot.said[id]
			if sets[id] = cmp.Or(slot.sets[st.hash], byHash[st.hash]); sets[id] == nil {
				unknown = append(unknown, id)
			}
			if st.changed {
				changed = append(changed, id)
			}
			if id == self {
				report.Ledger, report.Phase, report.Hash = ledger, st.Phase, st.hash
			}
			report.Ledger = cmp.Or(report.Ledger, ledger)
		}
	}
	if unknown != nil {
		r.src.warnf("the output lacks the quorum set of the newest statement of %s, so that set is unknown", prose.List(unknown, 5))
	}
	if changed != nil {
		r.src.warnf("within one ledger, the statements of %s have different quorum sets, and the last was used; if a name stands for two nodes, %s", prose.List(changed, 5), useFullKeys)
	}
	own := &quorum.Node{ID: self, QuorumSet: sets[self]}
	markUnheard(report, own)
	r.addOwn(start, own)
	missing := map[string]quorum.Status{}
	for _, id := range report.Missing {
		if _, sent := sets[id]; !sent {
			sets[id] = nil
		}
		missing[id] = quorum.NotValidating
	}
	for _, id := range slices.Sorted(maps.Keys(sets)) {
		if id != self {
			r.add(start, &quorum.Node{ID: id, QuorumSet: sets[id], Status: missing[id]})
		}
	}
}

// heard returns each sender's last statement, in the order of their names.
func (s *scpSlot) heard() (heard []quorum.Statement) {
	for _, st := range s.said {
		heard = append(heard, st.Statement)
	}
	for id, st := range s.queued {
		if _, processed := s.said[id]; !processed {
			st.Queued = true
			heard = append(heard, st.Statement)
		}
	}
	slices.SortFunc(heard, func(a, b quorum.Statement) int { return strings.Compare(a.Node, b.Node) })
	return heard
}

// markUnheard lists the peers in a node's set that its slots lack. As for
// stellar-core, a peer is missing only if it was not heard in the ledger before either.
func markUnheard(report *quorum.Report, own *quorum.Node) {
	if report.Unheard, report.Missing = nil, nil; own.QuorumSet == nil {
		return
	}
	newest := map[string]uint64{}
	for _, slot := range report.Slots {
		for _, st := range slot.Heard {
			newest[st.Node] = max(newest[st.Node], slot.Ledger)
		}
	}
	report.LastHeard = newest
	for _, id := range slices.Compact(slices.Sorted(own.QuorumSet.Members())) {
		ledger, heard := newest[id]
		if id == own.ID || heard && ledger >= report.Ledger {
			continue
		}
		if report.Unheard = append(report.Unheard, id); !heard || ledger+1 < report.Ledger {
			report.Missing = append(report.Missing, id)
		}
	}
	report.MissingCount = len(report.Missing)
}
