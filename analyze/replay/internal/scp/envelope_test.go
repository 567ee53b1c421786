package scp

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/quorum"
)

func TestEnvelopeLayout(t *testing.T) {
	head := "00000000" + "aa" + strings.Repeat("00", 31) + "0000000000000007" + "bb" + strings.Repeat("00", 31)
	for text, body := range map[string]string{
		"prepare 5x":                    "00000000 00000005 00000001 78000000 00000000 00000000 00000000 00000000",
		"prepare 5x p=4y a=1 h=3 c=2":   "00000000 00000005 00000001 78000000 00000001 00000004 00000001 79000000 00000001 00000003 00000002",
		"commit 5x p=4 h=3 c=2":         "00000001 00000005 00000001 78000000 00000004 00000003 00000002",
		"externalize 2x h=3":            "00000002 00000002 00000001 78000000 00000003",
		"nominate voted=x,y accepted=z": "00000003 00000002 00000001 78000000 00000001 79000000 00000001 00000001 7a000000",
	} {
		statement := head + strings.ReplaceAll(body, " ", "")
		got := seal(&wireStatement{nodeID{Ed25519: [32]byte{0xaa}}, 7, [32]byte{0xbb}, parse(text)}, func(payload []byte) []byte {
			if hex.EncodeToString(payload) != statement {
				t.Errorf("%s: signed %x", text, payload)
			}
			return []byte{1, 2}
		})
		if want := statement + "00000002" + "01020000"; hex.EncodeToString(got) != want {
			t.Errorf("%s:\n got %x\nwant %s", text, got, want)
		}
	}
}

func TestBadEnvelopesAreDropped(t *testing.T) {
	net := example(t, "four")
	key := func(v int) ed25519.PrivateKey { return ed25519.NewKeyFromSeed(bytes.Repeat([]byte{byte(v)}, 32)) }
	r := newRoster(net, net.All(), func(v int, payload, signature []byte) bool {
		return ed25519.Verify(ed25519.PublicKey(key(v)[32:]), payload, signature)
	})
	hash := r.publish(net.Node(0).QuorumSet).hash
	sealed := func(id string, signer int, hash [32]byte, text string) []byte {
		return seal(&wireStatement{nodeID{Ed25519: quorum.Key(id)}, 1, hash, parse(text)}, func(p []byte) []byte { return ed25519.Sign(key(signer), p) })
	}
	good := sealed("b", 1, hash, "prepare 2x p=1y")
	if s, err := r.open(good); err != nil || s.from != 1 || *s.Prepare.Prepared != (ballot{1, "y"}) {
		t.Fatalf("got %+v, %v", s, err)
	}
	bad := [][]byte{
		append(slices.Clone(good), 0, 0, 0, 0),
		sealed("b", 2, hash, "prepare 1x"),
		sealed("stranger", 1, hash, "prepare 1x"),
		sealed("b", 1, [32]byte{}, "prepare 1x"),
		sealed("b", 1, hash, "prepare 0x"),
		sealed("b", 1, hash, "nominate"),
		sealed("b", 1, hash, "nominate voted=y,x"),
		sealed("b", 1, hash, "nominate voted=x accepted=x"),
	}
	for i := range good {
		flipped := slices.Clone(good)
		flipped[i] ^= 0x41
		bad = append(bad, good[:i], flipped)
	}
	for _, data := range bad {
		if _, err := r.open(data); err == nil {
			t.Errorf("opened %x", data)
		}
	}
}

func TestSlicesHash(t *testing.T) {
	net := example(t, "four")
	r := newRoster(net, net.All(), anySignature)
	nested := func(levels int) *quorum.Set {
		set := quorum.Set{Threshold: 2, Validators: []string{"a", "a"}}
		for range levels {
			set = quorum.Set{Threshold: 2, Validators: []string{"a"}, InnerSets: []quorum.Set{set}}
		}
		return &set
	}
	key := quorum.Key("a")
	a := "00000000" + hex.EncodeToString(key[:])
	level := "00000002" + "00000001" + a + "00000001"
	if want := sha256.Sum256(must(hex.DecodeString(level + level + "00000002" + "00000002" + a + a))); r.publish(nested(2)).hash != want {
		t.Error("two levels below the top are not hashed as SCPSlices")
	}
	if r.publish(nested(3)).hash != nested(3).Hash() {
		t.Error("a deeper set is not hashed as the live network does")
	}
}
