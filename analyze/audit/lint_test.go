package audit

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math/bits"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stellar/go-stellar-sdk/strkey"

	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum/format"
)

func lintKey(name string) string {
	raw := sha256.Sum256([]byte(name))
	return strkey.MustEncode(strkey.VersionByteAccountID, raw[:])
}

var keyMark = regexp.MustCompile(`<\w+>`)

// lenient reads text in which each <name> stands for a key.
func lenient(t testing.TB, text string) *format.Document {
	t.Helper()
	text = keyMark.ReplaceAllStringFunc(text, func(m string) string { return lintKey(m[1 : len(m)-1]) })
	doc, err := format.Read("in", strings.NewReader(text), format.Options{Lenient: true})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return doc
}

// summary writes an error as "rule@line", a warning with "?" and a note with ".".
func summary(findings []Finding) string {
	var parts []string
	for _, f := range findings {
		if f.Rule == "missing-field" && f.Severity == Note {
			continue // most cases here are watchers that leave out THRESHOLD_PERCENT
		}
		parts = append(parts, fmt.Sprintf("%s%s@%d", []string{".", "?", ""}[f.Severity], f.Rule, f.Line))
	}
	return strings.Join(parts, " ")
}

// entry is a [[VALIDATORS]] entry of six lines. A name in upper case has no archive.
func entry(domain, quality string, names ...string) (text string) {
	for _, name := range names {
		rating, history := fmt.Sprintf("QUALITY=%q", quality), `HISTORY="cp /h/{0} {1}"`
		if quality == "" {
			rating = ""
		}
		if name == strings.ToUpper(name) {
			history = ""
		}
		text += fmt.Sprintf("[[VALIDATORS]]\nNAME=%q\nPUBLIC_KEY=\"<%s>\"\nHOME_DOMAIN=%q\n%s\n%s\n", name, name, domain, rating, history)
	}
	return text
}

const (
	fourKeys    = "[QUORUM_SET]\nVALIDATORS=[\"<a>\",\"<b>\",\"<c>\",\"<d>\"]\n"
	threeKeys   = "[QUORUM_SET]\nVALIDATORS=[\"<a>\",\"<b>\",\"<c>\"]\n"
	asValidator = "NODE_IS_VALIDATOR=true\nNODE_HOME_DOMAIN=\"d\"\n"
)

func domain(name, quality string) string {
	return fmt.Sprintf("[[HOME_DOMAINS]]\nHOME_DOMAIN=%q\nQUALITY=%q\n", name, quality)
}

func ruleCases() [][2]string {
	abc := entry("d", "HIGH", "a", "b", "c")
	var many []string
	for i := range 1001 {
		many = append(many, fmt.Sprintf(`"<k%d>"`, i))
	}
	sorted := func(order func([]string)) string {
		doc, _ := format.Read("", strings.NewReader(keyMark.ReplaceAllStringFunc(abc, func(m string) string { return lintKey(m[1:2]) })), format.Options{})
		keys := doc.Nodes[0].QuorumSet.Validators
		order(keys)
		return "UNSAFE_QUORUM=true\n[QUORUM_SET]\nTHRESHOLD_PERCENT=51\nVALIDATORS=[\"" + strings.Join(keys, `","`) + "\"]\n" + abc
	}
	return [][2]string{
		{fourKeys, ""},
		{abc, ""},
		{"WHITELIST=1\nX_FOR_TESTING=1\n" + fourKeys, "?no-archive@0 ?unknown-option@1 ?unknown-option@2"},
		{"FAILURE_SAFTY=1\n" + fourKeys, "?no-archive@0 ?unknown-option@1"},
		{"HTTP_PORT=\"1\"\nLOG_COLOR=TRUE\nPEER_PORT=${P}\n" + fourKeys, "?no-archive@0 wrong-type@1 wrong-type@2 .placeholder@3"},
		{abc + "HTTP_PORT=1\n[HISTORY.x]\ngte=\"\"", "unknown-field@19 unknown-field@21"},
		{"\uFEFF" + fourKeys, "encoding@1"},
		{"FAILURE_SAFETY=-2\n" + fourKeys + "THRESHOLD_PERCENT=0", "bad-value@1 bad-value@4"},
		{"[QUORUM_SET]\nVALIDATORS=[\"GABC\",\n\"$x\",\n\"@GABC\",\n\"" + strings.ToLower(lintKey("a")) + "\"]", "bad-key@2 unknown-name@3 bad-key@4 bad-key@5"},
		{"NODE_SEED=\"SX self\"\n" + fourKeys, "?no-archive@0 bad-key@1"},
		{"NODE_NAMES=[\"<a> x\",\n\"<b> x\",\n\"<a> y\"]\n" + fourKeys, "duplicate-name@2 duplicate-name@3"},
		{"[QUORUM_SET]\nVALIDATORS=[\"<a>\",\"<b>\",\"<c>\",\"$e\"]\n[QUORUM_SET.x]\nVALIDATORS=[\"<e> e\"]", "?name-order@2 duplicate-key@4"},
		{domain("x", "LOW") + domain("x", "LOW") + abc, "duplicate-domain@4"},
		{strings.Replace(abc, "NAME=\"b\"", "", 1), "missing-field@7"},
		{domain("d", "high") + entry("d", "", "a", "b") + entry("d", "HIGH", "c"), "bad-quality@3 bad-quality@20"},
		{entry("d", "HIGH", "a", "b", "C"), "missing-history@13"},
		{abc + "[HISTORY.b]\nget=\"x\"", "archive-name-clash@19"},
		{"NODE_IS_VALIDATOR=true\n" + abc, "self-domain@1"},
		{asValidator + abc, "self-domain@2"},
		{asValidator + fourKeys, ""},
		{asValidator + domain("d", "HIGH") + entry("d", "", "a", "b"), ""},
		{abc + entry("e", "HIGH", "e") + entry("f", "HIGH", "f", "g", "h") + entry("i", "MEDIUM", "i"), "small-domain@19"},
		{entry("d", "MEDIUM", "a") + entry("d", "LOW", "b", "c", "e"), "failure-safety-zero@1 ?zero-slack@1 mixed-quality@7"},
		{entry("d", "MEDIUM", "a") + entry("e", "MEDIUM", "e") + entry("f", "MEDIUM", "f") + entry("d", "LOW", "b"), "?mixed-quality@19"},
		{fourKeys + abc, "manual-overrides-generated@1"},
		{sorted(func([]string) {}), "?failure-safety-zero@2 ?threshold-low@3"},
		{sorted(slices.Reverse[[]string]), "?manual-overrides-generated@2 ?failure-safety-zero@2 ?threshold-low@3"},
		{entry("d", "MEDIUM", "a", "B", "C"), "history-not-blocking@1"},
		{"UNSAFE_QUORUM=true\n" + entry("d", "MEDIUM", "a", "B", "C"), "?history-not-blocking@2"},
		{asValidator + domain("d", "LOW") + entry("d", "", "a", "b"), "all-low-quality@6"},
		{"HTTP_PORT=1", "?no-archive@0 no-validators@0"},
		{fourKeys + "[QUORUM_SET.x]", "no-validators@3"},
		{"UNSAFE_QUORUM=true\nFAILURE_SAFETY=2\n" + fourKeys, "failure-safety@2"},
		{"FAILURE_SAFETY=0\n" + fourKeys, "failure-safety-zero@1"},
		{threeKeys, "failure-safety-zero@1 ?zero-slack@1"},
		{"FAILURE_SAFETY=1\n" + threeKeys + "THRESHOLD_PERCENT=66", "threshold-low@4"},
		{threeKeys + "[QUORUM_SET.x]\nTHRESHOLD_PERCENT=50\nVALIDATORS=[\"<e>\",\"<f>\"]", "no-majority@4"},
		{threeKeys + "[QUORUM_SET.x.y]\nVALIDATORS=[\"<e>\"]", ""},
		{threeKeys + "[QUORUM_SET.w.x.y.z]\nVALIDATORS=[\"<e>\"]", "?draft-depth@1"},
		{threeKeys + "[QUORUM_SET.v.w.x.y.z]\nVALIDATORS=[\"<e>\"]", "too-deep@3"},
		{"[QUORUM_SET]\nVALIDATORS=[" + strings.Join(many, ",") + "]\nTHRESHOLD_PERCENT=68\n", "failure-safety@1 too-many-keys@1"},
		{`{"threshold":3,"validators":["a","a"]}`, "threshold-range@0 duplicate-key@0"},
		{`[{"publicKey":"a","quorumSet":{"threshold":1,"validators":["a","b"]}},{"publicKey":"b","quorumSet":{"threshold":1,"validators":["a","b"]}}]`, "?no-majority@0"},
	}
}

func TestLintRules(t *testing.T) {
	manual, err := os.ReadFile("../../docs/rules.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range ruleCases() {
		findings := Lint(lenient(t, c[0]))
		if got := summary(findings); got != c[1] {
			t.Errorf("got %q, want %q, from\n%.600s", got, c[1], c[0])
		}
		for _, f := range findings {
			if f.Fix == "" || !strings.Contains(string(manual), "`"+f.Rule+"`") {
				t.Errorf("%s has no fix, or is not in the manual", f.Rule)
			}
		}
	}
}

func TestLintWithSelf(t *testing.T) {
	generated := lenient(t, asValidator+domain("d", "HIGH")+entry("d", "", "a", "b", "c"))
	seedless := lenient(t, "[QUORUM_SET]\nVALIDATORS=[\"$self\",\"<a>\",\"<b>\",\"<c>\"]")
	for doc, want := range map[*format.Document]string{
		generated.WithSelf(lintKey("b")):               "self-listed@12",
		generated.WithSelf(lintKey("b"), lintKey("z")): "",
		seedless:                        "?unknown-name@2",
		seedless.WithSelf(lintKey("z")): "",
		seedless.WithSelf(lintKey("a")): "duplicate-key@2",
	} {
		if got := summary(Lint(doc)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestLintAgainstStellarTOML(t *testing.T) {
	toml := func(domain string, pairs ...string) (text string) {
		for pair := range slices.Chunk(pairs, 2) {
			text += fmt.Sprintf("[[VALIDATORS]]\nALIAS=%q\nPUBLIC_KEY=\"<%s>\"\n", pair[0], pair[1])
		}
		return text + "[DOCUMENTATION]\nORG_URL=\"https://" + domain + "\""
	}
	abc := entry("d", "HIGH", "a", "b", "c")
	for _, c := range [][3]string{
		{abc, toml("www.d", "a", "a", "b", "b", "c", "c", "extra", "e"), ""},
		{abc, toml("d", "a", "a", "b", "new", "c", "c"), "?key-mismatch@7"},
		{abc, toml("d", "a", "b", "b", "a", "c", "c"), "?key-mismatch@1 ?key-mismatch@7"},
		{abc, toml("elsewhere", "one", "a", "two", "b"), "?key-mismatch@13"},
		{abc, toml("other", "a", "x"), ".unrelated-toml@0"},
		{strings.Replace(fourKeys, "<b>", "<b> bee", 1), toml("d", "bee", "new"), "?key-mismatch@2"},
		{"FAILURE_SAFETY=1\n" + abc + entry("e", "HIGH", "e", "f", "g"), toml("d", "a", "a", "b", "b", "c", "c", "e", "e", "f", "f", "g", "g"),
			"?zero-slack@2 ?domain-mismatch@20 ?domain-mismatch@26 ?domain-mismatch@32"},
	} {
		if got := summary(Lint(lenient(t, c[0]), lenient(t, c[1]))); got != c[2] {
			t.Errorf("got %q, want %q, beside\n%s", got, c[2], c[1])
		}
	}
}

func TestDirectBlockingMatchesBruteForce(t *testing.T) {
	for seed := range uint64(300) {
		for _, n := range testkit.Random(seed, 8).Nodes() {
			if n.QuorumSet == nil {
				continue
			}
			keys, fewest := slices.Sorted(n.QuorumSet.Members()), -1
			if len(slices.Compact(slices.Clone(keys))) < len(keys) || strings.Contains(n.QuorumSet.String(), "0 of") {
				continue // stellar-core refuses these before it counts
			}
			for down := range uint(1) << len(keys) {
				blocked := n.QuorumSet.BlockedBy(func(id string) bool { return down>>slices.Index(keys, id)&1 == 1 })
				if blocked && (fewest < 0 || bits.OnesCount(down) < fewest) {
					fewest = bits.OnesCount(down)
				}
			}
			if got := corecfg.DirectBlocking(n.QuorumSet); got != fewest {
				t.Fatalf("%v: got %d, want %d", n.QuorumSet, got, fewest)
			}
		}
	}
}

func TestLintRealConfigs(t *testing.T) {
	readShared := func(name string) []byte {
		data, err := os.ReadFile(testkit.Shared(t, name))
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	var expected map[string]struct {
		Self     string
		Blocking int `json:"direct_blocking"`
		Refusals []int
	}
	if err := json.Unmarshal(readShared("expected.json"), &expected); err != nil {
		t.Fatal(err)
	}
	numbers := map[string]int{"missing-history": 4, "self-domain": 6, "small-domain": 7, "history-not-blocking": 9,
		"failure-safety": 12, "failure-safety-zero": 13, "threshold-low": 14}
	for name, want := range expected {
		if !strings.HasSuffix(name, ".cfg") {
			continue
		}
		doc := lenient(t, string(readShared(name))).WithSelf(strings.Fields(want.Self)...)
		var refusals []int
		for _, f := range Lint(doc) {
			if f.Severity == Error {
				refusals = append(refusals, numbers[f.Rule])
			}
		}
		slices.Sort(refusals)
		if blocking := corecfg.DirectBlocking(doc.Nodes[0].QuorumSet); blocking != want.Blocking || !slices.Equal(slices.Compact(refusals), want.Refusals) {
			t.Errorf("%s: blocked by %d, refused by %v; want %+v", name, blocking, refusals, want)
		}
	}
}

// A config that cannot be analysed must never pass lint.
func FuzzLint(f *testing.F) {
	for _, c := range ruleCases() {
		if len(c[0]) < 1000 {
			f.Add(c[0])
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		text = keyMark.ReplaceAllStringFunc(text, lintKey)
		doc, err := format.Read("in", strings.NewReader(text), format.Options{Lenient: true})
		if err != nil {
			return
		}
		fails := slices.ContainsFunc(Lint(doc), func(f Finding) bool { return f.Severity == Error })
		if _, err := format.Merge(doc); err != nil && !fails {
			t.Fatalf("lint passes, but %v", err)
		}
	})
}

func ExampleLint() {
	doc, err := format.Read("set.json", strings.NewReader(`{"threshold": 3, "validators": ["a", "b", "c"]}`), format.Options{Lenient: true})
	if err != nil {
		panic(err)
	}
	for _, f := range Lint(doc) {
		fmt.Printf("%s [%s]: %s\n", f.Severity, f.Rule, f.Fix)
	}
	// Output: warning [zero-slack]: this needs a fourth entry at the top, such as another organisation, so that one can fail
}
