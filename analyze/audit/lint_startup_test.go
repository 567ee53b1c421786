package audit_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum/format"
)

// problems returns the errors and warnings in a text, each as "severity:line".
func problems(t *testing.T, name, text string) string {
	t.Helper()
	doc, err := format.Read(name, strings.NewReader(text), format.Options{Lenient: true})
	if err != nil {
		t.Fatal(err)
	}
	var found []string
	for _, f := range audit.Lint(doc) {
		if strings.Contains(f.Message+f.Fix, "hunter2") {
			t.Errorf("a password is shown: %v", f)
		}
		if f.Severity > audit.Note && f.Rule != "placeholder" {
			found = append(found, fmt.Sprintf("%s:%d", f.Severity, f.Line))
		}
	}
	return strings.Join(found, " ")
}

func TestLintOptionsAtStartUp(t *testing.T) {
	const (
		validator = "\nNODE_IS_VALIDATOR=true\nNODE_SEED='${SEED} self'\nNETWORK_PASSPHRASE='Heron Net'"
		events    = "INVARIANT_CHECKS=['EventsAreConsistentWithEntryDiffs']"
		emit      = "\nEMIT_CLASSIC_EVENTS=true\nBACKFILL_STELLAR_ASSET_EVENTS=true"
		load      = "\nARTIFICIALLY_GENERATE_LOAD_FOR_TESTING=true"
		sizes     = "LOADGEN_WASM_BYTES_FOR_TESTING=[5]\nLOADGEN_WASM_BYTES_DISTRIBUTION_FOR_TESTING="
	)
	rest := fmt.Sprintf("\n[QUORUM_SET]\nVALIDATORS=[%q, %q, %q, %q]\n[HISTORY.disk]\nget='cp /h/{0} {1}'\n",
		testkit.Key("a"), testkit.Key("b"), testkit.Key("c"), testkit.Key("d"))
	for want, cases := range map[string][]string{
		"error:1": {
			"NETWORK_PASSPHRASE=''",
			"DATABASE='postgres://core:hunter2@db/core'",
			"HTTP_QUERY_PORT=9000" + validator,
			"METADATA_OUTPUT_STREAM='fd:3'" + validator,
			"ENABLE_SOROBAN_DIAGNOSTIC_EVENTS=true" + validator,
			"MANUAL_CLOSE=true",
			"PEER_PORT=9000\nHTTP_PORT=9000",
			"HTTP_PORT=11625",
			"HTTP_QUERY_PORT=11625",
			"HTTP_QUERY_PORT=11626\nRUN_STANDALONE=true",
			"BUCKETLIST_DB_INDEX_PAGE_SIZE_EXPONENT=7",
			"BUCKETLIST_DB_INDEX_PAGE_SIZE_EXPONENT=32",
			"PEER_FLOOD_READING_CAPACITY_BYTES=102399",
			"PEER_FLOOD_READING_CAPACITY_BYTES=300000\nFLOW_CONTROL_SEND_MORE_BATCH_SIZE_BYTES=250000",
			"EXCLUDE_TRANSACTIONS_CONTAINING_OPERATION_TYPE=['payment']",
			"INVARIANT_CHECKS=['Conservation']",
			"INVARIANT_CHECKS=['*']",
			"INVARIANT_CHECKS=['']",
			"INVARIANT_CHECKS=['Bucket.*', 'BucketListStateConsistency']",
			events,
			events + "\nEMIT_CLASSIC_EVENTS=true",
			"TESTING_MINIMUM_PERSISTENT_ENTRY_LIFETIME=9",
			sizes + "[1]",
			sizes + "[1, 1]" + load,
			"LOADGEN_WASM_BYTES_FOR_TESTING=[-5]\nLOADGEN_WASM_BYTES_DISTRIBUTION_FOR_TESTING=[1]" + load,
		},
		"error:2": {sizes + "[0]" + load},
		"warning:1": {
			"PEER_TOTAL_READING_CAPACITY_BYTES=300000",
			"FORCE_OLD_STYLE_PREPARE_START_TRIGGER_TIMER=true",
			"LOADGEN_MEASURE_TX_E2E_LATENCY_FOR_TESTING=true",
			"INVARIANT_CHECKS=['.*']",
			events + emit,
			"KNOWN_PEERS=['core_1.heron.example']",
			"KNOWN_PEERS=['[2001:db8::1]:11625']",
			"KNOWN_PEERS=['192.0.2.256']",
			"PREFERRED_PEERS=['heron.example:0']",
			"PREFERRED_PEERS=['core:hunter2@heron.example']",
		},
		"": {
			"EXPERIMENTAL_TRIGGER_TIMER=true",
			"DATABASE='${DATABASE}'",
			"HTTP_QUERY_PORT=9000\nMETADATA_OUTPUT_STREAM='fd:3'\nENABLE_SOROBAN_DIAGNOSTIC_EVENTS=true",
			"HTTP_QUERY_PORT=9000\nMETADATA_OUTPUT_STREAM='fd:3'\nRUN_STANDALONE=true" + validator,
			"HTTP_QUERY_PORT=0\nHTTP_PORT=0\nMETADATA_OUTPUT_STREAM=''\nMANUAL_CLOSE=true" + validator,
			"{% if query %}\nHTTP_QUERY_PORT=9000\n{% endif %}" + validator,
			"PEER_PORT=11626\nRUN_STANDALONE=true",
			"PEER_PORT=11626\nHTTP_PORT=${PORT}",
			"BUCKETLIST_DB_INDEX_PAGE_SIZE_EXPONENT=0",
			"BUCKETLIST_DB_INDEX_PAGE_SIZE_EXPONENT=8",
			"PEER_FLOOD_READING_CAPACITY_BYTES=102400",
			"EXCLUDE_TRANSACTIONS_CONTAINING_OPERATION_TYPE=['PAYMENT', 'EXTEND_FOOTPRINT_TTL']",
			"INVARIANT_CHECKS=['conservationoflumens', 'Bucket.*?']",
			"INVARIANT_CHECKS=['(?!EventsAreConsistentWithEntryDiffs).*']",
			events + emit + "\nMETADATA_OUTPUT_STREAM='fd:3'",
			"TESTING_MINIMUM_PERSISTENT_ENTRY_LIFETIME=10",
			sizes + "[1]" + load,
			"KNOWN_PEERS=['core-1.heron.example', '192.0.2.1:65535', '${PEER}']",
		},
	} {
		for _, options := range cases {
			if got := problems(t, "core.cfg", options+rest); got != want {
				t.Errorf("%s\ngives %q, want %q", options, got, want)
			}
		}
	}
}

func TestLintSizeOfStellarTOML(t *testing.T) {
	text := fmt.Sprintf("[[VALIDATORS]]\nALIAS='heron'\nPUBLIC_KEY=%q\n#", testkit.Key("a"))
	text += strings.Repeat("x", 100*1024-len(text))
	if got := problems(t, "stellar.toml", text); got != "" {
		t.Errorf("100 KB gives %q", got)
	}
	if got := problems(t, "stellar.toml", text+"x"); got != "warning:0" {
		t.Errorf("one byte more gives %q", got)
	}
}
