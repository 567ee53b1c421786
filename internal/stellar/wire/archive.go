package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/quorate/quorate/quorum"
)

// maxRecord limits one record, whatever length it claims.
const maxRecord = 128 << 20

// Records yields the XDR records of a history archive file that has already
// been decompressed. The caller may keep each one. An error ends the sequence.
func Records(r io.Reader) iter.Seq2[[]byte, error] {
	return func(yield func([]byte, error) bool) {
		for n := 1; ; n++ {
			var mark [4]byte
			var record []byte
			_, err := io.ReadFull(r, mark[:])
			if errors.Is(err, io.EOF) {
				return
			}
			if err == nil {
				record, err = readRecord(r, binary.BigEndian.Uint32(mark[:]))
			}
			if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
				err = errors.New("the file ends inside it; is it truncated?")
			}
			if err != nil {
				yield(nil, fmt.Errorf("record %d: %w", n, err))
				return
			}
			if !yield(record, nil) {
				return
			}
		}
	}
}

func readRecord(r io.Reader, mark uint32) ([]byte, error) {
	size := int64(mark &^ (1 << 31))
	switch {
	case mark>>31 == 0:
		return nil, errors.New("it has no record mark; is this a history archive file?")
	case size > maxRecord:
		return nil, fmt.Errorf("its length of %d bytes is over the limit of %d MiB", size, maxRecord>>20)
	}
	// The buffer grows with the bytes that arrive, not with the claimed length.
	buf := bytes.NewBuffer(make([]byte, 0, min(size, 64<<10)+bytes.MinRead))
	_, err := io.CopyN(buf, r, size)
	return buf.Bytes(), err
}

// An SCPRecord is one ledger's entry in an archive's scp file.
type SCPRecord struct {
	Ledger  uint32
	Sets    []quorum.Set // a sender may also use a set from an earlier record
	Senders []Sender
}

// A Sender is a node that sent a statement, and the set that it named.
type Sender struct {
	Node    string
	SetHash [32]byte
}

// DecodeSCPRecord reads one record of an scp file. Signatures are not checked.
func DecodeSCPRecord(data []byte) (*SCPRecord, error) {
	d, rec := newDecoder(data), &SCPRecord{}
	if version := d.word(); version != 0 {
		d.fail("unknown SCP history version %d", version)
	}
	for n := d.entries(12); n > 0 && d.err == nil; n-- {
		rec.Sets = append(rec.Sets, d.set(Live, 0))
	}
	rec.Ledger = d.word()
	for n := d.entries(80); n > 0 && d.err == nil; n-- {
		rec.Senders = append(rec.Senders, d.envelope())
	}
	if err := d.end(); err != nil {
		return nil, err
	}
	return rec, nil
}

// The live network's statement types.
const (
	prepare = iota
	confirm
	externalize
	nominate
)

func (d *decoder) envelope() Sender {
	s := Sender{Node: d.node()}
	d.skip(8) // the slot
	ballot := func() {
		d.skip(4)
		d.skipOpaque()
	}
	switch kind := d.word(); kind {
	case prepare:
		s.SetHash = d.hash()
		ballot()
		for range 2 { // prepared and preparedPrime
			if present := d.word(); present == 1 {
				ballot()
			} else if present != 0 {
				d.fail("an optional ballot is marked %d, not 0 or 1", present)
			}
		}
		d.skip(2 * 4)
	case confirm:
		ballot()
		d.skip(3 * 4)
		s.SetHash = d.hash()
	case externalize:
		ballot()
		d.skip(4)
		s.SetHash = d.hash()
	case nominate:
		s.SetHash = d.hash()
		for range 2 { // votes and accepted
			for n := d.length(4); n > 0 && d.err == nil; n-- {
				d.skipOpaque()
			}
		}
	default:
		d.fail("unknown statement type %d", kind)
	}
	d.skipOpaque() // the signature
	return s
}
