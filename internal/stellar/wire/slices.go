// Package wire reads and writes XDR: quorum sets as the SCP draft and as the
// live network lay them out, and the records of a history archive.
package wire

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math"

	xdr "github.com/stellar/go-xdr/xdr3"

	"github.com/quorate/quorate/quorum"
)

// A Layout is one XDR form of a quorum set. The two agree on sets with at most
// one level below the top.
type Layout uint8

const (
	// Live is the network's recursive SCPQuorumSet.
	Live Layout = iota
	// Draft is the draft's SCPSlices, SCPSlices1 and SCPSlices2. The last has
	// no list of inner sets.
	Draft
)

// DraftDepth is the number of levels that the draft allows below the top.
const DraftDepth = 2

func (l Layout) hasInnerSets(depth int) bool { return l == Live || depth < DraftDepth }

// Encode writes a set in the order given. An identity that is no strkey is
// written as [quorum.Key] maps it.
func (l Layout) Encode(s *quorum.Set) ([]byte, error) {
	if depth := s.Depth(); l == Draft && depth > DraftDepth {
		return nil, fmt.Errorf("the quorum set has %d levels below the top, and the draft's SCPSlices holds %d", depth, DraftDepth)
	}
	var buf bytes.Buffer
	if err := l.encode(xdr.NewEncoder(&buf), s, 0); err != nil {
		return nil, err
	}
	return buf.Bytes(), nil
}

func (l Layout) encode(enc *xdr.Encoder, s *quorum.Set, depth int) error {
	if s.Threshold < 0 || int64(s.Threshold) > math.MaxUint32 {
		return fmt.Errorf("the threshold %d does not fit in 32 unsigned bits", s.Threshold)
	}
	// Writes to a bytes.Buffer cannot fail.
	word := func(n int) { _, _ = enc.EncodeUint(uint32(n)) }
	word(s.Threshold)
	word(len(s.Validators))
	for _, id := range s.Validators {
		key := quorum.Key(id)
		word(ed25519Key)
		_, _ = enc.EncodeFixedOpaque(key[:])
	}
	if l.hasInnerSets(depth) {
		word(len(s.InnerSets))
	}
	for i := range s.InnerSets {
		if err := l.encode(enc, &s.InnerSets[i], depth+1); err != nil {
			return err
		}
	}
	return nil
}

// Hash is the SHA-256 of the encoded set.
func (l Layout) Hash(s *quorum.Set) ([32]byte, error) {
	data, err := l.Encode(s)
	if err != nil {
		return [32]byte{}, err
	}
	return sha256.Sum256(data), nil
}

// Decode reads one set, which must fill data. Validators become strkeys.
func (l Layout) Decode(data []byte) (*quorum.Set, error) {
	d := newDecoder(data)
	set := d.set(l, 0)
	if err := d.end(); err != nil {
		return nil, err
	}
	return &set, nil
}

func (d *decoder) set(l Layout, depth int) (s quorum.Set) {
	if depth == quorum.MaxDepth {
		d.fail("the quorum set is nested more than %d levels deep", quorum.MaxDepth)
	}
	s.Threshold = int(min(d.word(), math.MaxInt32))
	for n := d.entries(4 + 32); n > 0 && d.err == nil; n-- {
		s.Validators = append(s.Validators, d.node())
	}
	if l.hasInnerSets(depth) {
		for n := d.entries(8); n > 0 && d.err == nil; n-- {
			s.InnerSets = append(s.InnerSets, d.set(l, depth+1))
		}
	}
	return s
}
