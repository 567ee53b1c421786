package format

import (
	"encoding/base64"
	"encoding/hex"
	"strings"

	"github.com/quorate/quorate/internal/wire"
	"github.com/quorate/quorate/quorum"
)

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

// armoredXDR decodes text as hex or base64. A threshold has high bytes of zero,
// so the text of a set starts in a way that nothing else does.
func (s *source) armoredXDR() (data []byte, looksSo bool, failure *Error) {
	text := strings.TrimPrefix(strings.Trim(s.text, "\" \t\n"), "0x")
	isHex := strings.HasPrefix(text, "00")
	line, _, _ := strings.Cut(text, "\n")
	looksSo = (isHex || strings.HasPrefix(text, "AAA")) && !strings.ContainsAny(strings.TrimRight(line, "= "), "=:[{")
	if !looksSo && s.Format == Auto {
		return nil, false, nil
	}
	text = strings.NewReplacer(" ", "", "\t", "", "\n", "", "-", "+", "_", "/").Replace(text)
	var err error
	if isHex {
		data, err = hex.DecodeString(text)
	} else {
		data, err = base64.RawStdEncoding.DecodeString(strings.TrimRight(text, "="))
	}
	if err != nil {
		return nil, looksSo, s.errorf("the input is not whole XDR in hex or base64; is it truncated?")
	}
	return data, looksSo, nil
}

// readXDR takes the layout that was asked for, or else the only one that fits.
func (s *source) readXDR(data []byte) (*Document, *Error) {
	live, liveErr := wire.Live.Decode(data)
	draft, draftErr := wire.Draft.Decode(data)
	f, set, err := LiveXDR, live, liveErr
	switch {
	case s.Format == DraftXDR, s.Format == Auto && liveErr != nil && draftErr == nil:
		f, set, err = DraftXDR, draft, draftErr
	case s.Format == Auto && liveErr == nil && draftErr == nil && live.Hash() != draft.Hash():
		return nil, s.errorf("these bytes are one quorum set as %s and another as %s; choose with --format", DraftXDR, LiveXDR)
	case s.Format == Auto && liveErr != nil && liveErr.Error() != draftErr.Error():
		return nil, s.errorf("not a quorum set as %s (%v) or as %s (%v)", LiveXDR, liveErr, DraftXDR, draftErr)
	}
	if err != nil {
		return nil, s.errorf("not a quorum set in XDR: %v", err)
	}
	if set.Size() == 0 {
		return nil, s.errorf("the quorum set has no members")
	}
	return &Document{Format: f, Self: Unnamed, Nodes: []quorum.Node{{ID: Unnamed, QuorumSet: set}}}, nil
}
