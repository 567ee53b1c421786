package cli

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stellar/go-stellar-sdk/strkey"
)

func TestSeedAsArgument(t *testing.T) {
	seed := strkey.MustEncode(strkey.VersionByteSeed, bytes.Repeat([]byte{7}, 32))
	for _, arg := range []string{seed, strings.ToLower(seed), "--output=" + seed, "a," + seed} {
		if err := refuseSeeds([]string{"check", arg}); err == nil || strings.Contains(strings.ToUpper(err.Error()), seed[4:20]) {
			t.Errorf("%.10s: %v", arg, err)
		}
	}
}
