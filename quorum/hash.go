package quorum

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"

	"github.com/quorate/quorate/internal/base/keytext"
)

// Key returns the 32 key bytes of an identity: those of a G... strkey, and
// for any other string its SHA-256.
func Key(id string) [32]byte {
	if key, ok := keytext.Decode(id); ok {
		return key
	}
	return sha256.Sum256([]byte(id))
}

// Normalize returns the form that stellar-core advertises: one-member levels
// folded away, validators sorted by key bytes, inner sets sorted after them.
func (s *Set) Normalize() *Set {
	keys := map[string][32]byte{}
	for id := range s.Members() {
		keys[id] = Key(id)
	}
	out := s.normalize(func(a, b string) int {
		x, y := keys[a], keys[b]
		return bytes.Compare(x[:], y[:])
	})
	return &out
}

func (s *Set) normalize(byKey func(a, b string) int) Set {
	out := Set{Threshold: s.Threshold, Validators: slices.Clone(s.Validators)}
	for i := range s.InnerSets {
		in := s.InnerSets[i].normalize(byKey)
		if in.Threshold == 1 && len(in.Validators) == 1 && len(in.InnerSets) == 0 {
			out.Validators = append(out.Validators, in.Validators[0])
		} else {
			out.InnerSets = append(out.InnerSets, in)
		}
	}
	if out.Threshold == 1 && len(out.Validators) == 0 && len(out.InnerSets) == 1 {
		return out.InnerSets[0]
	}
	var bySet func(a, b Set) int
	bySet = func(a, b Set) int {
		return cmp.Or(
			slices.CompareFunc(a.Validators, b.Validators, byKey),
			slices.CompareFunc(a.InnerSets, b.InnerSets, bySet),
			cmp.Compare(a.Threshold, b.Threshold))
	}
	slices.SortFunc(out.Validators, byKey)
	slices.SortFunc(out.InnerSets, bySet)
	return out
}

// Hash is the SHA-256 of the set in the live network's XDR, in the order
// written. A node advertises the hash of its normalized set.
func (s *Set) Hash() [32]byte { return sha256.Sum256(s.appendXDR(nil)) }

func (s *Set) appendXDR(b []byte) []byte {
	b = binary.BigEndian.AppendUint32(b, uint32(min(int64(s.Threshold), math.MaxUint32)))
	b = binary.BigEndian.AppendUint32(b, uint32(len(s.Validators)))
	for _, id := range s.Validators {
		key := Key(id)
		b = append(append(b, 0, 0, 0, 0), key[:]...)
	}
	b = binary.BigEndian.AppendUint32(b, uint32(len(s.InnerSets)))
	for i := range s.InnerSets {
		b = s.InnerSets[i].appendXDR(b)
	}
	return b
}
