package show

import (
	"encoding/base64"
	"encoding/hex"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// shortHash returns the six hex digits by which stellar-core's log names a node's
// set, or "" if they are not known. hash is the whole hash in base64, or "".
func shortHash(n *quorum.Node, hash string, docs []*format.Document) string {
	if raw, _ := base64.StdEncoding.DecodeString(hash); len(raw) >= 3 && allKeys(n.QuorumSet) {
		return hex.EncodeToString(raw[:3])
	}
	// A reported hash is this set's only if both come from one file.
	for _, doc := range docs {
		for _, listed := range doc.Nodes {
			if listed.ID != n.ID || listed.QuorumSet != n.QuorumSet || listed.Report == nil {
				continue
			}
			if raw, err := hex.DecodeString(listed.Report.Hash); err == nil && len(raw) >= 3 {
				return hex.EncodeToString(raw[:3])
			}
		}
	}
	return ""
}

// allKeys reports whether stellar-core could run the set. Other identities are hashed
// into keys, which no node has.
func allKeys(set *quorum.Set) bool {
	for id := range set.Members() {
		if !keytext.IsKey(id) {
			return false
		}
	}
	return true
}
