package quorum

import "time"

// A Report is what one node said of its peers at one time, as stellar-core's
// /quorum and /scp endpoints and its log do. It is that node's view, not a fact about the network:
// a peer that it does not hear may be running well.
//
// Its lists hold identities, which need not be those of nodes in a [Network].
type Report struct {
	Source string // the file that it came from
	Ledger uint64 // or 0
	Phase  string // NOMINATE, PREPARE, CONFIRM, EXTERNALIZE or unknown; "" if not given
	Hash   string // the first hex digits of the hash of the node's quorum set

	// Line and Time place the output in a log, and are otherwise zero. stellar-core
	// logs its local time without a zone, and such a time is held as if it were UTC.
	Line int
	Time time.Time

	// Relayed says that another node answered for this one, as in /quorum?node=X.
	// The lists of peers are then that other node's.
	Relayed bool

	Missing   []string // silent in this ledger and the one before, or in this one after two timeouts
	Disagree  []string // accepted to commit another value
	Delayed   []string // heard only in the ledger before, or slow to nominate
	Behind    []string // last heard in an earlier ledger
	Ahead     []string // heard two or more ledgers after the node itself last spoke
	MaybeDead []string // not heard for many minutes

	// Disagreeing is the length of Disagree, or the count that stands in its place.
	Disagreeing int

	// These are likewise the numbers of nodes that agree, are missing and are delayed.
	// A summary, such as a log has for each ledger, gives them without the lists.
	AgreeCount, MissingCount, DelayedCount int

	// Slots say who was heard in each ledger, the newest first. Only /scp and an
	// out-of-sync dump give them. Ledger is then the newest in which the node itself
	// spoke, or else the newest in which it processed any statement.
	Slots []Slot
	// Unheard are the peers in the node's set of which Slots have nothing for Ledger
	// or later. Those of which they have nothing for the ledger before either are also
	// Missing, unless the log shows that the node has regained consensus since.
	Unheard []string

	// Loss is the last time that the node lost consensus since it started, or nil.
	// Only a log gives it.
	Loss *Loss

	// FailAt is how many more peers must fail to block the node, if that is given.
	FailAt   *int
	FailWith []string // such peers

	// Unvalidated says that the node could not check the ledger, so it did not vote.
	Unvalidated bool

	// Counted says that the report has the numbers of its peers and not their names, as /info and a log's summaries do.
	Counted bool
	// NoSlot says that the node has heard of no ledger at all, so its empty lists mean nothing.
	NoSlot bool
	// LastHeard is the ledger of each node's last message, for the nodes of which the report gives one.
	LastHeard map[string]uint64
	// Connected are the nodes to which it has a connection. Votes are relayed, so these need not be heard, nor the heard among them.
	Connected []string
	// Lag is how long after the first each peer tends to decide.
	Lag map[string]time.Duration

	// Ledgers is nil unless the node's /info or its log was read.
	Ledgers *Ledgers

	Checker *Checker // nil unless the node has checked quorum intersection
	// NoQuorum says that its last check found no quorum among the sets that it had heard.
	NoQuorum bool
}

// Ledgers is what a node says of the ledgers that it applies. The rest of a report is
// one instant of a round, and only this can show progress.
type Ledgers struct {
	Applied uint64         // the last that it has applied, or 0
	Age     *time.Duration // of that one, when the node answered or its log ends; nil if not known
	Decided uint64         // the last that its quorum is known to have decided, or 0
	// Hashes are those of some recent ledgers of its chain, in hex. A log has only their start.
	Hashes map[uint64]string
	// CloseTimes are those that some recent ledgers of its chain hold. Only /info gives them.
	CloseTimes map[uint64]time.Time
	// Foreign is the last of several recent ledgers in which a peer voted for transactions that do not build on that chain, or 0.
	Foreign uint64
	// EarlierSet is the start of the hash of its quorum set before a restart, if it closed ledgers until then and none since.
	EarlierSet string

	// Rose says that Applied was seen to rise between two answers. Unchanged is for
	// how long it was then, or else from the start, seen to stay the same.
	Rose      bool
	Unchanged time.Duration

	State       string   // such as "Synced!" or "Catching up"; "" for a log
	Status      []string // what it says that it is waiting for, or why it does not catch up
	Connections *int     // its authenticated peers, if that is given
	Passphrase  string

	Refusal *Refusal // nil unless its log ends in one
}

// A Refusal is the error with which stellar-core would not start, and its place in a log.
type Refusal struct {
	Error  string
	Source string
	Line   int
}

// A Slot is what a node has heard about one ledger.
type Slot struct {
	Ledger uint64
	Heard  []Statement // the last of each sender, which may be the node itself
}

// A Statement is a message of the consensus protocol.
type Statement struct {
	Node  string
	Phase string    // NOMINATE, PREPARE, CONFIRM or EXTERNALIZE
	Time  time.Time // when it was processed, or zero
	// Queued says that it has arrived, but waits for its ledger or for data that it names.
	Queued bool
}

// A Loss is a loss of consensus in a node's log. Its times are as in [Report].
type Loss struct {
	Line int
	Time time.Time

	// Regained says that the log shows a ledger decided after the loss. A log that
	// leaves out the level INFO seldom does.
	Regained     bool
	RegainedTime time.Time
}

// A Checker is the result of a node's own check of quorum intersection, over
// the quorum sets that it has heard.
type Checker struct {
	Intersects bool
	Nodes      int
	Ledger     uint64 // of the check
	LastGood   uint64 // the last ledger at which quorums did intersect

	Quorums  [2][]string // of a split; empty if a log does not name them
	Critical [][]string
}

// Split reports whether the node's checker found two quorums that share no node.
// r may be nil.
func (r *Report) Split() bool { return r != nil && r.Checker != nil && !r.Checker.Intersects }

// ReportedSplit returns the first report of a split among the nodes, or nil.
func (n *Network) ReportedSplit() *Report {
	for v := range n.nodes {
		if n.nodes[v].Report.Split() {
			return n.nodes[v].Report
		}
	}
	return nil
}

// ReportsBlocked reports whether the node said that too few peers agree with it to satisfy its
// quorum set, at a time when they should. stellar-core says the same of a node that needs no peer,
// and of any node until its peers' ballots have arrived.
func (n *Node) ReportsBlocked() bool {
	r := n.Report
	if r == nil || r.FailAt == nil || *r.FailAt > 0 {
		return false
	}
	early := r.Phase == "unknown" || r.Phase == "PREPARE" && r.AgreeCount > 0
	if early && (!r.Counted || r.MissingCount == 0) {
		return false
	}
	return n.QuorumSet == nil || !n.QuorumSet.SatisfiedBy(func(id string) bool { return id == n.ID })
}
