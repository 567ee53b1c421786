package scp

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	xdr "github.com/stellar/go-xdr/xdr3"
)

// The draft's XDR. Go strings stand for opaque values, which encode alike.

type nodeID struct {
	Type    int32 // 0, for Ed25519
	Ed25519 [32]byte
}

type wireStatement struct {
	NodeID        nodeID
	SlotIndex     uint64
	QuorumSetHash [32]byte
	Pledges       pledges
}

const (
	maxSignature = 64 // bytes
	maxRecent    = 32 // pledges that a roster remembers
)

// SwitchFieldName makes pledges an XDR union.
func (pledges) SwitchFieldName() string { return "Type" }

// ArmForSwitch makes pledges an XDR union.
func (pledges) ArmForSwitch(kind int32) (string, bool) {
	if kind < typePrepare || kind > typeNominate {
		return "", false
	}
	return [...]string{"Prepare", "Commit", "Externalize", "Nominate"}[kind], true
}

// appendTo writes what package xdr would, without its cost in reflection.
func (s *wireStatement) appendTo(b []byte) []byte {
	b = appendWords(b, uint32(s.NodeID.Type))
	b = append(b, s.NodeID.Ed25519[:]...)
	b = binary.BigEndian.AppendUint64(b, s.SlotIndex)
	b = append(b, s.QuorumSetHash[:]...)
	return s.Pledges.appendTo(b)
}

func (p *pledges) appendTo(b []byte) []byte {
	b = appendWords(b, uint32(p.Type))
	switch p.Type {
	case typePrepare:
		m := p.Prepare
		b = m.Ballot.appendTo(b)
		if m.Prepared == nil {
			b = appendWords(b, 0)
		} else {
			b = m.Prepared.appendTo(appendWords(b, 1))
		}
		return appendWords(b, m.ACounter, m.HCounter, m.CCounter)
	case typeCommit:
		m := p.Commit
		return appendWords(m.Ballot.appendTo(b), m.PreparedCounter, m.HCounter, m.CCounter)
	case typeExternalize:
		return appendWords(p.Externalize.Commit.appendTo(b), p.Externalize.HCounter)
	}
	for _, values := range [...][]string{p.Nominate.Voted, p.Nominate.Accepted} {
		b = appendWords(b, uint32(len(values)))
		for _, x := range values {
			b = appendOpaque(b, x)
		}
	}
	return b
}

func (b ballot) appendTo(out []byte) []byte {
	return appendOpaque(appendWords(out, b.Counter), b.Value)
}

func appendWords(b []byte, words ...uint32) []byte {
	for _, w := range words {
		b = binary.BigEndian.AppendUint32(b, w)
	}
	return b
}

func appendOpaque[T string | []byte](b []byte, data T) []byte {
	b = appendWords(b, uint32(len(data)))
	b = append(b, data...)
	return append(b, "\x00\x00\x00"[:-len(data)&3]...)
}

// seal returns the envelope of a statement, signed over the statement's XDR.
func seal(s *wireStatement, sign func([]byte) []byte) []byte {
	payload := s.appendTo(make([]byte, 0, 192))
	return appendOpaque(payload, sign(payload))
}

// A statement is what an envelope says, once it has passed every check.
type statement struct {
	pledges
	from   int // the sender's place on the roster
	slot   uint64
	slices *sliceSet
	named  []string // its values
	said   string   // its pledges in XDR, which is equal just where they are
}

func newStatement(p pledges, from int, slot uint64, set *sliceSet) *statement {
	return &statement{p, from, slot, set, p.values(), string(p.appendTo(make([]byte, 0, 64)))}
}

// headSize is the length of a statement up to its pledges.
const headSize = 4 + 32 + 8 + 32

// open decodes and checks an envelope.
func (r *roster) open(data []byte) (*statement, error) {
	if len(data) < headSize {
		return nil, errors.New("the envelope is cut short")
	}
	s, err := r.readPledges(data[headSize:])
	if err != nil {
		return nil, err
	}
	payload, rest := data[:headSize+len(s.said)], data[headSize+len(s.said):]
	signature, n, err := xdr.NewDecoder(bytes.NewReader(rest)).DecodeOpaque(maxSignature)
	if err != nil {
		return nil, fmt.Errorf("the envelope is malformed: %w", err)
	}
	from, known := r.byKey[[32]byte(data[4:])]
	s.from, s.slot, s.slices = from, binary.BigEndian.Uint64(data[36:]), r.byHash[[32]byte(data[44:])]
	switch {
	case n != len(rest):
		return nil, errors.New("bytes follow the envelope")
	case !known || binary.BigEndian.Uint32(data) != 0: // the type of an Ed25519 key
		return nil, errors.New("the sender is unknown")
	case !r.verify(r.nodes[from], payload, signature):
		return nil, errors.New("the signature is wrong")
	case s.slices == nil:
		return nil, errors.New("no quorum set has the hash that the statement names")
	}
	return &s, nil
}

// readPledges returns a statement with the valid pledges that data begins with. Most nodes
// say what another has just said. No XDR of a type begins with another of that type, so
// data that begins with pledges read before needs no decoding.
func (r *roster) readPledges(data []byte) (statement, error) {
	for _, s := range slices.Backward(r.recent) {
		if len(data) >= len(s.said) && string(data[:len(s.said)]) == s.said {
			return *s, nil
		}
	}
	var p pledges
	if _, err := xdr.Unmarshal(bytes.NewReader(data), &p); err != nil {
		return statement{}, fmt.Errorf("the envelope is malformed: %w", err)
	}
	if err := p.validate(); err != nil {
		return statement{}, err
	}
	s := newStatement(p, 0, 0, nil)
	r.recent = append(r.recent[max(0, len(r.recent)-maxRecent):], s)
	return *s, nil
}
