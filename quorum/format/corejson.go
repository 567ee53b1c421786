package format

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format/internal/corelog"
)

var coreJSONSpec = spec{
	format: CoreJSON, aliases: []string{"stellar-core", "stellar-core-json"},
	jsonField: func(r *jsonReader, key string) claim {
		return claimIf(sure, r.named(key, "qset", "slots", "info", "t", "v", "scp", "you"))
	},
	jsonEntry: func(r *jsonReader, key string) claim {
		return claimIf(sure, key == "qset" || key == "info" && r.Peek() == '{' || key == "node" && r.Peek() == '"')
	},
	readText: (*source).refuseErrorAnswer, readJSON: (*source).readCoreJSON, write: (*writer).coreJSON,
}

const useFullKeys = "ask stellar-core again with fullkeys=true"

// findCoreJSON returns where the next of stellar-core's objects starts among
// log lines, or -1.
func findCoreJSON(text string, from int) int {
	for i := from; ; i++ {
		n := strings.IndexByte(text[i:], '{')
		if n < 0 {
			return -1
		}
		i += n
		rest := text[i+1:]
		for rest != "" && rest[0] <= ' ' {
			rest = rest[1:]
		}
		if len(rest) < 2 || rest[0] != '"' || rest[1]-'a' >= 26 {
			continue
		}
		rest = rest[1:]
		key, rest, _ := strings.Cut(rest[:min(len(rest), 40)], `"`)
		switch key {
		case "t", "v", "node", "nodes", "qset", "info", "transitive", "maybe_dead_nodes", "critical", "intersection", "queue", "scp", "you":
			if strings.HasPrefix(strings.TrimSpace(rest), ":") && !inComment(text, i) {
				return i
			}
		}
	}
}

// inComment reports whether a "#" stands earlier on the line of an offset.
func inComment(text string, offset int) bool {
	before := text[max(0, offset-1000):offset]
	return strings.Contains(before[strings.LastIndexByte(before, '\n')+1:], "#")
}

// readCoreJSON reads the output of /quorum or /scp, or the input of the intersection
// checker. It may stand amid other text.
func (s *source) readCoreJSON() (*Document, *Error) {
	if corelog.Holds(s.text) {
		return s.readLog(strings.NewReader(s.text))
	}
	start := len(s.text) - len(strings.TrimLeft(s.text, " \t\n"))
	if !s.isJSON() {
		if start = findCoreJSON(s.text, 0); start < 0 {
			return nil, s.errorf("the input holds no JSON from stellar-core")
		}
	}
	r := s.json(start)
	if r.Peek() == '[' {
		r.coreNodes()
	} else {
		r.coreReport()
	}
	if first := r.Since(start); r.Err() == nil {
		r.refuseSecond(first)
	}
	if len(r.doc.Nodes) > 0 && (!s.ReportsSuffice || r.said == nil) && !slices.ContainsFunc(r.doc.Nodes, func(n quorum.Node) bool { return n.QuorumSet != nil }) {
		r.Fail(start, r.whyNoSet())
	}
	r.fileReport()
	r.doc.abbreviated = true
	r.warnMixed()
	return r.finish(CoreJSON)
}

// warnMixed points out a name among full keys. stellar-core prints all of one
// kind, so the name may be a key that was cut short.
func (r *jsonReader) warnMixed() {
	name, anyKey := "", false
	for _, id := range r.src.ids {
		if len(id) == 56 && id[0] == 'G' { // identity has checked it
			anyKey = true
		} else if id != Unnamed && (name == "" || id < name) {
			name = id
		}
	}
	if anyKey && name != "" {
		r.src.warnf("%q is not a key, though other nodes have full keys; stellar-core neither prints nor reads such a mixture", name)
	}
}

// refuseSecond passes over the log lines that follow, but not another answer.
func (r *jsonReader) refuseSecond(first string) {
	text := r.src.text
	if c := r.Peek(); c == ',' || c == '}' || c == ']' || c == '"' {
		r.End()
	}
	for at := findCoreJSON(text, r.Offset()); at >= 0; at = findCoreJSON(text, at) {
		other := r.src.json(at)
		other.Skip()
		if other.Err() != nil || other.Since(at) != first && !strings.HasSuffix(text[:at], "Differs from generated: ") {
			r.Fail(at, "a second, different output starts here; keep only one")
			return
		}
		at = other.Offset()
	}
}

func (r *jsonReader) coreReport() {
	start, own, named := r.Offset(), quorum.Node{ID: Unnamed}, false
	for key := range r.Object() {
		switch key {
		case "nodes":
			if !r.Null() {
				r.coreNodes()
			}
		case "node", "you":
			own.ID, named = r.identity(), true
		case "scp":
			r.scpSlots(r.scpSlot)
		case "queue":
			r.scpSlots(r.scpQueue)
		case "qset", "slots":
			r.coreBlock(&own)
		case "info":
			if !r.Null() {
				r.coreInfo()
			}
		case "quorum", "transitive":
			if !r.Null() {
				r.coreReport()
			}
		case "network":
			r.doc.NetworkID = networkID(r.optionalText())
		case "t", "v":
			r.Rewind(start)
			own.QuorumSet = r.sharedSet(r.coreSet).set
			r.addOwn(start, &own)
			return
		default:
			// The /info of old versions has its blocks here, keyed by ledger.
			if ledger, err := strconv.ParseUint(key, 10, 64); err == nil && r.Peek() == '{' {
				r.report().Ledger = ledger
				r.coreBlock(&own)
			} else if !r.reportField(key) {
				r.Skip()
			}
		}
	}
	if len(r.doc.Nodes) == 0 && r.scp != nil && own.QuorumSet == nil {
		r.addSenders(start, own.ID)
	} else if len(r.doc.Nodes) == 0 && (named || own.QuorumSet != nil) {
		r.addOwn(start, &own)
	}
}

func (r *jsonReader) addOwn(start int, own *quorum.Node) {
	r.doc.Self = own.ID
	r.add(start, own)
}

// coreBlock reads what /quorum says of one slot. Old versions key such blocks
// by ledger number, and then the newest counts.
func (r *jsonReader) coreBlock(own *quorum.Node) {
	if r.Null() {
		return
	}
	start, newest, onlyTimes := r.Offset(), uint64(0), true
	// A node that has heard of no ledger has nothing here but these.
	defer func() {
		if onlyTimes {
			r.report().NoSlot = true
		}
	}()
	for key := range r.Object() {
		onlyTimes = onlyTimes && (key == "cost" || key == "lag_ms")
		switch ledger, err := strconv.ParseUint(key, 10, 64); {
		case key == "t" || key == "v":
			r.Rewind(start)
			own.QuorumSet = r.sharedSet(r.coreSet).set
			return
		case key == "value" && r.Peek() == '{':
			own.QuorumSet = r.sharedSet(r.coreSet).set
		case err == nil && ledger > newest:
			newest, r.said, r.agreeing = ledger, &quorum.Report{Source: r.src.name, Ledger: ledger}, nil
			r.coreBlock(own)
		case !r.reportField(key):
			r.Skip()
		}
	}
}

func (r *jsonReader) coreNodes() {
	heard := map[string]uint64{}
	defer func() {
		if len(heard) > 0 || r.said != nil && r.said.Missing != nil {
			r.report().LastHeard = heard
		}
		for _, n := range r.doc.Nodes {
			if own := heard[r.doc.Self]; own > 0 && heard[n.ID] > own+1 {
				r.report().Ahead = append(r.report().Ahead, n.ID)
			}
		}
	}()
	for range r.Array() {
		start, node, status := r.Offset(), quorum.Node{}, ""
		var hasID, hasSet, isRoot bool
		var ledger uint64
		for key := range r.Object() {
			switch string(r.fold(key)) {
			case "node":
				if r.once(key, &hasID) {
					node.ID = r.identity()
				}
			case "qset":
				if r.once(key, &hasSet) {
					node.QuorumSet = r.sharedSet(r.coreSet).set
				}
			case "info":
				if r.Peek() == '{' && !hasID {
					r.Fail(start, "this is a list of answers of stellar-core's /info, which holds no quorum set; save each node's /quorum?fullkeys=true as a file of its own")
				}
				r.Skip()
			case "distance":
				isRoot = r.Scalar() == "0"
			case "heard":
				ledger = r.ledger()
			case "status":
				status = r.Scalar()
			default:
				r.skipInNode(key, "qset")
			}
		}
		switch {
		case !hasID:
			r.Fail(start, `this entry has no "node"`)
		case r.listed[node.ID] && keytext.IsPrefix(node.ID):
			r.Fail(start, fmt.Sprintf("two nodes share the key prefix %s; %s", node.ID, useFullKeys))
		case isRoot:
			r.doc.Self = node.ID
		}
		if r.noteStatus(&node, status); ledger > 0 {
			heard[node.ID] = ledger
		}
		r.add(start, &node)
	}
}

// noteStatus records how the answering node last heard another.
func (r *jsonReader) noteStatus(node *quorum.Node, status string) {
	switch status {
	case "missing":
		node.Status, r.report().Missing = quorum.NotValidating, append(r.report().Missing, node.ID)
		r.report().MissingCount++
	case "behind":
		node.Status, r.report().Behind = quorum.Validating, append(r.report().Behind, node.ID)
	case "tracking", "ahead":
		node.Status = quorum.Validating
		r.report()
	case "unknown": // of the node itself, before it has decided anything
		r.report()
	}
}

// checkPrefixes refuses a prefix that stands twice in one set. stellar-core
// allows no key twice, so it stands for two keys.
func (r *jsonReader) checkPrefixes(offset int, set *quorum.Set) {
	seen := map[string]bool{}
	for id := range set.Members() {
		if seen[id] {
			r.Fail(offset, fmt.Sprintf("two nodes share the key prefix %s; %s", id, useFullKeys))
		} else if keytext.IsPrefix(id) {
			seen[id] = true
		}
	}
}

func (r *jsonReader) coreSet(level int, _ *string) (set quorum.Set) {
	start := r.enter(level)
	var hasThreshold, hasMembers bool
	for key := range r.Object() {
		switch string(r.fold(key)) {
		case "t":
			if r.once(key, &hasThreshold) {
				set.Threshold = r.Count()
			}
		case "v":
			if !r.once(key, &hasMembers) {
				continue
			}
			for range r.Array() {
				if r.Peek() == '{' {
					set.InnerSets = append(set.InnerSets, r.coreSet(level+1, nil))
				} else {
					set.Validators = append(set.Validators, r.identity())
				}
			}
		default:
			r.skipInSet(key, `"v"`)
		}
	}
	if !hasThreshold && (set.Size() > 0 || level > 1) {
		r.Fail(start, `this quorum set has no threshold "t"`)
	}
	if level == 1 {
		r.checkPrefixes(start, &set)
	}
	return set
}
