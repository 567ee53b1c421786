// Package sethash tells what stellar-core prints for the hash of a quorum set.
package sethash

import (
	"encoding/hex"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/quorum"
)

// Of returns the six digits for a set as it is written, and for its normal form.
// It returns nil if there is no set, or if a member has no key.
func Of(set *quorum.Set) []string {
	if set == nil {
		return nil
	}
	for id := range set.Members() {
		if !keytext.IsKey(id) {
			return nil
		}
	}
	written, normal := set.Hash(), set.Normalize().Hash()
	return []string{hex.EncodeToString(written[:3]), hex.EncodeToString(normal[:3])}
}
