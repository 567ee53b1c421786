package audit

import (
	"fmt"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum/format"
)

const whole = fourKeys + "[HISTORY.h]\nget=\"cp /h/{0} {1}\"\n"

func expectFindings(t *testing.T, cases [][2]string) {
	t.Helper()
	for _, c := range cases {
		if got := summary(Lint(lenient(t, c[0]))); got != c[1] {
			t.Errorf("got %q, want %q, from\n%s", got, c[1], c[0])
		}
	}
}

func TestLintFollowsTheOlderParser(t *testing.T) {
	cases := [][2]string{
		{strings.ReplaceAll(whole, "\n", "\r"), "encoding@1"},
		{strings.ReplaceAll(whole, "\n", "\r\r\n"), "encoding@1"},
		{whole + "\x1a", "encoding@5"},
		{"\uFEFF" + whole + "\x00\x00", "encoding@1 encoding@5"},
		{strings.Replace(whole, "<b>", "<b>\u00a0bee", 1), "bad-key@2"},
		{"NODE_NAMES=[\"<b> \u00a0bee\"]\n" + strings.Replace(whole, "<b>", "$bee", 1), "unknown-name@3"},
		{"HISTORY={\nh={get=\"x\"}}\n" + fourKeys, "syntax@1"},
		{"BUCKET_DIR_PATH=\"c:\\etc\"\n" + whole, "syntax@1"},
		{"[QUORUM_SET]\n" + whole, "syntax@2"},
		{"COMMANDS=[\"ll\",\n1]\n" + whole, "wrong-type@2 syntax@2"},
	}
	expectFindings(t, cases)
	for _, c := range cases {
		text := keyMark.ReplaceAllStringFunc(c[0], lintKey)
		if doc, err := format.Read("in", strings.NewReader(text), format.Options{}); err != nil || len(doc.Warnings) == 0 || doc.Nodes[0].QuorumSet.Size() != 4 {
			t.Errorf("%q is not read with a warning: %v", c[0], err)
		}
	}
	expectFindings(t, [][2]string{{strings.ReplaceAll("HTTP_PORT=0x2d6a\nHISTORY.h.get=\"x\"\n"+fourKeys, "\n", "\r\n"), ""}})
}

func TestLintOptionsAndArchives(t *testing.T) {
	expectFindings(t, [][2]string{
		{whole + "[HISTORY.x]\nput=\"cp {0} /x/{1}\"\n[HISTORY.y]\nget=\"\"", "bad-archive@5 bad-archive@7"},
		{fourKeys + "[HISTORY.x]\nget=${GET}", ".placeholder@4"},
		{"HTTP_PORT=1\n" + fourKeys, "?no-archive@0"},
		{"RUN_STANDALONE=true\n" + fourKeys, ""},
		{"HTTP_PORT=1\n" + entry("d", "HIGH", "a", "b", "c"), ""},
		{"FLOOD_SOROBAN_RATE_PER_LEDGER=true\nPREFERRED_PEERS=[1]\nFILTERED_G_ADDRESSES=[\"G\"]\n" + whole, "wrong-type@1 wrong-type@2 bad-key@3"},
		{"FLOOD_OP_RATE_PER_LEDGER=2\nFLOOD_ARB_TX_DAMPING_FACTOR=1.5 # x\nFLOOD_SOROBAN_RATE_PER_LEDGER=0.0\n" + whole, "bad-value@2 bad-value@3"},
		{"WORKER_THREADS=1\nPEER_PORT=65536\nHTTP_PORT=70000\nHISTOGRAM_WINDOW_SIZE=0\nCATCHUP_RECENT=-1\n" + whole, "bad-value@1 bad-value@2 ?bad-value@3 bad-value@4 bad-value@5"},
		{"PEER_FLOOD_READING_CAPACITY=300\nBACKFILL_STELLAR_ASSET_EVENTS=true\n" + whole, "bad-value@1 bad-value@2"},
		{"PEER_FLOOD_READING_CAPACITY=300\nPEER_READING_CAPACITY=${N}\n" + whole, ".placeholder@2"},
		{"MAINTENANCE_ON_STARTUP=true\nALLOW_LOCALHOST_FOR_TESTING=true\nALOW_LOCALHOST_FOR_TESTING=true\n" + whole, "?unknown-option@1 ?unknown-option@3"},
		{"SKIP_HIGH_CRITICAL_VALIDATOR_CHECKS_FOR_TESTING=true\n" + entry("d", "HIGH", "a", "b", "C"), "?unknown-option@1 ?missing-history@14"},
	})
	if f := Lint(lenient(t, "IGNORE_MESAGE_LIMITS_FOR_TESTING=true\n"+whole)); len(f) == 0 || strings.Contains(f[0].Fix, "TESTING") {
		t.Errorf("an option of test builds is suggested: %v", f)
	}
}

func seeded(seed, first, second string) string {
	return "NODE_SEED=" + seed + "\n" + strings.NewReplacer("<a>", first, "<b>", second).Replace(whole)
}

func TestASeedBringsItsName(t *testing.T) {
	expectFindings(t, [][2]string{
		{seeded(`"$FILE:/k"`, "$self", "<b>"), ".placeholder@1 .unknown-name@3"},
		{seeded(`"{{ .Values.seed }}"`, "$me", "<b>"), ".placeholder@1 .unknown-name@3"},
		{seeded(`${SEED}`, "$me", "<b>"), ".placeholder@1 .unknown-name@3"},
		{seeded(`"{{ seed }} me"`, "$me", "<b>"), ".placeholder@1"},
		{seeded(`"${SEED} me"`, "$other", "<b>"), ".placeholder@1 unknown-name@3"},
		{seeded(`"$FILE:/k me"`, "$me", "<b>"), "?bad-value@1 .placeholder@1"},
		{seeded(`"$FILE:/k"`, "$me", "$you"), ".placeholder@1 unknown-name@3 unknown-name@3"},
		{seeded(`"$FILE:/k"`, "$self", "$you"), ".placeholder@1 .unknown-name@3 unknown-name@3"},
		{seeded(`"$FILE:/k"`, "$Bee", "<b> bee"), ".placeholder@1 unknown-name@3"},
		{seeded(`"$SEED"`, "$PEER_KEY", "<b>"), ".placeholder@1 unknown-name@3"},
		{"PREFERRED_PEER_KEYS=[\"$you\"]\n" + seeded(`"$FILE:/k"`, "$me", "<b>"), "unknown-name@1 .placeholder@2 unknown-name@4"},
	})
}

func TestAnEditKeepsFaultsOfBytesAndGuessesNoName(t *testing.T) {
	cfg := corecfg.Of(lenient(t, "PREFERRED_PEER_KEYS=[\"$bee\"]\nNODE_NAMES=[\"<b> bee\"]\n"+seeded(`"$FILE:/k"`, "<a>", "<b>")+"\x1a"))
	text := strings.NewReplacer(" bee", " ant", "/h/", `\e`).Replace(cfg.Text)
	root, err := tomltree.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	var refusals []string
	for _, f := range cfg.Revised(root, text).Faults {
		if f.Weight >= corecfg.Refusal {
			refusals = append(refusals, f.Rule.Name)
		}
	}
	if got := strings.Join(refusals, " "); got != "unknown-name syntax encoding" {
		t.Errorf("got %q", got)
	}
}

func TestLintPassphrases(t *testing.T) {
	for passphrase, want := range map[string]string{
		"Public Global Stellar Network ; September 2015":  "",
		"Test SDF Future Network ; October 2022":          "",
		"Public Global Orchard Network ; September 2015":  "",
		"Standalone Network ; March 2024":                 "",
		"Public Global Stellar Network; September 2015":   "?passphrase@1",
		"Public Global Stellar Network ; September 2015 ": "?passphrase@1",
		"Test SDF Network ; Septmber 2015":                "?passphrase@1",
		"Test SDF Future Network":                         "?passphrase@1",
		"standalone network ; february 2017":              "?passphrase@1",
	} {
		expectFindings(t, [][2]string{{fmt.Sprintf("NETWORK_PASSPHRASE=%q\n", passphrase) + whole, want}})
	}
}

// placed gives three entries of seven lines, with these addresses and archives.
func placed(places ...string) (text string) {
	for i, name := range []string{"a", "b", "c"} {
		text += strings.Replace(entry("d", "HIGH", name), "cp /h/{0} {1}", "curl -sf "+places[2*i+1]+" -o {1}", 1) + fmt.Sprintf("ADDRESS=%q\n", places[2*i])
	}
	return text
}

func TestLintPlaces(t *testing.T) {
	expectFindings(t, [][2]string{
		{placed("a.d", "https://h/a/{0}", "A.d:11625", "https://h/b/{0}", "a.d:1", "http://H/a/{0}"), "?shared-address@14 ?shared-history@20"},
		{placed("${A}", "https://h/?a={0}", "${A}", "https://h/?b={0}", "", "https://h/${C}/{0}"), ""},
	})
	toml := "[[VALIDATORS]]\nPUBLIC_KEY=\"<a>\"\nHOST=\"a.d:11625\"\nHISTORY=\"http://h/a/\"\n" +
		"[[VALIDATORS]]\nPUBLIC_KEY=\"<b>\"\nHOST=\"new.d:11625\"\nHISTORY=\"https://h/new\"\n[[VALIDATORS]]\nPUBLIC_KEY=\"<c>\"\nALIAS=\"C\""
	findings := Lint(lenient(t, placed("a.d", "https://h/a/{0}", "b.d", "https://me:hush@h/b/{0}", "c.d", "https://h/c/{0}")), lenient(t, toml))
	if got := summary(findings); got != "?history-mismatch@13 ?address-mismatch@14" || strings.Contains(fmt.Sprint(findings), "hush") {
		t.Errorf("got %v", findings)
	}
}

func TestLintAStellarTOML(t *testing.T) {
	const v, first = "[[VALIDATORS]]\n", "VERSION=\"2.0.0\"\n[[VALIDATORS]]\nPUBLIC_KEY=\"<a>\"\n"
	const fields = "ALIAS=\"a-1\"\nHOST=\"192.0.2.1:11625\"\nHISTORY=\"s3://h/a\"\n"
	expectFindings(t, [][2]string{
		{first + fields, ""},
		{first + fields + v + "PUBLIC_KEY=\"<a>\"\n" + fields, "duplicate-key@8 ?duplicate-name@9 ?shared-address@10 ?shared-history@11"},
		{first + "ALIAS=\"A 1\"\nHOST=\"https://a.d\"\nHISTORY=\"h/a\"", "?sep1@4 ?sep1@5 ?sep1@6"},
		{first + "HOST=\"a.d\"\nHISTROY=\"x\"\nCOLOUR=\"x\"", ".sep1@4 ?unknown-field@5"},
		{first + "HOST=1\n" + v + "PUBLIC_KEY=\"GABC\"\n" + v + "ALIAS=\"c1\"", "wrong-type@4 bad-key@6 ?missing-field@7"},
		{"NETWORK_PASSPHRASE=\"Test SDF Network\"\n" + first, "?passphrase@1"},
	})
	broken := lenient(t, first+v+"PUBLIC_KEY=\"GABC\"")
	if got := summary(Lint(lenient(t, whole), broken)); got != "bad-key@5" {
		t.Errorf("beside a config: %q", got)
	}
	if _, err := format.Merge(broken); err == nil {
		t.Error("a stellar.toml that lost an entry was merged")
	}
}

func TestAConfigThatLacksFieldsIsNoStellarTOML(t *testing.T) {
	const keyed = "[[VALIDATORS]]\nPUBLIC_KEY=\"<a>\"\n"
	for text, want := range map[string]format.Format{
		"VERSION=\"2.0.0\"\n" + keyed:     format.StellarTOML,
		keyed + "HISTORY=\"https://h/a\"": format.StellarTOML,
		keyed:                             format.CoreConfig,
		"HTTP_PORT=1\n" + keyed + "HISTORY=\"https://h/a\"":  format.CoreConfig,
		keyed + "NAME=\"a\"\nHISTORY=\"https://h/a\"":        format.CoreConfig,
		"VERSION=\"1\"\n" + keyed + "HISTORY=\"cp {0} {1}\"": format.CoreConfig,
	} {
		if got := lenient(t, text).Format; got != want {
			t.Errorf("%q is taken for %s", text, got)
		}
	}
}
