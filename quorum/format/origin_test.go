package format_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

const (
	originKeyA = "GCGB2S2KGYARPVIA37HYZXVRM2YZUEXA6S33ZU5BUDC6THSB62LZSTYH"
	originKeyB = "GCM6QMP3DLRPTAZW2UZPCPX2LF3SXWXKPMP3GKFZBDSF3QZGV2G5QSTK"
)

const faultyConfig = `DATABASE="mysql://user:hunter2@db"
PEER_PORT=0
KNOWN_PEERS=["tcp://user:hunter2@peer", "a b"]
[[HOME_DOMAINS]]
HOME_DOMAIN="a.example"
QUALITY="low"
[[VALIDATORS]]
NAME="line 1"
HOME_DOMAIN="a.example"
PUBLIC_KEY="` + originKeyA + `"
QUALITY="low"
[[VALIDATORS]]
NAME="line 2"
HOME_DOMAIN="a.example"
PUBLIC_KEY="` + originKeyB + `"
QUALITY="LOW"
`

// inConfigMap puts a text at line 7 of a manifest.
func inConfigMap(key, text string) string {
	head := "apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: core\ndata:\n  " + key + ": |\n    "
	return head + strings.ReplaceAll(strings.TrimSuffix(text, "\n"), "\n", "\n    ") + "\n"
}

func readLeniently(t *testing.T, text string) *format.Document {
	t.Helper()
	doc, err := format.Read("in", strings.NewReader(text), format.Options{Lenient: true})
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func faultIdentities(t *testing.T, text string) (all []string) {
	t.Helper()
	for _, f := range corecfg.Of(readLeniently(t, text)).Faults {
		all = append(all, fmt.Sprint(f.Rule.Name, "|", f.Subject, "|", f.State))
	}
	slices.Sort(all)
	return all
}

func TestAFaultKeepsItsIdentity(t *testing.T) {
	want := []string{
		"bad-quality|HOME_DOMAINS[a.example].QUALITY|low",
		"bad-quality|VALIDATORS[line 1].QUALITY|",
		"bad-quality|VALIDATORS[line 1].QUALITY|low",
		"bad-quality|VALIDATORS[line 2].QUALITY|",
		"bad-value|DATABASE|",
		"bad-value|KNOWN_PEERS[A]|a b",
		"bad-value|KNOWN_PEERS[TCP://PEER]|tcp://peer",
		"bad-value|PEER_PORT|0",
		"no-archive|HISTORY|",
	}
	for name, text := range map[string]string{
		"as it is":      faultyConfig,
		"moved down":    "# one\n\n" + faultyConfig,
		"with an entry": strings.Replace(faultyConfig, "[[HOME", "[[HOME_DOMAINS]]\nHOME_DOMAIN=\"b\"\nQUALITY=\"LOW\"\n[[HOME", 1),
		"wrapped":       inConfigMap("stellar-core.cfg", faultyConfig),
	} {
		if got := faultIdentities(t, text); !slices.Equal(got, want) {
			t.Errorf("%s: %q", name, got)
		}
	}
	mended := strings.Replace(faultyConfig, originKeyA+"\"\nQUALITY=\"low", originKeyA+"\"\nQUALITY=\"LOW", 1)
	if got := faultIdentities(t, mended); !slices.Equal(got, slices.Delete(want, 2, 3)) {
		t.Errorf("with one slip mended: %q", got)
	}
}

func TestAnInnerTextCitesTheOuterLinesAndKeepsItsNames(t *testing.T) {
	for _, c := range []struct{ key, text, want string }{
		{"stellar-core.cfg", faultyConfig, "line 17: line 1 has a QUALITY, and so has its home domain on line 10"},
		{"stellar-core.cfg", "[QUORUM_SET]\nVALIDATORS=[]\n\"line 1\"=1\n\"line 1\"=2\n", `"line 1" is already defined on line 9`},
		{"net.toml", "quorate = 1\n[nodes.a]\ntrusts = { threshold = 2, members = [\"a\"] }\n", "line 9: this set needs 2 of 1"},
	} {
		doc, err := format.Read("in", strings.NewReader(inConfigMap(c.key, c.text)), format.Options{})
		said := fmt.Sprint(err)
		if err == nil {
			said = strings.Join(doc.Warnings, "\n")
		}
		if !strings.Contains(said, c.want) {
			t.Errorf("%q is not in %q", c.want, said)
		}
	}
}

func TestKindOfADocumentThatWasBuilt(t *testing.T) {
	nodes := []quorum.Node{{ID: "a", QuorumSet: &quorum.Set{Threshold: 1, Validators: []string{"a"}}}}
	for _, c := range []struct {
		doc  format.Document
		want format.Kind
	}{
		{format.Document{Format: format.CoreJSON, Self: "a", Nodes: nodes}, format.KindReport},
		{format.Document{Format: format.CoreJSON, Nodes: nodes}, format.KindSnapshot},
		{format.Document{Format: format.StellarTOML, Self: "a", Nodes: nodes}, format.KindPublished},
		{format.Document{Self: "a", Nodes: nodes}, format.KindConfig},
		{format.Document{Nodes: []quorum.Node{{ID: "a"}}}, format.KindNames},
	} {
		if got := c.doc.Kind(); got != c.want {
			t.Errorf("%+v is of kind %d, want %d", c.doc, got, c.want)
		}
	}
}

func TestABrokenArchiveIsKeptUntilALaterScanClearsIt(t *testing.T) {
	const flag = "historyArchiveHasError"
	scan := func(rest string) *format.Document { return readLeniently(t, `[{"publicKey":"a"`+rest+`}]`) }
	broken := scan(`,"` + flag + `":true`)
	for later, want := range map[string]string{"": "true", `,"` + flag + `":false`: "false", `,"` + flag + `":true`: "true"} {
		net, err := format.Merge(broken, scan(later))
		if err != nil {
			t.Fatal(err)
		}
		if got := net.Node(0).Fields[flag]; got != want {
			t.Errorf("after %q the flag is %q, want %q", later, got, want)
		}
	}
}
