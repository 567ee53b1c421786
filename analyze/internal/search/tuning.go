package search

// These decide how long an answer takes, and never what it is. The variables are those that
// tests change, so that every rule runs on networks small enough for brute force.

var (
	// maxStates is the most ways to assign a bundle's nodes. Organisations are joined while they fit.
	maxStates = 4096
	// cheapDecisions is how many decisions a solve makes before it turns to linear programs.
	cheapDecisions = 16
	// Flat lists have a search of their own, for so many steps, if there are enough nodes and
	// the lists omit no more than this percentage of their slack.
	listSteps, fewestListed, omittedPerSlack = 400_000, 30, 70
)

// Bundles, and the memory of a network with very many regions.
const (
	maxFeatures      = 64 // a bundle's atoms, and its distinct quorum sets: the bits of a word
	fewUsers         = 8  // gates that may list one class of twins, however large, in a bundle
	fewAtoms         = 4
	maxTangledStates = 1000
	maxSolvers       = 2048
)

// Effort, in ticks.
const (
	quick            = 4 << 20   // a question within it counts as easy
	secondOrderAfter = 2 * quick // the head start of the first order
	firstEffort      = 2 * quick // for each way of improving a witness
	effortShare      = 4         // later, they get one part in so many of the last proof
	mostEffort       = 48 * quick
)

// How many times the other order's work the favourite gets.
const firstOdds, mostOdds = 4, 32

// Bounds. The limits keep a linear program cheaper than the search that it saves.
const (
	maxAtoms       = 512
	maxCells       = 1 << 17
	mostMultiplier = 64
	mostTrials     = 3
	pastTheGap     = 0.15 // a program stops once its cost exceeds the gap by this
)

// The order of decisions on a split.
const (
	urgencyOfJoined  = 20 * scale // less, for the root of a bundle that is known to join
	mostPenalty      = 16 * scale
	urgencyOfPenalty = 30  // for a root that a linear program charges for
	urgencyOfDoubt   = 200 // and that its optimum half relies on
)

// How much more an omission counts if its owner is known to be a member.
const urgencyOfMember = 3

// The order of decisions on a blocking set.
const (
	creditBits       = 10
	creditPerSlack   = 2  // halvings for each group of the budget that a root leaves over
	creditForRoot    = 8  // the root that is being blocked
	creditForBargain = 32 // a member that is cheaper than the others
)

// Local search.
const (
	movesPerBundle = 8 // in a round
	firstWeight    = 16
	weightStep     = 1
	roundsToForget = 32
	warmth         = 1
)
