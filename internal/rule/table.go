package rule

// The rules, in the order of the manual. The second argument is the highest severity.
var (
	Encoding = add("encoding", Error, Lint|Audit,
		"The file has a byte-order mark, is in UTF-16, has line ends other than LF and CRLF, or ends in NUL bytes or Ctrl-Z.")
	Syntax       = add("syntax", Error, Lint|Audit, "The TOML is of a kind that stellar-core's older parser refuses.")
	UnknownField = add("unknown-field", Error, Lint|Audit,
		"A table has a field that it does not take, such as an option written below a table header.")
	WrongType = add("wrong-type", Error, Lint|Audit, "A value has the wrong type.")
	BadValue  = add("bad-value", Error, Lint|Audit,
		"stellar-core refuses a value, or two options together. It is a warning where it would misread a value or never dial an address.")
	BadKey = add("bad-key", Error, Lint|Audit,
		"A key or seed fails its checksum, or a key is in lower case, a prefix or a secret seed. Or the seed is a public key, or the space "+
			"after either is not ASCII.")
	UnknownName = add("unknown-name", Error, Lint|Audit,
		"A `$name` is not defined. It is a note where the name can come with a seed from a file or a variable.")
	DuplicateName = add("duplicate-name", Error, Lint|Audit, "A name is used twice, or a key is named twice.")
	NameOrder     = add("name-order", Warning, Lint|Audit,
		"A `$name` is defined in another table, and stellar-core reads tables in no fixed order.")
	DuplicateDomain = add("duplicate-domain", Error, Lint|Audit, "A home domain is listed twice.")
	MissingField    = add("missing-field", Error, Lint|Audit,
		"An entry lacks a required field. A validator without `NODE_SEED` is a warning, and a watcher's table without `THRESHOLD_PERCENT` a"+
			" note.")
	BadQuality = add("bad-quality", Error, Lint|Audit,
		"A quality is missing, unknown, or given by both a validator and its domain.")
	UnknownOption = add("unknown-option", Warning, Lint|Audit,
		"stellar-core v27.1.0 does not have an option: it is misspelt, was removed, or belongs to a fork or a test build.")
	Placeholder = add("placeholder", Error, Lint|Audit,
		"The quorum set depends on a template. Elsewhere a placeholder is a warning or a note.")
	BadArchive = add("bad-archive", Error, Lint|Audit, "A `[HISTORY.name]` table has no `get` command.")
	NoArchive  = add("no-archive", Warning, Lint|Audit,
		"A whole config has no archive to read, and no `RUN_STANDALONE`. A host of captive core may add one.")
	Passphrase = add("passphrase", Warning, Lint|Audit,
		"`NETWORK_PASSPHRASE` is missing from a validator's config, or is a near miss of that of the public network, testnet, futurenet or "+
			"a standalone network.")
	MissingHistory   = add("missing-history", Error, Lint|Audit, "A HIGH or CRITICAL validator has no `HISTORY`.")
	ArchiveNameClash = add("archive-name-clash", Error, Lint|Audit,
		"A validator with `HISTORY` has the name of a `[HISTORY.name]` table.")
	SelfDomain = add("self-domain", Error, Lint|Audit,
		"The node is a validator, and `NODE_HOME_DOMAIN` is unset or not in `[[HOME_DOMAINS]]`.")
	SmallDomain = add("small-domain", Error, Lint|Audit,
		"A HIGH or CRITICAL domain has fewer than 3 validators, the node itself included.")
	MixedQuality = add("mixed-quality", Error, Lint|Audit,
		"One domain has two qualities. It is a warning where stellar-core would not notice, and would count the domain twice.")
	AllLowQuality            = add("all-low-quality", Error, Lint|Audit, "The node is a validator, and every quality is LOW.")
	SelfListed               = add("self-listed", Error, Lint|Audit, "The node is a validator, and its own key is in `[[VALIDATORS]]`.")
	NoValidators             = add("no-validators", Error, Lint|Audit, "The quorum set, or one of its tables, has no entries.")
	ManualOverridesGenerated = add("manual-overrides-generated", Error, Lint|Audit,
		"`[QUORUM_SET]` differs from the set that `[[VALIDATORS]]` give, if only in order. `UNSAFE_QUORUM` waives it.")
	HistoryNotBlocking = add("history-not-blocking", Error, Lint|Audit,
		"The validators without `HISTORY` satisfy a generated set alone. `UNSAFE_QUORUM` waives it.")
	FailureSafety = add("failure-safety", Error, Lint|Audit,
		"`FAILURE_SAFETY` is at least the number of nodes whose loss blocks the set.")
	FailureSafetyZero = add("failure-safety-zero", Error, Lint|Audit,
		"`FAILURE_SAFETY` is 0, which is its default for up to 3 entries at the top. `UNSAFE_QUORUM` waives it.")
	ThresholdLow = add("threshold-low", Error, Lint|Audit,
		"The top level needs at most two thirds of its entries, or no majority of a single domain. `UNSAFE_QUORUM` waives it.")
	NoMajority = add("no-majority", Error, Lint|Audit,
		"Some level needs at most half of its entries. `UNSAFE_QUORUM` waives it, and outside a config it is a warning.")
	TooDeep        = add("too-deep", Error, Lint|Audit, "There are more than 4 levels below the top.")
	ThresholdRange = add("threshold-range", Error, Lint|Audit, "A threshold is below 1 or above the number of entries.")
	DuplicateKey   = add("duplicate-key", Error, Lint|Audit, "A key is in the set twice.")
	TooManyKeys    = add("too-many-keys", Error, Lint|Audit, "The set has more than 1,000 keys.")
	ZeroSlack      = add("zero-slack", Warning, Lint|Audit, "Some level needs all its entries. The default of 67% makes 3 of 3.")
	DraftDepth     = add("draft-depth", Warning, Lint|Audit,
		"There are more than the 2 levels below the top that the SCP draft allows.")
	SharedAddress = add("shared-address", Warning, Lint|Audit,
		"Two validators have one `ADDRESS`, or one `HOST` in a stellar.toml.")
	SharedHistory = add("shared-history", Warning, Lint|Audit, "Two validators have the same URL in `HISTORY`.")
	OwnChain      = add("own-chain", Error, Lint|Audit,
		"A validator with the public network's passphrase is a quorum by itself. With `RUN_STANDALONE` it is a warning.")
	SharedSeed  = add("shared-seed", Warning, Lint|Audit, "Two configs for one network have the same `NODE_SEED`.")
	KeyMismatch = add("key-mismatch", Warning, Lint|Audit,
		"A stellar.toml gives another key for the same name or address, or lacks a key that is listed under its domain.")
	DomainMismatch = add("domain-mismatch", Warning, Lint|Audit,
		"Keys that one stellar.toml claims have different home domains in the config.")
	AddressMismatch = add("address-mismatch", Warning, Lint|Audit,
		"A validator's `ADDRESS` is not the `HOST` that a stellar.toml gives for its key.")
	HistoryMismatch = add("history-mismatch", Warning, Lint|Audit,
		"A validator's `HISTORY` fetches from another URL than a stellar.toml gives for its key.")
	UnrelatedTOML = add("unrelated-toml", Note, Lint|Audit, "A stellar.toml has nothing in common with the config.")
	SEP1          = add("sep1", Warning, Lint,
		"A stellar.toml is over 100 KB, or an `ALIAS`, `HOST` or `HISTORY` has the wrong form. A `HOST` without a port is a note.")
	OtherNetwork = add("other-network", Error, Audit|Diff,
		"The config has another passphrase than the snapshot, or trusts none of its keys.")
	TooOld    = add("too-old", Error, Audit, "The snapshot is older than `--max-age`, or does not say when it was taken.")
	Split     = verdict("split", Audit|Diff, "Two quorums share no honest node.")
	NoQuorum  = verdict("no-quorum", Audit|Diff, "There is no quorum.")
	SelfSplit = add("self-split", Error, Audit|Diff,
		"The failures that are assumed already let your node fork from the core.")
	SelfNoQuorum    = add("self-no-quorum", Error, Audit|Diff, "Your node is in no quorum, at all or now.")
	RolloutSplit    = verdict("rollout-split", Diff, "A mixture of old and new configs is split, or the old network is.")
	RolloutNoQuorum = verdict("rollout-no-quorum", Diff,
		"A mixture of old and new configs has no quorum, at all or now, or the old network has none.")
	ReportedSplit        = verdict("reported-split", Audit|Diff, "A node's own checker reports two quorums that share no node.")
	ReportedDisagreement = add("reported-disagreement", Error, Audit|Diff,
		"A node reports that peers accepted another value than it did.")
	ReportedBlocked = add("reported-blocked", Error, Audit|Diff,
		"A node's own report shows it to be blocked or isolated.")
	ReportedBehind = add("reported-behind", Error, Audit|Diff, "A node's quorum decides ledgers that the node does not apply.")
	RefusedStart   = add("refused-start", Error, Lint|Audit|Diff, "A node's log ends with an error that kept stellar-core from starting.")
	ReportedLoss   = add("reported-loss", Error, Audit|Diff,
		"A node's log shows that it lost consensus, and not that it regained it.")
	ReportedDead        = add("reported-dead", Warning, Audit|Diff, "A node has not heard from some peers for many minutes.")
	ReportedUnvalidated = add("reported-unvalidated", Warning, Audit|Diff,
		"A node could not check a ledger's value, so it does not vote.")
	ReportedLate     = add("reported-late", Note, Audit|Diff, "A node reports that peers are behind it.")
	ReportedCritical = add("reported-critical", Note, Audit|Diff, "A node's own checker reports critical groups.")
	HaltedNow        = add("halted-now", Error, Audit|Diff, "No quorum is left among the nodes that are validating.")
	MinBlocking      = add("min-blocking", Error, Audit|Diff, "Fewer than `--min-blocking` can halt the network or your node.")
	MinSplitting     = add("min-splitting", Error, Audit|Diff, "Fewer than `--min-splitting` can fork the network or your node.")
	MarginShrinks    = add("margin-shrinks", Error, Diff, "A margin of the network or of your node is lower after the change.")
	MarginDips       = add("margin-dips", Error, Diff,
		"A margin is lower in some mixture than at both ends. It is a warning in a halt, or if absent nodes must return for it.")
	WayOut      = add("way-out", Note, Diff, "The network is halted now, and the change gives it a quorum once enough nodes have switched.")
	SelfUnnamed = add("self-unnamed", Warning, Audit|Diff,
		"A validator's config was added to a snapshot as a new node, for want of `--self`.")
	ConfigRefused = add("config-refused", Error, Diff,
		"stellar-core would not start with the new config. It is a warning if the old one had the same faults.")
	TrustedWatcher = add("trusted-watcher", Warning, Audit|Diff, "Validators count on a node that sends no votes.")
	Standalone     = add("standalone", Warning, Audit|Diff,
		"Validators count on a node whose config has `RUN_STANDALONE`, and the margins take it to be up.")
	DeadValidator = add("dead-validator", Warning, Audit|Diff,
		"Keys that are trusted are absent, not validating, or not heard by a node that reports.")
	SingleHalt = add("single-halt", Warning, Audit,
		"One node or organisation can halt the network. For one country or ISP it is a note.")
	SingleFork = add("single-fork", Warning, Audit,
		"One node or organisation can fork the core. For one country or ISP it is a note.")
	SelfHaltsFirst = add("self-halts-first", Warning, Audit, "Your node is easier to halt than the network.")
	SelfForksFirst = add("self-forks-first", Warning, Audit, "Your node is easier to fork than the core.")
	FringeFork     = add("fringe-fork", Note, Audit, "A node outside the core is easier to fork than the core.")
	CriticalGroup  = add("critical-group", Warning, Audit,
		"A group could split the network by a bad configuration alone. It is a note if none is in the core.")
	HingesOnFailures = add("hinges-on-failures", Warning, Audit, "The verdict holds only under `--down`, `--live` or `--faulty`.")
	AssumedPeers     = add("assumed-peers", Note, Audit, "The answers rest on quorum sets that were assumed.")
	HingesOnUnknown  = add("hinges-on-unknown", Warning, Audit,
		"The verdict or the core's fork margin changes if unknown nodes run and agree to anything. It is a note if only halts do.")
	SelfDown = add("self-down", Note, Audit,
		"Your node is down or taken to lie. Its own margins are those that it has once it is back.")
	Drift = add("drift", Warning, Audit,
		"Your set lacks top-tier nodes that the top tier's most common set has. Any other difference is a note.")
	TopTierDrift = add("top-tier-drift", Note, Audit, "A minority of the top tier uses another set, or no set has a majority there.")
	Newcomers    = add("newcomers-apart", Note, Audit|Diff,
		"The top tier adopts a config, and validators that it comes to list stay on other sets.")
	TopTierUnfit = add("top-tier-unfit", Note, Audit,
		"The organisation of `--self` lacks three running validators with current archives, or has them with one ISP or in one country.")
	FitnessUnknown = add("fitness-unknown", Note, Audit, "The input does not show whether that organisation is fit for the top tier.")
	Untrusted      = add("untrusted", Note, Audit, "No node outside your organisation trusts your validator.")
	Stranded       = add("stranded", Warning, Audit|Diff,
		"A change leaves nodes without a quorum. For nodes that have none to begin with it is a note.")
	StaleSet      = add("stale-set", Note, Audit, "A core node's quorum set does not have the hash that the node advertises.")
	HistoryMargin = add("history-margin", Warning, Audit,
		"One more lost archive, or none, leaves a quorum without history. This is a note without `--live` or `--probe`.")
	LintElsewhere = add("lint-elsewhere", Note, Audit, "Quorum sets outside the core have lint findings.")
)

// Reported lists the rules that pass on a node's own report.
var Reported = []*Rule{
	ReportedSplit, ReportedDisagreement, ReportedBlocked, ReportedBehind, RefusedStart, ReportedLoss,
	ReportedDead, ReportedUnvalidated, ReportedLate, ReportedCritical,
}

// Unreadable stands for an input that could not be read, where a target needs a rule for that. No check finds it.
var Unreadable = &Rule{Name: "unreadable", Severity: Error}
