// Package ledger reads as much of the live network's ledger headers as leader
// election needs: the number, the protocol, the decided value and its signer.
package ledger

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/stellar/go-stellar-sdk/strkey"
)

// A Header is one ledger's header.
type Header struct {
	Sequence uint32
	Protocol uint32
	Hash     [32]byte
	Parent   [32]byte // the hash of the header before
	Value    Value
}

// A Value is what consensus decided for a ledger.
type Value struct {
	XDR    []byte // all of it, as the next slot's election hashes it
	Kind   uint32
	Signer string // who proposed it; empty if it is unsigned or of an unknown kind
}

// The kinds of value.
const (
	basic = iota
	signed
	emptyTxSet
)

// Known reports whether the layout of the value's kind is known.
func (v *Value) Known() bool { return v.Kind <= emptyTxSet }

// The layout of a header around its value.
const (
	beforeValue  = 4 + 32 // protocol, parent
	sequenceAt   = 32 + 32
	afterValue   = sequenceAt + 4 + 8 + 8 + 4 + 8 + 4 + 4 + 4 + 4*32 // up to the extension
	maxUpgrades  = 6
	maxUpgrade   = 128
	maxSignature = 64
	maxProtocol  = 1000 // far beyond any real one; tells headers from other bytes
)

// A cursor reads XDR. After a fault it yields zeros and stays bad.
type cursor struct {
	rest []byte
	bad  bool
}

func (c *cursor) take(n int) []byte {
	if c.bad || n > len(c.rest) {
		c.bad = true
		return make([]byte, n)
	}
	taken := c.rest[:n]
	c.rest = c.rest[n:]
	return taken
}

func (c *cursor) uint32() uint32 { return binary.BigEndian.Uint32(c.take(4)) }

// upTo reads a length or a tag that must not exceed limit.
func (c *cursor) upTo(limit uint32) int {
	n := c.uint32()
	if n > limit {
		c.bad = true
		return 0
	}
	return int(n)
}

func (c *cursor) opaque(limit uint32) { c.take((c.upTo(limit) + 3) &^ 3) }

// value reads a value, but stops after the kind if that is unknown.
func (c *cursor) value() (v Value) {
	start := c.rest
	c.take(32 + 8)
	for range c.upTo(maxUpgrades) {
		c.opaque(maxUpgrade)
	}
	if v.Kind = c.uint32(); v.Kind == emptyTxSet {
		c.take(32 + 32 + 4)
	}
	if v.Kind == signed || v.Kind == emptyTxSet {
		c.upTo(0) // the key type
		v.Signer = strkey.MustEncode(strkey.VersionByteAccountID, c.take(32))
		c.opaque(maxSignature)
	}
	v.XDR = start[:len(start)-len(c.rest)]
	return v
}

// IsValue reports whether the bytes could be a ledger's whole value.
func IsValue(b []byte) bool {
	c := cursor{rest: b}
	v := c.value()
	return !c.bad && (len(c.rest) == 0 || !v.Known() && len(c.rest)%4 == 0)
}

// ParseHeader reads the XDR of a LedgerHeader. A value of an unknown kind is no
// error: what follows it has a fixed size, so its end is found from behind.
func ParseHeader(b []byte) (Header, error) {
	b = bytes.Clone(b)
	c := cursor{rest: b}
	h := Header{Protocol: uint32(c.upTo(maxProtocol)), Parent: [32]byte(c.take(32)), Hash: sha256.Sum256(b)}
	h.Value = c.value()
	if !h.Value.Known() {
		extension := 4
		if len(c.rest) >= afterValue+12 && binary.BigEndian.Uint32(b[len(b)-12:]) == 1 {
			extension = 12
		}
		c.take(max(0, len(c.rest)-afterValue-extension))
		if !c.bad {
			h.Value.XDR = b[beforeValue : len(b)-len(c.rest)]
		}
	}
	h.Sequence = binary.BigEndian.Uint32(c.take(afterValue)[sequenceAt:])
	extension := c.uint32()
	if extension == 1 {
		c.uint32() // flags
		extension = c.uint32()
	}
	// After a known value the fields above are sure, whatever extends them.
	whole := extension == 0 && len(c.rest) == 0 || extension != 0 && h.Value.Known()
	if c.bad || !whole || len(b)%4 != 0 {
		return Header{}, errors.New("it is not a ledger header")
	}
	return h, nil
}

// ParseEntry reads a record of a history archive's ledger file: a header between
// its hash and an empty extension.
func ParseEntry(b []byte) (Header, error) {
	if len(b) < 32+beforeValue+afterValue {
		return Header{}, errors.New("it is too short for a ledger header")
	}
	h, err := ParseHeader(b[32 : len(b)-4])
	if err == nil && h.Hash != [32]byte(b) {
		return Header{}, fmt.Errorf("the header of ledger %d does not match its hash", h.Sequence)
	}
	return h, err
}
