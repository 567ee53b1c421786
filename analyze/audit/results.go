package audit

import (
	"github.com/quorate/quorate/analyze/internal/checks"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/analyze/internal/repair"
	"github.com/quorate/quorate/analyze/internal/rollout"
)

// A Standing is a network's verdict and margins. It embeds [analyze.Intersection], and has:
//
//	Replay  *replay.Staging // of a split, or of the lack of a quorum
//	Margins []Margin        // by node, by organisation, and then by any other attribute
//	Own     []Margin        // the same for Options.Node, or nil
type Standing = measure.Standing

// A Margin is how many groups of the grouping By must fail. Its witnesses are Blocking,
// Splitting, which forks any two nodes, and SplittingCore, which forks the core.
type Margin = measure.Margin

// A Witness is a smallest set, as an embedded [analyze.Result], and its Replay, which may be nil.
type Witness = measure.Witness

// Diligence says how far the answers were proved and replayed. Unfinished names the open questions.
// Halts and Forks count the witnesses that a replay confirmed, Unconfirmed those that it did not, and
// Skipped those that were not staged. Its method Settled reports that none is open or unconfirmed.
type Diligence = measure.Diligence

// An Outage is what is left while the nodes that the input reports as not validating are Down. Felt are
// those that count, and Unheard those of them that only a node's report misses. Margins and Own have only Blocking.
type Outage = checks.Outage

// A History is the fewest lost archives that leave some quorum with none, at Best and Now; see [analyze.History].
type History = checks.History

// A Repair is a few Changes of thresholds that make a split network whole. It has the Network with
// them made, the nodes that are then Stranded, and the Blocking and Splitting margins by node.
type Repair = repair.Repair

// A Change is how the quorum set of some Nodes differs in meaning, from Before to After: the keys that
// are newly Trusted or Dropped, and the Thresholds that differ.
type Change = measure.Change

// A Threshold is one Level's "Before of BeforeOf" becoming "After of AfterOf".
type Threshold = measure.Threshold

// A Rollout embeds the worst [Standing] of any mixture of old and new configs. In one that is split or has no
// quorum, Switched have changed. Order is stages that avoid it, and NoOrder says that there are none.
type Rollout = rollout.Rollout
