package format

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/testkit"
)

// keyed writes <a> to <e> as keys, and <seed> as the seed of <a>.
func keyed(text string) string {
	for _, name := range []string{"a", "b", "c", "d", "e"} {
		text = strings.ReplaceAll(text, "<"+name+">", testkit.Key(name))
	}
	return strings.ReplaceAll(text, "<seed>", testkit.Seed("a"))
}

func indented(text, indent string) string {
	return indent + strings.ReplaceAll(strings.TrimSuffix(text, "\n"), "\n", "\n"+indent) + "\n"
}

const (
	// Each case that is read gives this set, which is 3 of 4.
	innerConfig = "NODE_NAMES=[\"<d> dill\"]\n[QUORUM_SET]\nVALIDATORS=[\n  \"<a>\", \"<b>\",\n  \"<c>\", \"$dill\",\n]\n"
	plainConfig = "[QUORUM_SET]\nVALIDATORS=[\"<a>\", \"<b>\", \"<c>\", \"<d>\"]\n"
	innerLevels = `[{"threshold_percent": 67, "validators": ["<a>", "<b>", "<c>", "$dill"]}]`
	configMap   = "apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: pond\ndata:\n"
)

func containerCases() map[string]string {
	quoted, _ := json.Marshal(keyed(innerConfig))
	dollars := func(text, with string) string { return strings.ReplaceAll(text, "$", with) }
	return map[string]string{
		"config map":       configMap + "  core.cfg: |\n" + indented(innerConfig, "    "),
		"no last line end": strings.TrimSuffix(configMap+"  core.cfg: |-\n"+indented(innerConfig, "    "), "\n"),
		"quoted":           configMap + "  core.cfg: " + string(quoted) + "\n",
		"kubectl JSON":     "{\n\t\"items\": [{\"data\": {\"core.cfg\": " + string(quoted) + "}}], \"apiVersion\": \"v1\"}",
		"secret":           "apiVersion: v1\nkind: Secret\ndata:\n  core.cfg: " + base64.StdEncoding.EncodeToString([]byte(keyed(innerConfig))) + "\n",
		"helm output":      "---\n# Source: a\nkind: Service\n---\n---\n" + configMap + "  core.cfg: |\n" + indented(innerConfig, "    "),
		"beside a stellar.toml": configMap + "  stellar.toml: |\n    [DOCUMENTATION]\n    [[VALIDATORS]]\n    ALIAS=\"e\"\n    PUBLIC_KEY=\"<e>\"\n" +
			"  core.cfg: |\n" + indented(innerConfig, "    "),
		"old state in an annotation": "kind: ConfigMap\nmetadata:\n  annotations:\n    was: |\n      [QUORUM_SET]\n      VALIDATORS=[\"<e>\"]\ndata:\n  c: |\n" + indented(innerConfig, "    "),
		"twice the same":             "a: &cfg |\n" + indented(innerConfig, "  ") + "b: *cfg\nc: |\n" + indented(innerConfig, "  "),
		"helm template": "{{- if .Values.on }}\nkind: ConfigMap\nmetadata:\n  name: {{ include \"name\" . }}\n  labels:\n    {{- include \"labels\" . | nindent 4 }}\ndata:\n  c: |\n" +
			"{{- if .Values.port }}\n    HTTP_PORT={{ .Values.port }}\n{{- end }}\n" + indented(innerConfig, "    ") + "{{- end }}\n",
		"helm helpers": "{{- define \"name\" -}}\npond\n{{- end }}\n{{- define \"cfg\" -}}\n" + innerConfig + "{{- end }}\n",
		"helm values":  "nodeNames:\n- {name: dill, publicKey: <d>}\nquorumSet:\n- threshold_percent: 67\n  validators: [<a>, <b>, <c>, $$dill]\n",
		"chart entries": "core:\n  validators:\n  - {name: a, publicKey: <a>, homeDomain: x, quality: LOW}\n  - {name: b, publicKey: <b>, homeDomain: x, quality: LOW}\n" +
			"  - {name: c, publicKey: <c>, homeDomain: x, quality: LOW}\n  - {name: d, publicKey: <d>, homeDomain: x, quality: LOW}\n",
		"compose list":    "services:\n  core:\n    environment:\n    - NODE_SEED\n    - NODE_NAMES=<d> dill\n    - >-\n      QUORUM_SET=" + dollars(innerLevels, "$$") + "\n",
		"compose merge":   "x-env: &env\n  NODE_NAMES: <d> dill\n  QUORUM_SET: '[{\"validators\": [\"<e>\"]}]'\nservices:\n  core:\n    environment:\n      <<: *env\n      QUORUM_SET: '" + dollars(innerLevels, "$$") + "'\n",
		"compose command": "services:\n  core:\n    command: |\n      cat > core.cfg <<'END'\n" + indented(dollars(innerConfig, "$$"), "      ") + "      END\n",
		"pod variables":   "env:\n- name: NODE_SEED\n  valueFrom: {}\n- name: NODE_NAMES\n  value: <d> dill\n- name: QUORUM_SET\n  value: '" + innerLevels + "'\n",
		"env file":        "# QUORUM_SET=[]\nNETWORK_PASSPHRASE=Pond ; 2020\nNODE_NAMES=<d> dill\nQUORUM_SET=" + innerLevels + "\n",
		"env like TOML":   "NODE_NAMES='<d> dill'\nQUORUM_SET='" + innerLevels + "'\n",
		"env of keys":     "HISTORY_GET=cp a b\nTHRESHOLD_PERCENT=67\nVALIDATORS=[\"<a>\", \"<b>\", \"<c>\", \"<d>\"]\n",
		"whole in env":    "export CORE_CONFIG='" + innerConfig + "'\n",
		"docker run":      "#!/bin/sh\ndocker run -e A=1 -e \"NODE_NAMES=<d> dill\" \\\n  -e QUORUM_SET='" + innerLevels + "' image\n",
		"levels":          strings.Replace(innerLevels, "$dill", "<d>", 1),
		"levels, sorted":  `[{"validators": ["<a>", "<b>", "<c>", "<d>"]}]`,
		"heredoc":         "#!/bin/sh\ncat <<-EOF | sudo tee /etc/core.cfg >/dev/null\n\tDATABASE=\"$(cat \"$f\")\"\n" + indented(dollars(innerConfig, `\$`), "\t") + "\tEOF\n",
		"quoted heredoc":  "cat >core.cfg << \"EOF\"\n" + innerConfig + "EOF\n",
		"appended":        "cat > c <<'A'\nNODE_NAMES=[\"<d> dill\"]\n[QUORUM_SET]\nA\necho hi\ncat >> c <<'B'\nVALIDATORS=[\"<a>\", \"<b>\", \"<c>\", \"$dill\"]\nB\n",
		"applied":         "#!/bin/sh\nkubectl apply -f - <<'EOF'\n" + configMap + "  c: |\n" + indented(innerConfig, "    ") + "EOF\n",

		"jinja":              "{# a\n[QUORUM_SET.old]\nVALIDATORS=1 #}\n" + plainConfig,
		"go comment":         "{{- /* note */ -}}\n" + plainConfig,
		"branches":           "{% if a %}\nDATABASE=\"x\"\n{% else %}\nDATABASE=\"y\"\n{% endif %}\n" + plainConfig,
		"quotes in a call":   "DATABASE=\"{{ env \"DB\" }}\"\nLOG_FILE_PATH=\"${LOG:-\"x\"}\"\n" + plainConfig,
		"inline branch":      "HTTP_PORT={{ if .a }}1{{ else }}2{{ end }}\n" + plainConfig,
		"loop in a list":     "KNOWN_PEERS=[{{ $p := .peers }}\n{{range $i, $x := $p}}{{if $i}},\n{{end}}\"{{$x}}\"{{end}}\n]\n" + plainConfig,
		"loop over archives": plainConfig + "<% archives.each do |a| %>\n[HISTORY.<%= a %>]\nget=\"<%= a %>\"\n<% end %>\n",
		"terraform":          "%{ if color ~}\nLOG_COLOR=true\n%{ endif ~}\n" + plainConfig,
	}
}

func TestConfigsAreReadWhereTheyLive(t *testing.T) {
	want := mustRead(t, keyed(plainConfig)).Nodes[0].QuorumSet
	for name, text := range containerCases() {
		for _, end := range []string{"\n", "\r\n"} {
			doc, err := Read("file", strings.NewReader(strings.ReplaceAll(keyed(text), "\n", end)), Options{})
			if err != nil {
				t.Errorf("%s: %v", name, err)
			} else if set := doc.Nodes[0].QuorumSet; set.Threshold != 3 || set.InnerSets != nil || !slices.Equal(slices.Sorted(set.Members()), slices.Sorted(want.Members())) {
				t.Errorf("%s: read as %s with %+v", name, doc.Format, doc.Nodes[0].QuorumSet)
			}
		}
	}
}

func TestContainersAreNotGuessed(t *testing.T) {
	bomb := "validators: &a0 [x, x]\n"
	for i := range 40 {
		bomb += fmt.Sprintf("k%d: &a%d [*a%d, *a%[3]d]\n", i, i+1, i)
	}
	const keys = "VALIDATORS=[\"<a>\", \"<b>\"]\n"
	for _, c := range [][2]string{
		// The shell and compose take $dill for a variable.
		{"cat > c <<EOF\n" + innerConfig + "EOF\n", "file:6:.*placeholder"},
		{"services:\n  core:\n    environment:\n      QUORUM_SET: '" + innerLevels + "'\n", "file:4:.*placeholder"},
		{"cat > c <<EOF\n" + plainConfig + "[HISTORY.a]\n$(list_validators)\nEOF\n", "file:5:.*render the template first"},
		{"cat > c <<A\n" + plainConfig + "A\nif x; then\ncat >> c <<B\n[QUORUM_SET.more]\n" + keys + "B\nfi\n", "file:6:.*a branch or a loop"},
		{"cat > core.cfg <<A\n" + plainConfig + "A\nsed -i s/<a>/<e>/ core.cfg\n", "file:5:.*outside the config"},
		{"cat > $C <<A\n" + plainConfig + "A\nsed -Ei \\\n 's/^THRESHOLD_PERCENT.*//' ${C}\n", "file:6:.*outside the config"},
		{"cat > c <<A\n" + plainConfig + "A\ndocker run -e QUORUM_SET='" + innerLevels + "'\n", "file:5:.*outside the config"},
		{"cat > $C <<A\n" + plainConfig + "A\n[ -n \"$X\" ] && cat >> \"${C}\" <<B\n[QUORUM_SET.more]\n" + keys + "B\n", "file:5:.*a branch or a loop"},
		{"content: |\n" + indented(plainConfig, "  ") + "lineinfile: {line: THRESHOLD_PERCENT=34}\n", "file:4:.*outside the config"},
		{"ENV THRESHOLD_PERCENT 34\nENV VALIDATORS='[\"<a>\"]'\n", "file:1:.*outside the config"},
		{"a: |\n" + indented(plainConfig, "  ") + "b: {encoding: b64, content: " + base64.StdEncoding.EncodeToString([]byte(keyed(innerConfig))) + "}\n", "2 different configs"},
		{plainConfig + "{% if a %}#{% endif %}THRESHOLD_PERCENT=34\n", "file:3:1: .*render the template first"},
		{"#!/bin/sh\ncat > c <<A\n" + plainConfig, "file:2:.*no closing line"},
		{"#!/bin/sh\necho VALIDATORS\n", "this is a script"},
		{"A=b c\nQUORUM_SET=[{\"validators\": [\"<a>\"]}]\nQUORUM_SET=[{\"validators\": [\"<b>\"]}]\n", "file:3:.*set here and on line 2"},
		{"A=b c\nQUORUM_SET=[{\"validators\": [\"<a>\"]\n", "file:2:.*not valid JSON"},
		{"A=b c\nQUORUM_SET='[{\"validators\": [\"<a>\"'\"$MORE\"']}]'\n", "file:2:.*placeholder"},
		{"core:\n  config:\n    peerPort: \"1\\nA=2\"\n    validators: [{publicKey: <a>}]\n", "file:3:.*a line end"},
		{"nodeNames: [{name: a, public_key: <a>}]\nquorumSet: [{validators: [$a]}]\n", "file:1:.*needs publicKey and name"},
		{"ingest:\n  coreConfig:\n    validators: [{publicKey: <a>}]\n", "file:3:.*only as the text of a config"},
		{"quorumSet:\n- validators: [<a>]\n  threshold: 1\n", "file:3:.*takes path"},
		{"quorumSet:\n  threshold: 1\n  validators:\n  - publicKey: <a>\n", "file:1:.*neither TOML"},
		{"quorumSet:\n- validators:\n  - <a>\n  {{- if .x }}\n  - <b>\n  {{- end }}\n", "file:4:.*render the template first"},
		{"quorumSet:\n- validators:\n  - <a>\n  {{- toYaml .more }}\nother: 1\n", "file:4:.*render the template first"},
		{"a: 1\n{{- if .x }}\nquorumSet:\n- validators: [<a>]\n{{- end }}\n", "file:2:.*render the template first"},
		{"c: |\n" + indented(plainConfig, "  ") + "{{- if .x }}\n  THRESHOLD_PERCENT=51\n{{- end }}\n", "file:4:.*render the template first"},
		{"c: |\n" + indented(plainConfig, "  ") + "{{ include \"more\" . | indent 2 }}\nd: 1\n", "file:4:.*placeholder"},
		{"a: |\n" + indented(plainConfig, "  ") + "b: |\n  [QUORUM_SET]\n  " + keys, `2 different configs; choose one of file#a .line 2., file#b .line 5.`},
		{configMap + "  c: |\n    [QUORUM_SET]\n    VALIDATORS=[\n      \"<a>\"\n      \"<b>\"]\n", "file:9:65: .*before line 10"},
		{"validators: 1\npassword: *hunter2\n", "file:2:.*names no anchor; put it in quotes$"},
		{"validators:\n  - a\n b: 1\n", "file:3:.*not valid"},
		{"kind: Service\n", "this is YAML, but"},
		{bomb, "aliases written out"},
		{"validators: &a [*a]\n", "refers to itself|names no anchor"},
		{"a: 1\n<<<<<<< ours\nvalidators: 1\n=======\n>>>>>>> theirs\n", "file:2:1: a merge conflict"},
		{"[{},\n<<<<<<< ours\n{}\n=======\n>>>>>>> theirs\n]", "file:2:1: a merge conflict"},

		{"[QUORUM_SET]\nVALIDATORS=[\"<a>\"\n{{ range .more }}\n\"{{ . }}\"\n{{ end }}\n]\n", "render the template first"},
		{"[QUORUM_SET]\nVALIDATORS=[\"<a>\",\n{% for k in keys %}\n{{ k }} {{ j }},\n{% endfor %}\n]\n", "file:3:1: .*render the template first"},
		{plainConfig + "[HISTORY.a]\n{% for o in orgs %}\n[QUORUM_SET.{{ o }}]\n{{ a }} {{ b }}\n{% endfor %}\n", "file:4:1: .*render the template first"},
		{"[QUORUM_SET]\n{% if a %}THRESHOLD_PERCENT=51{% endif %}\n" + keys, "file:2:1: .*render the template first"},
		{"[[VALIDATORS]]\nNAME=\"a\"\nQUALITY=\"LOW\"\nPUBLIC_KEY=\"<a>\"\nHOME_DOMAIN=\"${D}\"\n", "file:5:1: .*render the template first"},
		{"quorate = 1\n[nodes]\n{% if a %}\nx = {}\n{% endif %}\n", "file:3:1: this is a template"},
	} {
		if _, err := Read("file", strings.NewReader(keyed(c[0])), Options{}); err == nil || !regexp.MustCompile(c[1]).MatchString(err.Error()) {
			t.Errorf("got %v, want %s for\n%.300s", err, c[1], c[0])
		}
	}
}

func TestSecretsMayHoldCompressedSnapshots(t *testing.T) {
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	_, err := z.Write([]byte(keyed(`[{"publicKey": "<a>", "quorumSet": {"threshold": 1, "validators": ["<b>"]}}]`)))
	if err = errors.Join(err, z.Close()); err != nil {
		t.Fatal(err)
	}
	secret := "apiVersion: v1\nkind: Secret\ndata:\n  nodes.json.gz: &z " + base64.StdEncoding.EncodeToString(packed.Bytes()) + "\n"
	if doc := mustRead(t, secret); doc.Format != Stellarbeat || doc.Nodes[0].QuorumSet.Validators[0] != testkit.Key("b") {
		t.Errorf("read as %s with %+v", doc.Format, doc.Nodes)
	}
	for i := range 10 {
		secret += fmt.Sprintf("  copy%d: *z\n", i)
	}
	if _, err := Read("file", strings.NewReader(secret), Options{}); err == nil || !strings.Contains(err.Error(), "too many") {
		t.Errorf("eleven compressed entries gave %v", err)
	}
}

func TestBranchesSettleNoFact(t *testing.T) {
	doc := mustRead(t, keyed("{% if a %}\nNODE_SEED=\"<seed>\"\nNETWORK_PASSPHRASE=\"a\"\n{% else %}\nNETWORK_PASSPHRASE=\"b\"\n{% endif %}\n"+plainConfig))
	if doc.Self != Unnamed || doc.NetworkID != "" {
		t.Errorf("one branch gave the node %s and the network %q", doc.Self, doc.NetworkID)
	}
}

func FuzzContainers(f *testing.F) {
	for _, text := range containerCases() {
		f.Add(keyed(text + "\n# <seed>\n"))
	}
	f.Fuzz(func(t *testing.T, text string) {
		docs, err := ReadAll("file", strings.NewReader(text), Options{Lenient: true})
		said := fmt.Sprint(err)
		for _, doc := range docs {
			said += fmt.Sprint(doc.Name, doc.Warnings, doc.Nodes)
		}
		if strings.Contains(said, testkit.Seed("a")) {
			t.Fatalf("a seed shows in %s", said)
		}
		if placed, ok := errors.AsType[*Error](err); ok && placed.Line > strings.Count(text, "\n")+strings.Count(text, "\r")+2 && text[0] != 0x1f {
			t.Fatalf("%v is past the end", err)
		}
	})
}
