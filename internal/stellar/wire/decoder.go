package wire

import (
	"bytes"
	"fmt"
	"io"

	"github.com/stellar/go-stellar-sdk/strkey"
	xdr "github.com/stellar/go-xdr/xdr3"
)

// ed25519Key is the only PublicKeyType.
const ed25519Key = 0

// maxEntries limits the members of all the sets in one value, which take
// several times more memory than their XDR.
const maxEntries = 1 << 20

// A decoder keeps its first error, after which every read returns zero.
type decoder struct {
	in      *bytes.Reader
	xdr     *xdr.Decoder
	members int
	err     error
}

func newDecoder(data []byte) *decoder {
	in := bytes.NewReader(data)
	return &decoder{in: in, xdr: xdr.NewDecoder(in)}
}

func (d *decoder) fail(format string, args ...any) {
	if d.err == nil {
		d.err = fmt.Errorf("at byte %d: %s", d.in.Size()-int64(d.in.Len()), fmt.Sprintf(format, args...))
	}
}

func (d *decoder) has(n int) bool {
	if d.in.Len() < n {
		d.fail("the XDR ends early; is it truncated?")
	}
	return d.err == nil
}

func (d *decoder) end() error {
	if d.in.Len() > 0 {
		d.fail("%d bytes follow the end of the XDR", d.in.Len())
	}
	return d.err
}

func (d *decoder) word() (n uint32) {
	if d.has(4) {
		n, _, _ = d.xdr.DecodeUint() // has rules out an error
	}
	return n
}

func (d *decoder) hash() (h [32]byte) {
	if d.has(len(h)) {
		_, _ = d.xdr.DecodeFixedOpaqueInplace(h[:]) // has rules out an error
	}
	return h
}

func (d *decoder) skip(n int) {
	if d.has(n) {
		_, _ = d.in.Seek(int64(n), io.SeekCurrent) // has rules out an error
	}
}

// length reads the length of a list whose elements take at least size bytes.
func (d *decoder) length(size int) int {
	n := d.word()
	if int64(n)*int64(size) > int64(d.in.Len()) {
		d.fail("a length of %d does not fit in the %d bytes that are left", n, d.in.Len())
		return 0
	}
	return int(n)
}

// entries is length for a list that is kept.
func (d *decoder) entries(size int) int {
	n := d.length(size)
	if d.members += n; d.members > maxEntries {
		d.fail("the XDR lists more than the limit of %d entries", maxEntries)
	}
	return n
}

func (d *decoder) skipOpaque() { d.skip((d.length(1) + 3) &^ 3) }

func (d *decoder) node() string {
	if kind := d.word(); kind != ed25519Key {
		d.fail("unknown public key type %d", kind)
	}
	key := d.hash()
	return strkey.MustEncode(strkey.VersionByteAccountID, key[:])
}
