package corecfg

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/rule"
)

// readElsewhere marks an option whose type is not checked with the others.
const readElsewhere = tomltree.Placeholder

// An optionType is what an option may hold.
type optionType struct {
	kind, items tomltree.Kind
	least, most int64 // of a whole number
	bits        uint8 // to which stellar-core cuts a number before it checks the range, or 0
}

func whole(least, most int64) optionType { return unsigned(0, least, most) }

func unsigned(bits uint8, least, most int64) optionType {
	return optionType{kind: tomltree.Integer, least: least, most: most, bits: bits}
}

// cut returns a number as stellar-core keeps it.
func (t optionType) cut(n int64) int64 {
	if t.bits > 0 && n > 0 {
		return n & (1<<t.bits - 1)
	}
	return n
}

// Release is the version whose rules this package follows.
const Release = "stellar-core v27.1.0"

// optionTypes holds the top-level options of Release.
var optionTypes = sync.OnceValue(func() map[string]optionType {
	types := make(map[string]optionType, 141)
	for t, names := range map[optionType]string{
		{kind: readElsewhere}: `
			AUTOMATIC_MAINTENANCE_COUNT AUTOMATIC_MAINTENANCE_PERIOD BACKGROUND_EVICTION_SCAN
			EXPERIMENTAL_BACKGROUND_TX_SIG_VERIFICATION EXPERIMENTAL_PARALLEL_LEDGER_APPLY
			FILTERED_SOROBAN_KEYS_PATH HISTORY HOME_DOMAINS QUORUM_SET VALIDATORS`,
		{kind: tomltree.Array, items: tomltree.Integer}: `
			LOADGEN_BYTE_COUNT_DISTRIBUTION_FOR_TESTING LOADGEN_BYTE_COUNT_FOR_TESTING
			LOADGEN_INSTRUCTIONS_DISTRIBUTION_FOR_TESTING LOADGEN_INSTRUCTIONS_FOR_TESTING
			LOADGEN_IO_KILOBYTES_DISTRIBUTION_FOR_TESTING LOADGEN_IO_KILOBYTES_FOR_TESTING
			LOADGEN_NUM_DATA_ENTRIES_DISTRIBUTION_FOR_TESTING LOADGEN_NUM_DATA_ENTRIES_FOR_TESTING
			LOADGEN_TX_SIZE_BYTES_DISTRIBUTION_FOR_TESTING LOADGEN_TX_SIZE_BYTES_FOR_TESTING
			LOADGEN_WASM_BYTES_DISTRIBUTION_FOR_TESTING LOADGEN_WASM_BYTES_FOR_TESTING`,
		{kind: tomltree.Array, items: tomltree.String}: `
			COMMANDS EXCLUDE_TRANSACTIONS_CONTAINING_OPERATION_TYPE FILTERED_G_ADDRESSES INVARIANT_CHECKS
			KNOWN_PEERS NODE_NAMES PREFERRED_PEERS PREFERRED_PEER_KEYS SURVEYOR_KEYS`,
		{kind: tomltree.Bool}: `
			ALLOW_LOCALHOST_FOR_TESTING ARTIFICIALLY_ACCELERATE_TIME_FOR_TESTING
			ARTIFICIALLY_GENERATE_LOAD_FOR_TESTING ARTIFICIALLY_REPLAY_WITH_NEWEST_BUCKET_LOGIC_FOR_TESTING
			BACKFILL_RESTORE_META BACKFILL_STELLAR_ASSET_EVENTS BACKGROUND_OVERLAY_PROCESSING
			BACKGROUND_TX_SIG_VERIFICATION BUCKETLIST_DB_PERSIST_INDEX CATCHUP_COMPLETE
			CATCHUP_WAIT_MERGES_TX_APPLY_FOR_TESTING DISABLE_SOROBAN_METRICS_FOR_TESTING DISABLE_TX_META_FOR_TESTING
			DISABLE_XDR_FSYNC EMIT_CLASSIC_EVENTS EMIT_LEDGER_CLOSE_META_EXT_V1 EMIT_SOROBAN_TRANSACTION_META_EXT_V1
			ENABLE_DIAGNOSTICS_FOR_TX_SUBMISSION ENABLE_SOROBAN_DIAGNOSTIC_EVENTS
			EXPERIMENTAL_PARALLEL_TX_SET_DOWNLOAD EXPERIMENTAL_TRIGGER_TIMER FORCE_OLD_STYLE_LEADER_ELECTION
			HALT_ON_INTERNAL_TRANSACTION_ERROR INVARIANT_EXTRA_CHECKS
			LOG_COLOR MANUAL_CLOSE NODE_IS_VALIDATOR
			OVERRIDE_EVICTION_PARAMS_FOR_TESTING PARALLEL_LEDGER_APPLY PREFERRED_PEERS_ONLY PUBLIC_HTTP_PORT
			QUORUM_INTERSECTION_CHECKER RUN_STANDALONE TESTING_SOROBAN_HIGH_LIMIT_OVERRIDE UNSAFE_QUORUM
			UPDATE_SOROBAN_COSTS_DURING_PROTOCOL_UPGRADE_FOR_TESTING USE_QUORUM_INTERSECTION_CHECKER_V2`,
		{kind: tomltree.Float}: `
			FLOOD_ARB_TX_DAMPING_FACTOR FLOOD_OP_RATE_PER_LEDGER FLOOD_SOROBAN_RATE_PER_LEDGER`,
		{kind: tomltree.String}: `
			BUCKET_DIR_PATH DATABASE LOADGEN_PREGENERATED_TRANSACTIONS_FILE LOG_FILE_PATH METADATA_OUTPUT_STREAM
			NETWORK_PASSPHRASE NODE_HOME_DOMAIN NODE_SEED NTP_DRIFT_CHECK_SERVER PATH_TO_PROTOCOL_23_CORRUPTION_FILE`,
		unsigned(16, 0, math.MaxUint16): `
			HTTP_MAX_CLIENT HTTP_PORT HTTP_QUERY_PORT`,
		unsigned(16, 1, math.MaxUint16): `
			MAX_PENDING_CONNECTIONS PEER_AUTHENTICATION_TIMEOUT PEER_PORT PEER_STRAGGLER_TIMEOUT PEER_TIMEOUT
			TARGET_PEER_CONNECTIONS`,
		unsigned(32, 0, math.MaxUint32): `
			ARTIFICIALLY_DELAY_BUCKET_APPLICATION_FOR_TESTING ARTIFICIALLY_DELAY_LEDGER_CLOSE_FOR_TESTING
			ARTIFICIALLY_SET_SURVEY_PHASE_DURATION_FOR_TESTING ARTIFICIALLY_SLEEP_MAIN_THREAD_FOR_TESTING
			AUTOMATIC_SELF_CHECK_PERIOD ENTRY_CACHE_SIZE FLOW_CONTROL_SEND_MORE_BATCH_SIZE_BYTES
			GENESIS_TEST_ACCOUNT_COUNT HISTOGRAM_WINDOW_SIZE MAX_DEX_TX_OPERATIONS_IN_TX_SET MAX_SLOTS_TO_REMEMBER
			METADATA_DEBUG_LEDGERS PEER_FLOOD_READING_CAPACITY_BYTES PREFETCH_BATCH_SIZE PUBLISH_TO_ARCHIVE_DELAY
			QUERY_SNAPSHOT_LEDGERS TESTING_EVICTION_SCAN_SIZE TESTING_MAX_ENTRIES_TO_ARCHIVE`,
		unsigned(32, 10, math.MaxUint32): `
			TESTING_MINIMUM_PERSISTENT_ENTRY_LIFETIME`,
		unsigned(32, 0, math.MaxUint32-1): `
			ARTIFICIALLY_SET_CLOSE_TIME_FOR_TESTING CATCHUP_RECENT`,
		unsigned(32, 1, 10): `
			TESTING_STARTING_EVICTION_SCAN_LEVEL`,
		unsigned(32, 1, math.MaxUint32): `
			FLOW_CONTROL_SEND_MORE_BATCH_SIZE OUTBOUND_TX_QUEUE_BYTE_LIMIT PEER_FLOOD_READING_CAPACITY
			PEER_READING_CAPACITY STATE_SNAPSHOT_INVARIANT_LEDGER_FREQUENCY`,
		whole(-1, math.MaxInt32): `
			FLOOD_ARB_TX_BASE_ALLOWANCE`,
		whole(-1, math.MaxInt32-1): `
			FAILURE_SAFETY`,
		whole(-1, math.MaxUint16): `
			MAX_ADDITIONAL_PEER_CONNECTIONS`,
		whole(0, math.MaxInt64): `
			BUCKETLIST_DB_INDEX_CUTOFF BUCKETLIST_DB_INDEX_PAGE_SIZE_EXPONENT BUCKETLIST_DB_MEMORY_FOR_CACHING
			EXPERIMENTAL_TX_BATCH_MAX_SIZE MAXIMUM_LEDGER_CLOSETIME_DRIFT`,
		whole(1, 1000): `
			QUERY_THREAD_POOL_SIZE`,
		whole(1, math.MaxInt32): `
			FLOOD_ADVERT_PERIOD_MS FLOOD_DEMAND_BACKOFF_DELAY_MS FLOOD_DEMAND_PERIOD_MS FLOOD_SOROBAN_TX_PERIOD_MS
			FLOOD_TX_PERIOD_MS MAX_BATCH_WRITE_BYTES MAX_BATCH_WRITE_COUNT TX_SET_DOWNLOAD_TIMEOUT`,
		whole(1, math.MaxInt64): `
			MAX_CONCURRENT_SUBPROCESSES QUORUM_INTERSECTION_CHECKER_TIME_LIMIT_MS`,
		whole(1024, math.MaxInt64): `
			QUORUM_INTERSECTION_CHECKER_MEMORY_LIMIT_BYTES`,
		whole(2, 1000): `
			COMPILATION_THREADS WORKER_THREADS`,
	} {
		for name := range strings.FieldsSeq(names) {
			types[name] = t
		}
	}
	return types
})

// IsOption reports whether stellar-core has this top-level option.
func IsOption(name string) bool {
	_, ok := optionTypes()[name]
	return ok
}

const skipChecks = "SKIP_HIGH_CRITICAL_VALIDATOR_CHECKS_FOR_TESTING"

// inTestBuildsOnly reports whether an option is compiled out of releases. Many others
// with TESTING in their name are not.
func inTestBuildsOnly(name string) bool {
	return strings.HasPrefix(name, "APPLY_LOAD_") || name == skipChecks || slices.Contains(strings.Fields(`
		ARTIFICIALLY_DELAY_NOMINATION_EMIT_FOR_TESTING
		ARTIFICIALLY_SET_SYSTEM_CLOCK_OFFSET_FOR_TESTING CATCHUP_SKIP_KNOWN_RESULTS_FOR_TESTING
		IGNORE_MESSAGE_LIMITS_FOR_TESTING OP_APPLY_SLEEP_TIME_DURATION_FOR_TESTING
		OP_APPLY_SLEEP_TIME_WEIGHT_FOR_TESTING SOROBAN_TRANSACTION_QUEUE_SIZE_MULTIPLIER_FOR_TESTING
		TESTING_IGNORE_LEDGER_TIME_UPGRADE_BOUNDS TESTING_MAX_CLASSIC_BYTE_ALLOWANCE
		TESTING_MAX_SOROBAN_BYTE_ALLOWANCE TESTING_NOMINATE_RANDOM_VALUES
		TRANSACTION_QUEUE_SIZE_MULTIPLIER_FOR_TESTING`), name)
}

// quorumOptions are the top-level options on which the quorum set depends.
func quorumOptions() []string {
	return []string{"QUORUM_SET", "VALIDATORS", "HOME_DOMAINS", "NODE_IS_VALIDATOR", "NODE_HOME_DOMAIN", "NODE_SEED", "NODE_NAMES"}
}

// unknownOption lets forks and new versions through, but not a slip that would
// leave part of the quorum set unread.
func (p *parser) unknownOption(v *value) {
	upper := strings.ToUpper(v.Key)
	near := spelling.Closest(v.Key, append(quorumOptions(), "FAILURE_SAFETY", "UNSAFE_QUORUM"))
	switch {
	case v.Key == "":
		p.templateLine(v)
	case IsOption(upper):
		p.fault(v, rule.UnknownField, fatalIf(slices.Contains(quorumOptions(), upper)), v.Key+" is not in upper case", "write "+upper)
	case holdsQuorum(v, 0):
		fix := "put it below [QUORUM_SET], [[VALIDATORS]] or [[HOME_DOMAINS]]"
		if near != "" {
			fix = "write " + near
		}
		p.fault(v, rule.UnknownField, Fatal, v.Key+" looks like part of the quorum set, but is no top-level option", fix)
	case near != "":
		p.fault(v, rule.UnknownOption, Doubt, v.Key+" is not a known option, so it was ignored", "did you mean "+near+"?")
	case inTestBuildsOnly(v.Key):
		p.SkipChecks = p.SkipChecks || v.Key == skipChecks && v.Int == 1
		p.aside(v, rule.UnknownOption, v.Key+" exists only in test builds of stellar-core, and a release refuses it",
			"remove it, unless you run such a build")
	case len(p.Faults) < maxFaults:
		fix := didYouMean(v.Key, slices.Sorted(maps.Keys(optionTypes())), "remove it, unless you run a version or a fork that has it")
		p.aside(v, rule.UnknownOption, v.Key+" is not an option of "+Release+", which refuses it", fix)
	}
}

func holdsQuorum(v *value, depth int) bool {
	switch strings.ToUpper(v.Key) {
	case "THRESHOLD_PERCENT", "VALIDATORS", "PUBLIC_KEY", "QUALITY":
		return true
	}
	return depth < 32 && slices.ContainsFunc(v.Items, func(item *value) bool { return holdsQuorum(item, depth+1) })
}

func (p *parser) onlyFields(table *value, where string, fields ...string) {
	for _, v := range table.Items {
		if isTemplateLine(v) {
			p.templateLine(v)
		} else if !slices.Contains(fields, v.Key) {
			p.unknownField(v, where, fatalIf(slices.Contains(quorumOptions(), v.Key) || holdsQuorum(v, 0)), fields)
		}
	}
}

func (p *parser) unknownField(v *value, where string, weight Weight, fields []string) {
	message, fix := fmt.Sprintf("%s has no field %s", where, v.Key), "use only "+strings.Join(fields, ", ")
	if near := spelling.Closest(v.Key, fields); near != "" {
		fix = "write " + near
	} else if IsOption(v.Key) {
		message = fmt.Sprintf("%s follows a table header, so it lands inside %s", v.Key, where)
		fix = "move it above the first table"
	}
	p.fault(v, rule.UnknownField, weight, message, fix)
}
