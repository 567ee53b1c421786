package format

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/hex"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/quorate/quorate/internal/stellar/wire"
	"github.com/quorate/quorate/quorum"
)

const (
	coreSetAB   = `{"t":2,"v":["a",{"t":1,"v":["b"]}]}`
	slicesAB    = `{"threshold":2,"validators":["a"],"innerSets":[{"threshold":1,"validators":["b"]}]}`
	setAB       = "2 of {a, 1 of {b}}"
	logLine     = "2026-01-02T03:04:05.678 GABCD [default INFO] "
	mobileKey   = "AQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQE="
	mobilePeers = `["mcp://h1:443/?consensus-msg-key=MCowBQYDK2VwAyEAAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQE=",
		"insecure-mcp://h2:1/?responder-id=two&consensus-msg-key=0000000000000000000000000000000000000000000000000000000000000000"]`
	mobileSet = "self: 1 of {" + mobileKey + ", 1 of {AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=}}"
)

// samples has each text format in each of its spellings.
var samples = []struct {
	format     Format
	text, sets string
}{
	{Stellarbeat, `[{"publicKey":"a","name":"Boötes","quorumSet":` + slicesAB + `}]`, "a: " + setAB},
	{Stellarbeat, `{"time":"x","transitiveQuorumSet":["a"],"nodes":[{"publicKey":"a","quorumSet":` + slicesAB + `}],"organizations":null}`, "a: " + setAB},
	{Stellarbeat, `[{"startDate":"x","node":{"publicKey":"a","quorumSet":` + slicesAB + `}}]`, "a: " + setAB},
	{Stellarbeat, `{"quorumSet":` + slicesAB + `,"publicKey":"a"}`, "a: " + setAB},
	{SlicesJSON, slicesAB, "self: " + setAB},
	{SlicesJSON, `{"node":"n","quorumSet":` + slicesAB + `,"hash":"x"}`, "n: " + setAB},
	{CoreJSON, `{"nodes":[{"node":"a","qset":` + coreSetAB + `},{"node":"b","qset":{}}]}`, "a: " + setAB},
	{CoreJSON, `{"critical":null,"nodes":[{"distance":0,"node":"a","qset":` + coreSetAB + `,"value":"[ txH: 1 ]"},{"node":"b","status":"missing"}]}`, "a: " + setAB},
	{CoreJSON, `{"node":"GABCD","qset":{"agree":["a"],"missing":null,"value":` + coreSetAB + `}}`, "GABCD: " + setAB},
	{CoreJSON, `{"node":"n","slots":{"9":{"value":` + coreSetAB + `},"8":{"value":{"t":1,"v":["z"]}}}}`, "n: " + setAB},
	{CoreJSON, `{"info":{"build":"v","quorum":{"node":"n","qset":{"value":` + coreSetAB + `}}}}`, "n: " + setAB},
	{CoreJSON, logLine + "{x}\n" + logLine + "Using QUORUM_SET: " + coreSetAB + "\n" + logLine + `Differs from generated: {"t":1,"v":["z"]}`, "self: " + setAB},
	{PythonFBAS, `{"validators":[{"id":"a","qset":"q","attrs":{"name":"A"}},{"id":"b","qset":null}],
		"qsets":{"q":{"threshold":2,"members":["r","a"]},"r":{"threshold":1,"members":["b"]}}}`, "a: " + setAB},
	{Native, "quorate = 1\n[sets.r]\nthreshold = \"majority\"\nmembers = [\"b\"]\n[nodes]\nb = {}\na = {trusts = {threshold = \"51%\", members = [\"r\", \"a\"]}}", "a: " + setAB},
	{Native, "quorate = 1\n[nodes.\"Boötes\"]\nkey = \"<a>\"\ntrusts.threshold = \"all\"\ntrusts.members = [\"Boötes\", \"<b>\"]", "<a>: 2 of {<a>, <b>}"},
	{Bobg, "[a]\nFP = 1\nQ = {T = 2, m = [{n = \"a\"}, {q = {t = 1, M = [{N = \"b\"}]}}]}", "a: " + setAB},
	{Bobg, "[nodes]\nQ = {t = 0, m = []}", "nodes: 1 of {nodes}"},
	{MobileCoin, "broadcast_peers = " + mobilePeers + `
quorum_set = {threshold = 1, members = [{type="Node", args="h1:443"}, {type="InnerSet", args={threshold=1, members=[{type="Node", args="two"}]}}]}`, mobileSet},
	{MobileCoin, `{"known_peers":null,"broadcast_peers":` + mobilePeers + `,"quorum_set":{"threshold":1,"members":[{"type":"Node","args":"h1:443"},
		{"type":"InnerSet","args":{"threshold":1,"members":[{"type":"Node","args":"two"}]}}]}}`, mobileSet},
	{MobileCoin, `{"threshold":2,"members":[{"node_id":"a"},{"qset":{"threshold":1,"members":[{"type":"Node","args":"b"}]}}]}`, "self: " + setAB},
	{StellarTOML, "[[VALIDATORS]]\nALIAS=\"a\"\nHOME_DOMAIN=\"x\"\nPUBLIC_KEY=\"<a>\"", ""},
	{StellarTOML, "NODE_NAMES=[\"<a> one\"]\nOUR_VALIDATORS=[\"$one\"]\n[QUORUM_SET]\nVALIDATORS=[\"$undefined\"]", ""},
	{CoreConfig, "NODE_NAMES=[\"<a> a\"]\n[QUORUM_SET]\nVALIDATORS=[\"$a\",\n\"<b> b\",\n\"<c>\"]", "self: 3 of {<a>, <b>, <c>}"},
	{CoreConfig, "[QUORUM_SET]\nTHRESHOLD_PERCENT=50\n[QUORUM_SET.$x/é]\nVALIDATORS=[\"<a>\"]\n[QUORUM_SET.y.z]\nVALIDATORS=[\"$self\"]", "self: 1 of {1 of {<a>}, 1 of {1 of {self}}}"},
	{CoreConfig, "LOG_COLOR=True\nA=__A__\nHTTP_PORT=${PORT:-1} # c\nKNOWN_PEERS=[${P}, \"${Q}\"]\nB={{ b }}\n__MORE__\n[HISTORY.${H}]\nget=$GET\n" + validators("d", "LOW", "a"), "self: 1 of {<a>}"},
}

func TestSamples(t *testing.T) {
	for _, s := range samples {
		for _, f := range []Format{Auto, s.format} {
			doc, err := Read("in", strings.NewReader(withKeys(s.text)), Options{Format: f})
			if err != nil {
				t.Errorf("%v\n%s", err, s.text)
			} else if doc.Format != s.format || sets(doc) != s.sets || len(doc.Nodes) == 0 {
				t.Errorf("got %s with %s, want %s with %s", doc.Format, sets(doc), s.format, s.sets)
			}
		}
	}
}

func gzipped(text string) string {
	var buf bytes.Buffer
	z := gzip.NewWriter(&buf)
	_, _ = z.Write([]byte(text))
	z.Close()
	return buf.String()
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) func(string) string {
		return func(s string) string {
			out, _ := unicode.UTF16(order, bom).NewEncoder().String(s)
			return out
		}
	}
	for name, save := range map[string]func(string) string{
		"gzip":          gzipped,
		"BOM":           func(s string) string { return "\uFEFF" + s },
		"CRLF":          strings.NewReplacer("\n", "\r\n").Replace,
		"CR":            strings.NewReplacer("\n", "\r").Replace,
		"Latin-1":       strings.NewReplacer("ö", "\xf6").Replace,
		"blank lines":   func(s string) string { return "\n \n" + s + "\n\n" },
		"UTF-16LE":      utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":      utf16(unicode.BigEndian, unicode.UseBOM),
		"bare UTF-16LE": utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"bare UTF-16BE": utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"lower key":     strings.NewReplacer(key("a"), strings.ToLower(key("a"))).Replace,
	} {
		for _, s := range samples {
			if name == "lower key" && s.format == StellarTOML && strings.Contains(s.text, "OUR_") {
				continue // its NODE_NAMES may list strangers, and are not checked
			}
			got, err := read(save(withKeys(s.text)))
			if want := mustRead(t, s.text); err != nil || !reflect.DeepEqual(got.Nodes, want.Nodes) {
				t.Errorf("%s changes the result (%v) of\n%s", name, err, s.text)
			}
		}
	}
}

// A cut JSON file is never a shorter valid one.
func TestTruncatedJSON(t *testing.T) {
	for _, s := range samples {
		for n := 0; n < len(s.text) && strings.ContainsAny(s.text[:1], "[{") && strings.Contains(s.text, `":`); n++ {
			if _, err := read(s.text[:n]); err == nil {
				t.Errorf("accepted %s", s.text[:n])
			}
		}
	}
}

func TestErrorsNameThePlaceAndCause(t *testing.T) {
	mistyped := key("a")[:20] + "AA" + key("a")[22:]
	node := func(set string) string { return `[{"publicKey":"a","quorumSet":` + set + `}]` }
	for text, want := range map[string]string{
		" \n":                                     "in: the input is empty",
		"[{\"publicKey\":\"a\"},]":                "in:1:19: JSON allows no comma",
		"// note\n[{}]":                           "a comment stands here",
		"[]":                                      "lists no nodes",
		"{}":                                      `has no "publicKey"`,
		"<!DOCTYPE html>":                         "web page",
		"hello, world":                            "not JSON, TOML or XDR",
		"PK\x03\x04\x00\x00x":                     "neither text",
		"[package]\nname=\"x\"":                   "no quorum configuration",
		gzipped(slicesAB)[:30]:                    "gzip data ends early",
		"[\n{\"publicKey\":\"a\"}\n{":             "in:3:1: expected a comma",
		`[{"publicKey":7}]`:                       "in:1:15: expected a string, found a number",
		`[{"publicKey":"a"},{"publicKey":"a"}]`:   "listed twice",
		`[{"publicKey":"a","qourumSet":{}}]`:      `did you mean "quorumSet"`,
		node(`{"threshold":"1"}`):                 "in:1:44: expected a whole number",
		node(`{"threshold":1.5}`):                 "whole number",
		node(`{"validators":["a"]}`):              `no "threshold"`,
		node(`{"threshold":1,"validator":["a"]}`): `unknown field "validator"`,
		node(`{"threshold":1,"threshold":2}`):     "given twice",
		node(`{"threshold":1,"validators":["` + mistyped + `"]}`): "checksum",
		`{"t":1,"v":["` + key("a")[:55] + `"]}`:                   "55 characters",
		`{"t":1,"v":["` + key("a")[1:] + `"]}`:                    "not a public key",
		`{"t":1,"v":["GABCD",{"t":1,"v":["GABCD"]}]}`:             "fullkeys=true",
		`{"nodes":[{"node":"GABCD"},{"node":"GABCD"}]}`:           "fullkeys=true",
		`{"node":"n","qset":{"agree":3}}`:                         "compact=true",
		coreSetAB + "\n" + `{"t":1,"v":["z"]}`:                    "in:2:1: a second, different output",
		"[QUORUM_SET]\nVALIDATORS=[\"" + mistyped + "\"]":         "in:2:13: this key fails its checksum",
		"[QUORUM_SET]\nVALIDATORS=[\n\"<a>\" # one\n\"<b>\"]":     "in:3:59: a comma or a closing bracket is missing",
		"[QUORUM_SET]\nVALIDATORS=[\"<a>, <b>\"]":                 "in:2:13",
		"[QUORUM_SET]\nVALIDATORS=[\"<a> <b>\"]":                  "two keys share one string",
		"[QUORUM_SET]\nVALIDATORS=[\"$a\"]":                       "$a is not defined",
		"[QUORUM_SET]\nVALIDATORS=[${KEYS}]":                      "template placeholder",
		"[QUORUM_SET]\nVALIDATORS=[\"<a>\"]\n__MORE__":            "in:3:1: this entry is a template placeholder",
		"[QUORUM_SET]\nTHRESHOLD_PERCENT=__T__":                   "template placeholder",
		"[QUORUM_SET]\nTHRESHOLD_PERCENTAGE=51":                   "has no field THRESHOLD_PERCENTAGE",
		"[QUORUM_SET]\nVALIDATORS=[]\nVALIDATORS=[]":              "already defined on line 2",
		"[quorum_set]\nVALIDATORS=[\"<a>\"]":                      "write QUORUM_SET",
		"[QUORUM_SET]\n[QUORUM_SETS.a]\nVALIDATORS=[]":            "write QUORUM_SET",
		"HTTP_PORT=1": "has no quorum set",
		validators("d", "LOW", "a") + "NODE_IS_VALIDATOR=true":        "move it above the first table",
		validators("d", "", "a"):                                      "has no QUALITY",
		"[nodes.a]":                                                   "quorate = 1",
		"quorate = 2":                                                 "version 2",
		"quorate=1\n[nodes.a]\ntrust=\"s\"":                           `in:3:1: unknown field "trust"; did you mean "trusts"?`,
		"quorate=1\n[nodes.a]\ntrusts=\"s\"":                          `no set "s"`,
		"quorate=1\nsets.s={threshold=1,members=[\"s\"]}":             "contains itself",
		"quorate=1\nsets.s={threshold=1,members=[\"A\"]}":             `"A" is neither`,
		"quorate=1\nnodes.\"" + mistyped + "\"={}":                    "checksum",
		"[a]\nQ={t=1,m=[{n=\"" + mistyped + "\"}]}":                   "checksum",
		"[[VALIDATORS]]\nHOST=\"h\"\nPUBLIC_KEY=\"" + mistyped + "\"": "checksum",
		`{"validators":[{"id":"a","qset":"q"}],"qsets":{"q":{"threshold":1,"members":["q"]}}}`: "contains itself",
		`{"validators":[{"id":"a","qset":"q"}],"qsets":{"q":{"threshold":1,"members":["z"]}}}`: "neither a validator nor a set",
		"broadcast_peers=[]\nquorum_set={threshold=1,members=[{type=\"Node\",args=\"h\"}]}":    "has no URI",
	} {
		wantError(t, text, want)
	}
}

func TestFourSpellingsOfUnknown(t *testing.T) {
	net := mustMerge(t, mustRead(t, `[{"publicKey":"a","quorumSet":{"threshold":1,"validators":["mentioned"]}},
		{"publicKey":"null","quorumSet":null},{"publicKey":"absent"},
		{"publicKey":"huge","quorumSet":{"threshold":9007199254740991,"validators":[],"innerQuorumSets":[]}}]`))
	got := net.IDs(net.Select(func(n *quorum.Node) bool { return n.QuorumSet == nil }))
	if want := []string{"absent", "huge", "mentioned", "null"}; !reflect.DeepEqual(got, want) {
		t.Errorf("unknown: %v", got)
	}
}

func TestAttributes(t *testing.T) {
	doc, err := Read("in", strings.NewReader(`{"nodes":[{"publicKey":"a","active":true,"isValidating":false,"versionStr":"v1",
		"geoData":{"countryName":"Peru","countryCode":"PE"},"statistics":{"up":99}}],
		"organizations":[{"id":"1","name":"One","validators":["a"]}]}`), Options{Fields: []string{"versionStr", "statistics.up"}})
	if err != nil {
		t.Fatal(err)
	}
	want := quorum.Node{ID: "a", Status: quorum.NotValidating, Country: "Peru", CountryCode: "PE", OrganizationID: "1", OrganizationName: "One",
		Fields: map[string]string{"versionStr": "v1", "statistics.up": "99"}}
	if got := *mustMerge(t, doc).Node(0); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestXDRIsDetectedButNeverGuessed(t *testing.T) {
	leaf := quorum.Set{Threshold: 1, Validators: []string{key("a")}}
	set := &quorum.Set{Threshold: 1, InnerSets: []quorum.Set{{Threshold: 1, InnerSets: []quorum.Set{leaf}}}}
	for f, layout := range map[Format]wire.Layout{DraftXDR: wire.Draft, LiveXDR: wire.Live} {
		data, _ := layout.Encode(set)
		for _, text := range []string{string(data), hex.EncodeToString(data) + "\n", base64.StdEncoding.EncodeToString(data) + "\r\n"} {
			if doc := mustRead(t, text); doc.Format != f || sets(doc) != "self: 1 of {1 of {1 of {<a>}}}" {
				t.Errorf("got %s with %s, want %s", doc.Format, sets(doc), f)
			}
		}
		other := map[Format]Format{DraftXDR: LiveXDR, LiveXDR: DraftXDR}[f]
		if _, err := Read("in", bytes.NewReader(data), Options{Format: other}); err == nil {
			t.Errorf("%s was read as %s", f, other)
		}
	}
	var both string // valid in each layout, with different nesting
	for _, word := range "102002000000100" {
		both += "0000000" + string(word)
	}
	wantError(t, both, "choose with --format")
}
