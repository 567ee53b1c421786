package sim

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/binary"
	"hash/crc32"

	"github.com/quorate/quorate/quorum"
)

// Keys are Ed25519 keys that stand in for the nodes' real ones. They follow from
// the identities alone, so they are no secret.
//
// With tags, a checksum of the signer and the payload takes a signature's place, at the
// same length. No machine forges, since even liars run the protocol as themselves, so
// every check has the same result and a run takes the same course.
type Keys struct {
	net     *quorum.Network
	tags    bool
	private map[int]ed25519.PrivateKey
	checked map[signed]bool
}

type signed struct {
	node               int
	payload, signature string
}

func newKeys(net *quorum.Network, tags bool) *Keys {
	return &Keys{net: net, tags: tags, private: map[int]ed25519.PrivateKey{}, checked: map[signed]bool{}}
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
func (k *Keys) Sign(v int, payload []byte) []byte {
	if k.tags {
		return new(tag(v, payload))[:]
	}
	return ed25519.Sign(k.key(v), payload)
}

func tag(v int, payload []byte) (t [ed25519.SignatureSize]byte) {
	binary.BigEndian.PutUint32(t[:], uint32(v))
	binary.BigEndian.PutUint32(t[4:], crc32.ChecksumIEEE(payload))
	return t
}

// Verify reports whether node v signed the payload. Each distinct signature is
// checked once in a run.
func (k *Keys) Verify(v int, payload, signature []byte) bool {
	if v < 0 || v >= k.net.Len() {
		return false
	}
	if k.tags {
		want := tag(v, payload)
		return bytes.Equal(signature, want[:])
	}
	key := signed{v, string(payload), string(signature)}
	ok, seen := k.checked[key]
	if !seen {
		ok = ed25519.Verify(k.Public(v), payload, signature)
		k.checked[key] = ok
	}
	return ok
}
