package scp

import (
	"bytes"
	"errors"
	"fmt"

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

type envelope struct {
	Statement wireStatement
	Signature []byte `xdrmaxsize:"64"`
}

// SwitchFieldName makes pledges an XDR union.
func (pledges) SwitchFieldName() string { return "Type" }

// ArmForSwitch makes pledges an XDR union.
func (pledges) ArmForSwitch(kind int32) (string, bool) {
	if kind < typePrepare || kind > typeNominate {
		return "", false
	}
	return [...]string{"Prepare", "Commit", "Externalize", "Nominate"}[kind], true
}

func marshal[T envelope | wireStatement](value *T) []byte {
	var buf bytes.Buffer
	if _, err := xdr.Marshal(&buf, value); err != nil {
		panic(err) // only a union without its arm fails
	}
	return buf.Bytes()
}

// seal returns the envelope of a statement, signed over the statement's XDR.
func seal(s *wireStatement, sign func([]byte) []byte) []byte {
	return marshal(&envelope{*s, sign(marshal(s))})
}

// A statement is what an envelope says, once it has passed every check.
type statement struct {
	pledges
	from   int // the sender's place on the roster
	slot   uint64
	slices *sliceSet
	named  []string // its values
}

func newStatement(p pledges, from int, slot uint64, set *sliceSet) *statement {
	return &statement{p, from, slot, set, p.values()}
}

// open decodes and checks an envelope.
func (r *roster) open(data []byte) (*statement, error) {
	var env envelope
	n, err := xdr.Unmarshal(bytes.NewReader(data), &env)
	if err != nil {
		return nil, fmt.Errorf("the envelope is malformed: %w", err)
	}
	s := &env.Statement
	from, known := r.byKey[s.NodeID.Ed25519]
	switch {
	case n != len(data):
		return nil, errors.New("bytes follow the envelope")
	case !known || s.NodeID.Type != 0:
		return nil, errors.New("the sender is unknown")
	case !r.verify(r.nodes[from], marshal(s), env.Signature):
		return nil, errors.New("the signature is wrong")
	case r.byHash[s.QuorumSetHash] == nil:
		return nil, errors.New("no quorum set has the hash that the statement names")
	}
	return newStatement(s.Pledges, from, s.SlotIndex, r.byHash[s.QuorumSetHash]), s.Pledges.validate()
}
