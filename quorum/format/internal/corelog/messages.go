package corelog

import "strings"

// classify tells a message by its first words, and returns the rest.
func classify(message string) (Kind, string) {
	if message == "" {
		return 0, ""
	}
	for _, m := range byInitial[message[0]] {
		if rest, found := strings.CutPrefix(message, m.start); found {
			return m.kind, rest
		}
	}
	switch {
	case strings.HasPrefix(message, "Ledger took ") && strings.Contains(message, "SCP information"):
		return SlowLedger, message
	case strings.HasPrefix(message, "Found ") && strings.Contains(message, "disjoint quorums"):
		_, sides, _ := strings.Cut(message, ": ")
		return Split, sides
	case strings.HasPrefix(message, "validateValue i:") && strings.Contains(message, "can't prepare txSet"):
		return foreign, strings.TrimPrefix(message, "validateValue i:")
	case strings.HasPrefix(message, "{"):
		return Answer, message
	}
	return 0, ""
}

// An opening is how a kind of message starts.
type opening struct {
	start string
	kind  Kind
}

// byInitial spares each line most of the table.
var byInitial = func() (index [256][]opening) {
	for _, m := range messages {
		index[m.start[0]] = append(index[m.start[0]], m)
	}
	return index
}()

var messages = []opening{
	{"Got consensus: [seq=", decided},
	{"Quorum information for ", Counts},
	{"Config from ", configLoad},
	{"Using QUORUM_SET:", StartupSet},
	{"Generated QUORUM_SET:", StartupSet},
	{"Differs from generated:", generatedSet},
	{"Starting stellar-core", starting},
	{"LocalNode::LocalNode@", LocalNode},
	{"Lost track of consensus", lost},
	{"Out of sync context:", OutOfSync},
	{"Transitive closure of quorum has changed", checking},
	{"Network does not enjoy quorum intersection", Split},
	{"Network enjoys quorum intersection", intersects},
	// The checker looks for critical groups only once it has found no split.
	{"No intersection-critical groups found", intersects},
	{"Group is intersection-critical", intersects},
	{"No quorums found in any SCC", noQuorum},
	{"Network has no quorum", noQuorum},

	{"Ledger close complete: ", closedAny}, // from v22.2
	{"Closed ledger: [seq=", closedLive},
	{"Closed buffered ledger: [seq=", replayed},
	{"Scheduling buffered ledger-close: [seq=", scheduled},
	{"applying ledger ", scheduled},
	{"Loaded LCL header from database: [seq=", loaded},
	{"Loaded last known ledger: [seq=", loaded},
	{"LCL is genesis: [seq=", loaded},
	{"Lost sync, local LCL is ", loaded},
	{"Catchup finished", caughtUp},
	{"Got an exception: ", fatal},

	{"got signal ", stopped},
	{"Skipping catchup: ", incompatible},
	{"Unknown ledger version: ", cannotApply},
	{"TxSet mismatch: ", cannotApply},
	{"Corrupt transaction set: ", cannotApply},
	{"ApplyCheckpointWork failed: ", cannotApply},
	{"Catchup material failed verification", badArchive},
	{"The network passphrase of the application does not match", badArchive},
	{"Caught up to wrong ledger: ", badArchive},
	{"Malformed HAS: ", badArchive},
	{"Catchup failed", catchupFailed},
	{"Catching up to ledger ", catchingUp},
	{"Waiting for trigger ledger", catchingUp},
	{"Waiting for out-of-order ledger", catchingUp},
	{"Waiting for ledger ", catchingUp},
	{"Next ledger to apply is ", catchingUp},
	{"Close of ledger ", buffered},
}
