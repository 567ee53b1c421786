// Package leader computes who leads nomination in each round of a slot, under
// the draft's rule and under the two that stellar-core uses.
//
// An [Election] holds one point of view: its candidates and their weights.
// [Election.Start] follows a slot step by step, [Election.Round] shows the
// hashes behind one round, and [Election.Shares] says how often each candidate
// leads first. Leaders are chosen in exact integer arithmetic.
package leader

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/quorate/quorate/quorum"
)

// A Rule is a way to choose leaders. Its value is its name on the command line.
type Rule string

// The rules. Only the last two predict the live network.
const (
	Draft   Rule = "draft"   // the Internet-Draft's; hashes no previous value
	QSet    Rule = "qset"    // stellar-core's, with weights from the quorum set
	Quality Rule = "quality" // stellar-core's from protocol 22, with weights from qualities
)

// ParseRule returns the rule of that name, in any letter case.
func ParseRule(name string) (Rule, error) {
	rule := Rule(strings.ToLower(strings.TrimSpace(name)))
	if rule != Draft && rule != QSet && rule != Quality {
		return "", fmt.Errorf("there is no leader rule %q; choose draft, qset or quality", name)
	}
	return rule, nil
}

// A Config is a point of view on nomination.
type Config struct {
	Rule Rule
	Set  *quorum.Set

	// Self is the local node. Without one the view is an onlooker's, who
	// favours nobody: the best guess at what the network as a whole does.
	Self string

	// Validators rates the members of Set for the Quality rule; see [Rate]. A
	// candidate that is not listed never leads.
	Validators []Validator

	// CountSlices makes a Draft weight the counted fraction of slices that hold
	// a node. The default multiplies k/n from level to level, as implementations
	// do; the two differ where inner sets differ in size.
	CountSlices bool

	// FirstTimeout and TimeoutIncrement are the network settings of protocol 23.
	// Each is one second when zero. The Draft rule has no use for them.
	FirstTimeout, TimeoutIncrement time.Duration
}

// An Election chooses leaders from one point of view. It is immutable and safe
// for concurrent use, unless it is from a [Pool].
type Election struct {
	rule             Rule
	candidates       []*candidate // sorted by identity
	eligible         int          // how many have a weight above zero
	first, increment time.Duration

	common *common // nil unless it is from a pool
	self   int     // with common, the local node among the candidates
}

type candidate struct {
	id     string
	key    [32]byte
	weight *big.Rat
	limit  digest // the largest neighbor hash that passes, if the weight is not zero
}

// A Candidate is the local node or a member of its quorum set.
type Candidate struct {
	ID string

	// Weight is the chance of being a neighbor in a round, from 0 to 1. Under
	// stellar-core's rules it is core's 64-bit weight divided by 2^64 - 1.
	Weight *big.Rat
}

// New prepares an election.
func New(c Config) (*Election, error) {
	if c.Set == nil {
		return nil, errors.New("the quorum set is unknown")
	}
	if c.FirstTimeout < 0 || c.TimeoutIncrement < 0 {
		return nil, errors.New("a timeout is negative")
	}
	weights, err := c.weights()
	if err != nil {
		return nil, err
	}
	ids := slices.Collect(c.Set.Members())
	if c.Self != "" {
		ids = append(ids, c.Self)
	}
	slices.Sort(ids)
	e := &Election{rule: c.Rule, first: cmp.Or(c.FirstTimeout, time.Second), increment: cmp.Or(c.TimeoutIncrement, time.Second)}
	limits := map[*big.Rat]digest{}
	for _, id := range slices.Compact(ids) {
		cand := &candidate{id: id, key: quorum.Key(id), weight: cmp.Or(weights[id], new(big.Rat))}
		if cand.weight.Sign() > 0 {
			if _, known := limits[cand.weight]; !known {
				limits[cand.weight] = neighborLimit(c.Rule, cand.weight)
			}
			cand.limit = limits[cand.weight]
			e.eligible++
		}
		e.candidates = append(e.candidates, cand)
	}
	if e.eligible == 0 {
		return nil, errors.New("no member of the quorum set has a weight above zero, so nobody can lead")
	}
	return e, nil
}

// ForNode prepares the election as validator v sees it. The Quality rule takes
// its ratings from [Rate] and [Ratings.Including].
func ForNode(net *quorum.Network, v int, rule Rule) (*Election, error) {
	self := net.Node(v)
	c := Config{Rule: rule, Set: self.QuorumSet, Self: self.ID}
	if rule == Quality && c.Set != nil {
		c.Validators = Rate(net, c.Set).Including(self).Validators
	}
	return New(c)
}

// ForOnlooker prepares the election as an onlooker with the given set sees it.
// The Quality rule takes its ratings from [Rate].
func ForOnlooker(net *quorum.Network, set *quorum.Set, rule Rule) (*Election, error) {
	c := Config{Rule: rule, Set: set}
	if rule == Quality && set != nil {
		c.Validators = Rate(net, set).Validators
	}
	return New(c)
}

// Rule is the rule that the election follows.
func (e *Election) Rule() Rule { return e.rule }

// Candidates lists everyone who is considered, sorted by identity.
func (e *Election) Candidates() []Candidate {
	out := make([]Candidate, len(e.candidates))
	for i, c := range e.candidates {
		out[i] = Candidate{c.id, new(big.Rat).Set(c.weight)}
	}
	return out
}

// Without returns the election with one candidate left out and the others'
// weights unchanged. It serves for a node whose real key is not known.
func (e *Election) Without(id string) *Election {
	out := *e
	out.common = nil
	if i := slices.IndexFunc(e.candidates, func(c *candidate) bool { return c.id == id }); i >= 0 {
		out.eligible -= e.candidates[i].weight.Sign()
		out.candidates = slices.Delete(slices.Clone(e.candidates), i, i+1)
	}
	return &out
}

// maxTimeout is the longest that stellar-core waits in one round.
const maxTimeout = 30 * time.Minute

// Timeout is how long a round lasts. Rounds count from 1.
func (e *Election) Timeout(round uint32) time.Duration {
	if e.rule == Draft {
		return (time.Duration(round) + 1) * time.Second
	}
	later := time.Duration(max(round, 1) - 1)
	if e.first >= maxTimeout || later > (maxTimeout-e.first)/e.increment {
		return maxTimeout
	}
	return e.first + later*e.increment
}
