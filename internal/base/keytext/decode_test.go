package keytext

import (
	"bytes"
	"crypto/sha256"
	"testing"

	"github.com/stellar/go-stellar-sdk/strkey"
)

func TestDecodeAgreesWithTheSDK(t *testing.T) {
	check := func(s string) {
		want, err := strkey.Decode(strkey.VersionByteAccountID, s)
		if got, ok := Decode(s); ok != (err == nil && len(want) == 32) || ok && !bytes.Equal(got[:], want) {
			t.Fatalf("%q: got %x and %t, want %x and %v", s, got, ok, want, err)
		}
	}
	for i := range 256 {
		raw := sha256.Sum256([]byte{byte(i)})
		key := strkey.MustEncode(strkey.VersionByteAccountID, raw[:])
		check(key)
		check(strkey.MustEncode(strkey.VersionByteSeed, raw[:]))
		for at := range key {
			check(key[:at])
			check(key[:at] + string([]byte{byte(i)}) + key[at+1:])
		}
	}
}
