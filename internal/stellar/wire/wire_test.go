package wire

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"reflect"
	"strings"
	"testing"

	sdk "github.com/stellar/go-stellar-sdk/xdr"
	xdr "github.com/stellar/go-xdr/xdr3"

	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// The draft's types, field for field.
type (
	publicKey struct {
		Type    int32
		Ed25519 [32]byte
	}
	scpSlices2 struct {
		Threshold  uint32
		Validators []publicKey
	}
	scpSlices1 struct {
		Threshold  uint32
		Validators []publicKey
		InnerSets  []scpSlices2
	}
	scpSlices struct {
		Threshold  uint32
		Validators []publicKey
		InnerSets  []scpSlices1
	}
)

func draftSlices(s *quorum.Set) scpSlices {
	keys := func(s quorum.Set) (out []publicKey) {
		for _, id := range s.Validators {
			out = append(out, publicKey{Ed25519: quorum.Key(id)})
		}
		return out
	}
	top := scpSlices{Threshold: uint32(s.Threshold), Validators: keys(*s)}
	for _, a := range s.InnerSets {
		one := scpSlices1{Threshold: uint32(a.Threshold), Validators: keys(a)}
		for _, b := range a.InnerSets {
			one.InnerSets = append(one.InnerSets, scpSlices2{uint32(b.Threshold), keys(b)})
		}
		top.InnerSets = append(top.InnerSets, one)
	}
	return top
}

func sdkNode(id string) sdk.NodeId {
	key := sdk.Uint256(quorum.Key(id))
	return sdk.NodeId{Ed25519: &key}
}

func sdkSet(s *quorum.Set) sdk.ScpQuorumSet {
	out := sdk.ScpQuorumSet{Threshold: sdk.Uint32(s.Threshold)}
	for _, id := range s.Validators {
		out.Validators = append(out.Validators, sdkNode(id))
	}
	for i := range s.InnerSets {
		out.InnerSets = append(out.InnerSets, sdkSet(&s.InnerSets[i]))
	}
	return out
}

func TestLayoutsMatchTheirDefinitions(t *testing.T) {
	depths := map[int]int{}
	for seed := range uint64(200) {
		for _, node := range testkit.Random(seed, 8).Nodes() {
			s := node.QuorumSet
			if s == nil {
				continue
			}
			depths[s.Depth()]++
			live, _ := sdkSet(s).MarshalBinary()
			checkLayout(t, Live, s, live)
			if s.Depth() > DraftDepth {
				if _, err := Draft.Hash(s); err == nil {
					t.Fatalf("the draft encoded %v", s)
				}
				continue
			}
			var draft bytes.Buffer
			if _, err := xdr.Marshal(&draft, draftSlices(s)); err != nil {
				t.Fatal(err)
			}
			checkLayout(t, Draft, s, draft.Bytes())
			if bytes.Equal(live, draft.Bytes()) != (s.Depth() < 2) {
				t.Fatalf("the layouts should differ exactly from depth 2: %v", s)
			}
		}
	}
	if len(depths) < 4 {
		t.Errorf("depths covered: %v", depths)
	}
}

func checkLayout(t *testing.T, l Layout, s *quorum.Set, want []byte) {
	t.Helper()
	if hash, err := l.Hash(s); err != nil || hash != sha256.Sum256(want) {
		t.Fatalf("layout %d encodes %v wrongly (%v)", l, s, err)
	}
	if back, err := l.Decode(want); err != nil || back.Hash() != s.Hash() {
		t.Fatalf("layout %d decodes %v as %v (%v)", l, s, back, err)
	}
}

func TestDecodeRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"00000001":                         "truncated",
		"0000000180000000":                 "a length of 2147483648",
		"00000001000000000000000000000000": "4 bytes follow",
		"000000010000000100000007" + strings.Repeat("00", 36): "key type 7",
		strings.Repeat("000000010000000000000001", 5000):      "more than 16 levels",
	} {
		data, _ := hex.DecodeString(text)
		if _, err := Live.Decode(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRecords(t *testing.T) {
	for input, want := range map[string]string{
		"":                                    "",
		"\x80\x00\x00\x02ab\x80\x00\x00\x01c": "ab|c|",
		"\x80\x00\x00\x02ab\x80\x00":          "ab|record 2: the file ends inside it; is it truncated?",
		"\x80\x00\x00\x02":                    "record 1: the file ends inside it; is it truncated?",
		"\xff\xff\xff\xff":                    "record 1: its length of 2147483647 bytes is over the limit of 128 MiB",
		"text":                                "record 1: it has no record mark; is this a history archive file?",
	} {
		got := ""
		for record, err := range Records(strings.NewReader(input)) {
			if err != nil {
				got += err.Error()
			} else {
				got += string(record) + "|"
			}
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", input, got, want)
		}
	}
}

// everyStatement is a record with one statement of each type, in which the
// statement of type i names a hash that starts with i+1.
func everyStatement(t testing.TB) []byte {
	ballot := sdk.ScpBallot{Counter: 3, Value: []byte("value")}
	entry := sdk.ScpHistoryEntryV0{QuorumSets: []sdk.ScpQuorumSet{sdkSet(&quorum.Set{Threshold: 1, Validators: []string{"a"}})}}
	entry.LedgerMessages.LedgerSeq = 9
	for _, pledges := range []sdk.ScpStatementPledges{
		{Type: prepare, Prepare: &sdk.ScpStatementPrepare{QuorumSetHash: sdk.Hash{1}, Ballot: ballot, PreparedPrime: &ballot}},
		{Type: confirm, Confirm: &sdk.ScpStatementConfirm{QuorumSetHash: sdk.Hash{2}, Ballot: ballot}},
		{Type: externalize, Externalize: &sdk.ScpStatementExternalize{CommitQuorumSetHash: sdk.Hash{3}, Commit: ballot}},
		{Type: nominate, Nominate: &sdk.ScpNomination{QuorumSetHash: sdk.Hash{4}, Votes: []sdk.Value{{1}, {2, 3}}}},
	} {
		entry.LedgerMessages.Messages = append(entry.LedgerMessages.Messages,
			sdk.ScpEnvelope{Statement: sdk.ScpStatement{NodeId: sdkNode("a"), Pledges: pledges}, Signature: make([]byte, 64)})
	}
	data, err := sdk.ScpHistoryEntry{V0: &entry}.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestSCPRecord(t *testing.T) {
	rec, err := DecodeSCPRecord(everyStatement(t))
	if err != nil {
		t.Fatal(err)
	}
	a := sdk.AccountId(sdkNode("a")).Address()
	want := &SCPRecord{9, []quorum.Set{{Threshold: 1, Validators: []string{a}}},
		[]Sender{{a, [32]byte{1}}, {a, [32]byte{2}}, {a, [32]byte{3}}, {a, [32]byte{4}}}}
	if !reflect.DeepEqual(rec, want) {
		t.Errorf("got %v, want %v", rec, want)
	}
}

func FuzzDecode(f *testing.F) {
	deep, _ := Draft.Encode(&quorum.Set{Threshold: 1, InnerSets: []quorum.Set{{InnerSets: []quorum.Set{{Validators: []string{"a"}}}}}})
	f.Add(deep)
	f.Add(everyStatement(f))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, l := range []Layout{Draft, Live} {
			if s, err := l.Decode(data); err == nil {
				if again, err := l.Encode(s); err != nil || len(again) != len(data) {
					t.Fatalf("%v encodes as %x (%v)", s, again, err)
				}
			}
		}
		if _, err := DecodeSCPRecord(data); err == nil {
			if err := sdk.SafeUnmarshal(data, new(sdk.ScpHistoryEntry)); err != nil && !strings.Contains(err.Error(), "padding") && !strings.Contains(err.Error(), "Signature") {
				t.Fatalf("accepted a record that the SDK refuses: %v", err)
			}
		}
		size := 0
		for record, err := range Records(bytes.NewReader(data)) {
			if err == nil {
				size += len(record)
			}
		}
		if size > len(data) {
			t.Fatal("the records are longer than the file")
		}
	})
}
