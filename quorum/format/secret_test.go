package format

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stellar/go-stellar-sdk/strkey"
)

func rfcSeed() string {
	raw, _ := hex.DecodeString("9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60")
	return strkey.MustEncode(strkey.VersionByteSeed, raw)
}

// shown is everything that reading text could put before a user.
func shown(text string, lenient bool) string {
	doc, err := Read("in", strings.NewReader(text), Options{Lenient: lenient, Fields: []string{"name"}})
	if err != nil {
		return err.Error()
	}
	all, _ := json.Marshal(doc)
	return string(all)
}

func checkHidden(t *testing.T, secret, text string) {
	t.Helper()
	for _, lenient := range []bool{false, true} {
		out := strings.ToUpper(shown(text, lenient))
		for i := 0; i+6 <= len(secret); i++ {
			if strings.Contains(out, secret[i:i+6]) {
				t.Fatalf("part of the seed shows in\n%s\nfrom\n%s", out, text)
			}
		}
	}
}

func TestSeedInAnyPlaceStaysHidden(t *testing.T) {
	secret := seed("secret")
	for _, s := range samples {
		text := withKeys(s.text)
		for i := range len(text) {
			checkHidden(t, secret, text[:i]+secret+text[i:])
		}
		for _, spelling := range []string{secret, strings.ToLower(secret), secret[:50]} {
			for _, old := range []string{key("a"), key("b"), `a"`, `b"`} {
				quote := old[len(strings.TrimSuffix(old, `"`)):]
				checkHidden(t, secret, strings.ReplaceAll(text, old, spelling+quote))
			}
		}
	}
	wantError(t, `[{"publicKey":"`+secret+`"}]`, "secret seed, not a public key")
	wantError(t, "[QUORUM_SET]\nVALIDATORS=[\""+secret+" me\"]", "secret seed, not a public key")
}

func TestDamagedSeedLineStaysHidden(t *testing.T) {
	secret := seed("secret")
	line := fmt.Sprintf("NODE_SEED=\"%s self\"\n", secret)
	rest := withKeys("[QUORUM_SET]\nVALIDATORS=[\"$self\", \"<a>\"]\n")
	for i := range len(line) {
		checkHidden(t, secret, line[:i]+line[i+1:]+rest)
		checkHidden(t, secret, line[:i])
		for _, slip := range []string{`"`, "'", " ", "\n", `\`, "=", "#", "0", "\xe9", "\"\n", "$"} {
			checkHidden(t, secret, line[:i]+slip+line[i:]+rest)
			checkHidden(t, secret, rest+line[:i]+slip+line[i:])
		}
	}
}

func TestLoginWithoutSchemeStaysHidden(t *testing.T) {
	entry := withKeys("[[VALIDATORS]]\nNAME=\"a\"\nHOME_DOMAIN=\"a.example\"\nQUALITY=\"MEDIUM\"\nPUBLIC_KEY=\"<a>\"\n")
	for _, field := range []string{
		`HISTORY="curl -sf ops:sesame@a.example/{0} -o {1}"`, `ADDRESS="ops:sesame@a.example"`, `ADDRESS="tcp://ops:sesame@a.example"`,
	} {
		checkHidden(t, "SESAME", entry+field)
	}
}
