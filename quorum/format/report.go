package format

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/quorate/quorate/quorum"
)

// reportField reads a field of stellar-core's output that tells how the node and
// its peers are doing. It returns false, and reads nothing, for any other.
func (r *jsonReader) reportField(key string) bool {
	switch key {
	case "missing":
		r.report().Counted = r.Peek()-'0' < 10
		r.report().Missing, r.report().MissingCount = r.peers()
	case "disagree":
		r.report().Disagree, r.report().Disagreeing = r.peers()
	case "delayed":
		r.report().Delayed, r.report().DelayedCount = r.peers()
	case "maybe_dead_nodes":
		r.report().MaybeDead, _ = r.peers()
	case "fail_with":
		r.report().FailWith, _ = r.peers()
	case "lag_ms":
		if r.Peek() != '{' { // a summary has only the mean
			return false
		}
		r.lags()
	case "agree":
		r.countsAgreeing = r.Peek()-'0' < 10
		r.agreeing, r.report().AgreeCount = r.peers()
	case "fail_at":
		if !r.Null() {
			r.report().FailAt = new(r.Count())
		}
	case "phase":
		r.report().Phase = r.label()
	case "hash":
		r.report().Hash = r.label()
	case "validated":
		r.report().Unvalidated = !r.Null() && !r.Bool()
	case "ledger":
		if r.Peek() == '{' { // /info describes the last closed ledger here
			return false
		}
		r.report().Ledger = r.ledger()
	default:
		return r.checkerField(key)
	}
	return true
}

func (r *jsonReader) lags() {
	r.report().Lag = map[string]time.Duration{}
	for peer := range r.Object() {
		id, unknown := r.src.identity(peer)
		if ms, err := strconv.ParseFloat(r.Scalar(), 64); err == nil && unknown == nil && ms >= 0 && ms < 1e9 {
			r.report().Lag[id] = time.Duration(ms * float64(time.Millisecond))
		}
	}
}

// dropPassingStates takes out of a report what is normal in the middle of a round, and only looks like an alarm.
func (r *jsonReader) dropPassingStates(report *quorum.Report) {
	// Before 18.5, the lists had every peer whose ballot in the open slot was not yet the node's own.
	byBallot := r.countsAgreeing && !report.Counted && report.Phase != "EXTERNALIZE" && report.Phase != ""
	// Without a ballot, the node has accepted no value. Such a peer merely has a candidate that it lacks.
	if byBallot || report.Phase == "unknown" {
		report.Disagree, report.Disagreeing = nil, 0
	}
	if byBallot && report.Phase == "unknown" {
		report.Missing, report.MissingCount = nil, 0
	}
}

func (r *jsonReader) checkerField(key string) bool {
	switch key {
	case "intersection":
		if !r.Null() {
			r.checked, r.checker.Intersects = true, r.Bool()
		}
	case "node_count":
		r.checker.Nodes = int(r.ledger())
	case "last_check_ledger":
		r.checker.Ledger = r.ledger()
	case "last_good_ledger":
		r.checker.LastGood = r.ledger()
	case "critical":
		r.checker.Critical = r.peerLists()
	case "potential_split":
		sides := r.peerLists()
		copy(r.checker.Quorums[:], sides)
		r.emptySides = len(sides) == 2 && len(sides[0])+len(sides[1]) == 0
	default:
		return false
	}
	return true
}

func (r *jsonReader) report() *quorum.Report {
	if r.said == nil {
		r.said = &quorum.Report{Source: r.src.name}
	}
	return r.said
}

// peers reads a list of nodes, which some versions replace by its length.
func (r *jsonReader) peers() (ids []string, n int) {
	switch {
	case r.Null():
		return nil, 0
	case r.Peek() != '[':
		return nil, r.Count()
	}
	ids = r.identities()
	return ids, len(ids)
}

func (r *jsonReader) peerLists() (lists [][]string) {
	if r.Null() {
		return nil
	}
	for range r.Array() {
		ids, _ := r.peers()
		lists = append(lists, ids)
	}
	return lists
}

func (r *jsonReader) ledger() uint64 {
	n, _ := strconv.ParseUint(r.Scalar(), 10, 64) // it only dates the report
	return n
}

// fileReport gives the report that was read to the node that it is about. Of the
// nodes that were not heard, those in that node's set are marked.
func (r *jsonReader) fileReport() {
	// The newer checker reports that there is no quorum as a split with no sides.
	if r.checked && !r.checker.Intersects && r.emptySides {
		r.report().NoQuorum = true
	} else if r.checked {
		r.report().Checker = &r.checker
	}
	if r.said != nil {
		r.dropPassingStates(r.said)
	}
	report, nodes := r.said, r.doc.Nodes
	if report == nil || len(nodes) == 0 {
		return
	}
	// stellar-core lists the node that was asked about first.
	own := &nodes[max(0, slices.IndexFunc(nodes, func(n quorum.Node) bool { return n.ID == r.doc.Self }))]
	if own.Report = report; own.QuorumSet == nil || len(nodes) > 1 {
		return
	}
	members := map[string]bool{own.ID: true}
	for id := range own.QuorumSet.Members() {
		members[id] = true
	}
	report.Relayed = slices.ContainsFunc(slices.Concat(r.agreeing, report.Missing, report.Disagree, report.Delayed), func(id string) bool { return !members[id] })
	if report.Relayed {
		r.src.warnf("this is another node's answer about %s, so its lists of peers are those of the node that answered", own.Label())
	}
	for _, id := range report.Missing {
		if members[id] && !r.listed[id] {
			r.add(0, &quorum.Node{ID: id, Status: quorum.NotValidating})
		}
	}
}

// lists returns every list of nodes in a report.
func lists(r *quorum.Report) []*[]string {
	all := []*[]string{&r.Missing, &r.Disagree, &r.Delayed, &r.Behind, &r.Ahead, &r.MaybeDead, &r.FailWith, &r.Unheard, &r.Connected}
	if c := r.Checker; c != nil {
		all = append(all, &c.Quorums[0], &c.Quorums[1])
		for i := range c.Critical {
			all = append(all, &c.Critical[i])
		}
	}
	return all
}

// renameReport returns a copy in which each node has the identity that to gives
// it, if any. r may be nil.
func renameReport(r *quorum.Report, to func(id string) string) *quorum.Report {
	if r == nil {
		return nil
	}
	out := *r
	if r.Checker != nil {
		out.Checker = new(*r.Checker)
		out.Checker.Critical = slices.Clone(r.Checker.Critical)
	}
	for _, list := range lists(&out) {
		*list = slices.Clone(*list)
		for i, id := range *list {
			(*list)[i] = cmp.Or(to(id), id)
		}
	}
	out.LastHeard, out.Lag = renameKeys(r.LastHeard, to), renameKeys(r.Lag, to)
	out.Slots = slices.Clone(r.Slots)
	for i, slot := range out.Slots {
		out.Slots[i].Heard = slices.Clone(slot.Heard)
		for j, st := range slot.Heard {
			out.Slots[i].Heard[j].Node = cmp.Or(to(st.Node), st.Node)
		}
	}
	return &out
}

func renameKeys[V uint64 | time.Duration](byNode map[string]V, to func(id string) string) map[string]V {
	if byNode == nil {
		return nil
	}
	out := make(map[string]V, len(byNode))
	for id, value := range byNode {
		out[cmp.Or(to(id), id)] = value
	}
	return out
}
