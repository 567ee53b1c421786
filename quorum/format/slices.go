package format

import (
	"github.com/quorate/quorate/quorum"
)

var slicesJSONSpec = spec{
	format: SlicesJSON,
	jsonField: func(r *jsonReader, key string) claim {
		return claimIf(possible, r.named(key, "threshold", "innersets", "innerquorumsets", "quorumset"))
	},
	readJSON: (*source).readSlicesJSON,
	writeSet: func(w *writer, set *quorum.Set) error {
		w.slices(set, "innerSets")
		return w.WriteByte('\n')
	},
}

// slices reads a set with the draft's field names, or Stellarbeat's.
func (r *jsonReader) slices(level int, hash *string) (set quorum.Set) {
	start := r.enter(level)
	var hasThreshold, hasValidators, hasInner bool
	for key := range r.Object() {
		switch string(r.fold(key)) {
		case "threshold":
			if r.once(key, &hasThreshold) {
				set.Threshold = r.Count()
			}
		case "validators":
			if r.once(key, &hasValidators) {
				set.Validators = r.identities()
			}
		case "innerquorumsets", "innersets":
			if r.once(key, &hasInner) {
				for range r.Array() {
					set.InnerSets = append(set.InnerSets, r.slices(level+1, nil))
				}
			}
		case "hashkey":
			if text := r.label(); hash != nil {
				*hash = text
			}
		default:
			r.skipInSet(key, `"validators", "innerQuorumSets" or "innerSets"`)
		}
	}
	if !hasThreshold && (set.Size() > 0 || level > 1) {
		r.Fail(start, `this quorum set has no "threshold"`)
	}
	return set
}

// readSlicesJSON reads a bare set, or one under "quorumSet" beside its "node".
func (s *source) readSlicesJSON() (*Document, *Error) {
	r, node, wrapped := s.json(0), quorum.Node{ID: Unnamed}, false
	for key := range r.Object() {
		switch string(r.fold(key)) {
		case "node":
			node.ID = r.identity()
		case "quorumset":
			if r.once(key, &wrapped) {
				node.QuorumSet = r.sharedSet(r.slices).set
			}
		default:
			r.Skip()
		}
	}
	if !wrapped {
		r = s.json(0)
		node.QuorumSet = r.sharedSet(r.slices).set
	}
	if r.End(); node.QuorumSet == nil {
		r.Fail(0, "the quorum set has no members")
	}
	r.doc.Self = node.ID
	r.add(0, &node)
	return r.finish(SlicesJSON)
}
