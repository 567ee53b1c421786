package quorum

// A Report is what one node said of its peers at one time, as stellar-core's
// /quorum endpoint does. It is that node's view, not a fact about the network:
// a peer that it does not hear may be running well.
//
// Its lists hold identities, which need not be those of nodes in a [Network].
type Report struct {
	Source string // the file that it came from
	Ledger uint64 // or 0
	Phase  string // PREPARE, CONFIRM, EXTERNALIZE or unknown; "" if not given
	Hash   string // the first hex digits of the hash of the node's quorum set

	// Relayed says that another node answered for this one, as in /quorum?node=X.
	// The lists of peers are then that other node's.
	Relayed bool

	Missing   []string // not heard in the last ledgers
	Disagree  []string // accepted to commit another value
	Delayed   []string // had not finished a ledger that the node had
	Behind    []string // last heard in an earlier ledger
	MaybeDead []string // not heard for many minutes

	// Disagreeing is the length of Disagree, or the count that stands in its place.
	Disagreeing int

	// FailAt is how many more peers must fail to block the node, if that is given.
	FailAt   *int
	FailWith []string // such peers

	// Unvalidated says that the node could not check the ledger, so it did not vote.
	Unvalidated bool

	Checker *Checker // nil unless the node has checked quorum intersection
}

// A Checker is the result of a node's own check of quorum intersection, over
// the quorum sets that it has heard.
type Checker struct {
	Intersects bool
	Nodes      int
	Ledger     uint64 // of the check
	LastGood   uint64 // the last ledger at which quorums did intersect

	Quorums  [2][]string // of a split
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

// ReportsBlocked reports whether the node said that too few peers agree with it to
// satisfy its quorum set. stellar-core says the same of a node that needs no peer.
func (n *Node) ReportsBlocked() bool {
	return n.Report != nil && n.Report.FailAt != nil && *n.Report.FailAt == 0 &&
		(n.QuorumSet == nil || !n.QuorumSet.SatisfiedBy(func(id string) bool { return id == n.ID }))
}
