package format

import (
	"fmt"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/quorum"
)

var pythonFBASSpec = spec{
	format: PythonFBAS,
	jsonField: func(r *jsonReader, key string) claim {
		return claimIf(sure, r.named(key, "qsets") || r.named(key, "validators") && strings.HasPrefix(strings.TrimLeft(r.Rest(), "[ \t\n"), "{"))
	},
	readJSON: (*source).readPythonFBAS, write: (*writer).pythonFBAS,
}

type pythonReader struct {
	*jsonReader
	sets map[string]*pythonSet
	uses []reference // the set of each node
}

type pythonSet struct {
	namedSet
	members []reference
}

// A reference is a name and where it stands.
type reference struct {
	name   string
	offset int
}

func (s *source) readPythonFBAS() (*Document, *Error) {
	r := &pythonReader{jsonReader: s.json(0), sets: map[string]*pythonSet{}}
	var hasValidators, hasSets bool
	var defined []reference
	for key := range r.Object() {
		switch string(r.fold(key)) {
		case "validators":
			if r.once(key, &hasValidators) {
				for range r.Array() {
					r.validator()
				}
			}
		case "qsets":
			if r.once(key, &hasSets) {
				for name := range r.Object() {
					defined = append(defined, reference{name, r.Offset()})
					r.definition(name)
				}
			}
		default:
			r.Skip()
		}
	}
	if r.End(); !hasSets {
		r.Fail(0, `the input has no "qsets"`)
	}
	for _, def := range defined {
		if r.listed[def.name] {
			r.Fail(def.offset, fmt.Sprintf("%q names both a validator and a set", def.name))
		}
	}
	for i, use := range r.uses {
		node := &r.doc.Nodes[i]
		if r.sets[use.name] != nil && r.Err() == nil {
			var err error
			set := r.expand(use, 1)
			node.QuorumSet, err = s.whole(set)
			if r.check(use.offset, err); node.QuorumSet == nil {
				// Here a set without members is known: 0 of none is met by the node alone.
				node.QuorumSet = &quorum.Set{Threshold: min(set.set.Threshold, 1) + 1, Validators: []string{node.ID}}
			}
		} else if use.name != "" {
			s.warnf("%s uses the set %q, which is not defined, so its quorum set is unknown", node.Label(), use.name)
		}
	}
	return r.finish(PythonFBAS)
}

func (r *pythonReader) validator() {
	start, id, use := r.Offset(), "", reference{}
	var e entry
	var hasID, hasSet bool
	for key := range r.Object() {
		switch string(r.fold(key)) {
		case "id":
			if r.once(key, &hasID) {
				id = r.identity()
			}
		case "qset":
			if r.once(key, &hasSet) {
				use.offset = r.Offset()
				use.name = r.Text()
			}
		case "attrs":
			if !r.Null() {
				r.entry(&e)
			}
		default:
			r.skipInNode(key, "qset")
		}
	}
	if !hasID {
		r.Fail(start, `this validator has no "id"`)
	}
	e.node.ID, e.node.QuorumSet = id, nil
	r.add(start, &e.node)
	r.uses = append(r.uses, use)
}

func (r *pythonReader) definition(name string) {
	start, set := r.Offset(), &pythonSet{}
	if r.sets[name] != nil {
		r.Fail(start, fmt.Sprintf("the set %q is defined twice", name))
	}
	r.check(start, r.src.count(4)) // a definition takes the memory of several entries
	r.sets[name] = set
	defer r.src.oneSet()()
	var hasThreshold, hasMembers bool
	for key := range r.Object() {
		switch string(r.fold(key)) {
		case "threshold":
			if r.once(key, &hasThreshold) {
				set.set.Threshold = r.Count()
			}
		case "members":
			if r.once(key, &hasMembers) {
				for range r.Array() {
					offset := r.Offset()
					set.members = append(set.members, reference{r.Text(), offset})
					r.check(offset, r.src.count(1))
				}
			}
		default:
			r.skipInSet(key, `"members"`)
		}
	}
	if !hasThreshold {
		r.Fail(start, `this quorum set has no "threshold"`)
	}
}

func (r *pythonReader) expand(ref reference, level int) *namedSet {
	set := r.sets[ref.name]
	if set.done {
		return &set.namedSet
	}
	r.check(ref.offset, set.start(ref.name, level))
	seen := map[string]bool{}
	for _, m := range set.members {
		if r.Err() != nil {
			break
		}
		if seen[m.name] {
			r.Fail(m.offset, "this member is listed twice in one set")
		}
		if seen[m.name] = true; r.sets[m.name] != nil {
			r.check(m.offset, set.addSet(r.expand(m, level+1)))
			continue
		}
		id, err := r.src.identity(m.name)
		if r.check(m.offset, err); !r.listed[id] && !keytext.IsKey(id) {
			r.Fail(m.offset, fmt.Sprintf("%q is neither a validator nor a set", id))
		}
		set.addNode(id)
	}
	set.done = true
	return &set.namedSet
}
