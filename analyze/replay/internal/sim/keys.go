package sim

import (
	"crypto/ed25519"
	"crypto/sha256"

	"github.com/quorate/quorate/quorum"
)

// Keys are Ed25519 keys that stand in for the nodes' real ones. They follow from
// the identities alone, so they are no secret.
type Keys struct {
	net     *quorum.Network
	private map[int]ed25519.PrivateKey
	checked map[signed]bool
}

type signed struct {
	node               int
	payload, signature string
}

func newKeys(net *quorum.Network) *Keys {
	return &Keys{net: net, private: map[int]ed25519.PrivateKey{}, checked: map[signed]bool{}}
}

func (k *Keys) key(v int) ed25519.PrivateKey {
	if k.private[v] == nil {
		seed := sha256.Sum256([]byte("quorate stand-in key " + k.net.Node(v).ID))
		k.private[v] = ed25519.NewKeyFromSeed(seed[:])
	}
	return k.private[v]
}

// Public returns the public key of node v.
func (k *Keys) Public(v int) ed25519.PublicKey {
	return ed25519.PublicKey(k.key(v)[ed25519.SeedSize:])
}

// Sign signs as node v.
func (k *Keys) Sign(v int, payload []byte) []byte { return ed25519.Sign(k.key(v), payload) }

// Verify reports whether node v signed the payload. Each distinct signature is
// checked once in a run.
func (k *Keys) Verify(v int, payload, signature []byte) bool {
	if v < 0 || v >= k.net.Len() {
		return false
	}
	key := signed{v, string(payload), string(signature)}
	ok, seen := k.checked[key]
	if !seen {
		ok = ed25519.Verify(k.Public(v), payload, signature)
		k.checked[key] = ok
	}
	return ok
}
