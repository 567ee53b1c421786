package container

import (
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/spelling"
)

// A chart says how a Helm chart makes a config of its values.
type chart struct {
	name     string
	place    string // the keys that lead to the table of values, or "" for the top
	setKey   string // the value that gives the quorum set
	values   []chartValue
	defaults map[string]*setting // those that bear on the quorum set or the network
}

// A chartValue is a key that a chart reads, and how the chart writes it.
type chartValue struct {
	key   string
	style style
}

// A style is how a chart writes a value. It writes none that is false, 0 or empty.
type style uint8

const (
	asIs      style = iota
	asString        // in quotes
	asStrings       // as a list of strings
	misquoted       // in quotes, though stellar-core takes only a number or a boolean
	unended         // with no line end, so that the next option runs into it
	special         // by code of its own
)

func styled(s style, keys string) (values []chartValue) {
	for key := range strings.FieldsSeq(keys) {
		values = append(values, chartValue{key, s})
	}
	return values
}

// sdfValues are those that SDF's core and soroban-rpc charts treat alike.
func sdfValues() []chartValue {
	return slices.Concat(
		styled(asString, `networkPassphrase nodeSeed nodeHomeDomain`),
		styled(asIs, `nodeIsValidator unsafeQuorum httpMaxClient targetPeerConnections maxAdditionalPeerConnections maxPendingConnections
			peerAuthenticationTimeout peerStragglerTimeout peerTimeout minimumIdlePercent catchupComplete catchupRecent
			peerReadingCapacity peerFloodReadingCapacity flowControlSendMoreBatchSize maxConcurrentSubprocesses
			automaticMaintenancePeriod automaticMaintenanceCount`),
		styled(asStrings, `commands nodeNames preferredPeers preferredPeerKeys knownPeers knownCursors invariantChecks`),
		styled(misquoted, `failureSafety preferredPeersOnly haltOnInternalTransactionError manualClose allowLocalhostForTesting
			artificiallyGenerateLoadForTesting artificiallyAccelerateTimeForTesting artificiallySetCloseTimeForTesting`),
		styled(special, `historyArchives homeDomains validators`),
	)
}

func coreChart() *chart {
	return &chart{name: "SDF's core chart", place: "core.config", setKey: "validators", values: slices.Concat(
		sdfValues(),
		styled(asString, `bucketDirPath database`),
		styled(asIs, `httpPort publicHttpPort peerPort runStandalone experimentalParallelTxSetDownload testingNominateRandomValues`),
	)}
}

func rpcChart() *chart {
	futurenet := &setting{kind: table, items: []*setting{
		{key: "homeDomain", text: "futurenet.stellar.org"},
		{key: "quality", text: "MEDIUM"},
	}}
	return &chart{
		name: "SDF's soroban-rpc chart", place: "sorobanRpc.coreConfig", setKey: "validators",
		values: slices.Concat(
			sdfValues(),
			styled(asIs, `enableDiagnosticEvents enableDiagnosticsForTxSubmission`),
			styled(misquoted, `runStandalone`),
			styled(unended, `bucketDirPath`),
		),
		defaults: map[string]*setting{
			"networkPassphrase": {text: "Test SDF Future Network ; October 2022"},
			"unsafeQuorum":      {text: "true"},
			"homeDomains":       {kind: list, items: []*setting{futurenet}},
		},
	}
}

func satoshiPayChart() *chart {
	return &chart{
		name: "SatoshiPay's stellar-core chart", setKey: "quorumSet",
		values: styled(special, `networkPassphrase nodeSeed existingNodeSeedSecret nodeIsValidator unsafeQuorum nodeNames
			preferredPeerKeys history quorumSet environment`),
		defaults: map[string]*setting{
			"networkPassphrase": {text: "Public Global Stellar Network ; September 2015"},
			"nodeIsValidator":   {text: "true"},
		},
	}
}

// isAt reports whether a path leads to the chart's values. They may lie deeper, as those
// of a subchart or in a resource that installs the chart.
func (c *chart) isAt(path string) bool { return c.place == "" || endsIn(path, c.place) }

func endsIn(path, keys string) bool { return strings.HasSuffix("."+path, "."+keys) }

func (c *chart) reads(key string) bool {
	return slices.ContainsFunc(c.values, func(v chartValue) bool { return v.key == key })
}

// optionName returns the option that SDF's charts write for a key.
func optionName(key string) string {
	if key == "enableDiagnosticEvents" {
		return "ENABLE_SOROBAN_DIAGNOSTIC_EVENTS"
	}
	return spelling.Option(key)
}

// resembles reports whether a key was probably meant as another.
func resembles(key, meant string) bool {
	fold := func(s string) string { return strings.Join(spelling.Words(s), "") }
	return len(key) < 2*len(meant) && (fold(key) == fold(meant) || len(meant) > 6 && spelling.Distance(fold(key), fold(meant), 2) < 2)
}
