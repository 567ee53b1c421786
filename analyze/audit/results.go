package audit

import (
	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/quorum"
)

// A Standing is a network's verdict and margins.
type Standing struct {
	analyze.Intersection
	Replay *replay.Staging // of a split, or of the lack of a quorum

	Margins []Margin // by node, by organisation, and then by any other attribute
	Own     []Margin // the same for Options.Node, or nil

	// In a comparison, one of these is set if nodes that count are reported down. Present is what
	// is left without them. Under Options.Live they are down already, and Returned has them back.
	Present  *Outage
	Returned *Standing
}

// A Margin is how many groups of one kind must fail.
type Margin struct {
	By            *quorum.Grouping
	Blocking      Witness
	Splitting     Witness // to fork any two nodes, or the own node from any other
	SplittingCore Witness // to fork the core, or the own node from the core
}

// A Witness is a smallest set and its replay.
type Witness struct {
	analyze.Result
	Replay *replay.Staging // nil if it was not staged
	// By, if set, is what Groups refers to in place of the margin's grouping: that of a mixture in which nodes have yet to move.
	By *quorum.Grouping
}

// Diligence says how far the answers were proved and replayed.
type Diligence struct {
	// Unfinished names the questions that were open when the context ended.
	Unfinished []string
	// Halts and Forks count the distinct witnesses that a replay confirmed,
	// Unconfirmed those that it did not, and Skipped those that were not staged.
	Halts, Forks, Unconfirmed, Skipped int
}

// Settled reports whether every question was answered and no replay disagreed.
func (d Diligence) Settled() bool { return measure.Diligence(d).Settled() }

// An Outage is what is left while the nodes that the input reports as not validating are down.
type Outage struct {
	Down quorum.NodeSet // all of them, and Options.Down
	Felt quorum.NodeSet // those that the core or the own node could have used

	// Unheard are those of Felt that may be running, and that some node's report
	// only says it does not hear.
	Unheard quorum.NodeSet

	// Margins and Own are by node and by organisation. They have only Blocking,
	// since a node that is down makes no fork easier.
	Margins, Own []Margin
}

// A History is the fewest lost archives that leave some quorum with none; see [analyze.History].
type History struct {
	Best analyze.Result // with every archive working, and every node up
	Now  analyze.Result // without those that are reported as broken or down
}

// A Fitness says whether an organisation is fit for the top tier. If it is neither Fit nor Unfit,
// the input does not show which. The findings give the reasons.
type Fitness struct {
	Organization string // its name
	Fit, Unfit   bool
	Validators   quorum.NodeSet // those that are known to run, with a current archive
}

// A Repair is a few threshold changes after which all quorums intersect and one
// is left. stellar-core accepts each new set.
type Repair struct {
	Changes  []Change
	Network  *quorum.Network // with the changes made
	Stranded quorum.NodeSet  // the nodes that they leave without a quorum

	Blocking, Splitting Witness // of Network, by node
}

// A Change is how the quorum set of some nodes differs in meaning.
type Change struct {
	Nodes         quorum.NodeSet
	Before, After *quorum.Set // nil where the nodes are absent or unknown

	// When both sets are known, these are the keys that join and leave, and the
	// levels that need another share. All are empty if keys were only rearranged.
	Trusted, Dropped quorum.NodeSet
	Thresholds       []Threshold
}

// A Threshold is one level's "Before of BeforeOf" becoming "After of AfterOf".
type Threshold struct {
	Level            string // for people: the members of an inner set, or "" at the top
	Before, BeforeOf int
	After, AfterOf   int
}

// A Rollout is the worst that any mixture of old and new configs can be. Its
// verdict is Split if one mixture is split, or else NoQuorum if one has no
// quorum. Each margin is the least over all mixtures, and is replayed on the
// mixture that has it. Each mixture has its own core.
type Rollout struct {
	Standing
	// Switched are the nodes that have changed in the mixture that is split or has no quorum.
	Switched quorum.NodeSet
	// Order is a way round such a mixture, if one was found: when each stage is
	// finished before the next begins, its nodes can switch in any order.
	Order []quorum.NodeSet
	// NoOrder says that every order was tried, and none is safe.
	NoOrder bool
}

// A WayOut says how far a change must get to end a halt.
type WayOut struct {
	// A quorum is certain once Any of the running nodes Of have switched.
	Any int
	Of  quorum.NodeSet
	// Few are some of them that are enough, and may be fewer.
	Few quorum.NodeSet
}
