package checks

import (
	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/rule"
)

const ifTheyReturn = " if the absent nodes return"

// splits reports whether a stage is split, and says so if that takes the absent nodes.
func splits(s *measure.Standing) (proviso string, split bool) {
	if s.Verdict == analyze.Split {
		return "", true
	}
	return ifTheyReturn, s.AtBest().Verdict == analyze.Split
}

func (c *Change) verdict() []finding.Finding {
	if proviso, split := splits(&c.After); split {
		const fix = "do not deploy it; 'quorate audit' suggests a repair"
		return finding.New(rule.Split, "after the change, two quorums share no honest node"+proviso, fix).List()
	}
	switch {
	case c.After.Verdict == analyze.NoQuorum && c.After.AtBest().Verdict == analyze.Intersects:
		return finding.New(rule.NoQuorum, c.whyHalted(), waitOrChange).List()
	case c.After.Verdict == analyze.NoQuorum:
		const fix = "do not deploy it; 'quorate audit' says what is missing"
		return finding.New(rule.NoQuorum, "after the change, there is no quorum", fix).List()
	case c.unsafeRollout() != nil:
		return nil
	}
	return append(c.noOwnQuorum("cannot reach consensus after the change"), c.ownSplit(c.After.AtBest(), "after the change, ")...)
}

func (c *Change) unsafeRollout() []finding.Finding {
	const atOnce = "switch all the nodes at once"
	fix := smallerSteps
	if len(c.Rollout.Order) > 0 {
		fix = "switch in the order shown"
	}
	if _, split := splits(&c.After); split || c.After.Verdict == analyze.NoQuorum {
		return nil
	}
	if proviso, split := splits(&c.Before); split {
		message := "the network is split before the change" + proviso + ", and can fork until enough of it is made"
		return finding.New(rule.RolloutSplit, message, atOnce).List()
	}
	if proviso, split := splits(&c.Rollout.Standing); split {
		if proviso != "" {
			fix = smallerSteps // an order was only sought with them down
		}
		return finding.New(rule.RolloutSplit, "a mixture of old and new configs is split"+proviso, fix).List()
	}
	switch {
	case !c.haltsMidway():
		return nil
	case c.Before.Verdict == analyze.NoQuorum:
		return finding.New(rule.RolloutNoQuorum, "there is no quorum before the change, nor until enough of it is made", atOnce).List()
	}
	return finding.New(rule.RolloutNoQuorum, "a mixture of old and new configs has no quorum", fix).List()
}

// haltsMidway reports a mixture without a quorum, unless the halt is the one that the change ends.
func (c *Change) haltsMidway() bool {
	if c.Absence.WayOut {
		return c.Rollout.AtBest().Verdict == analyze.NoQuorum
	}
	return c.Rollout.Verdict == analyze.NoQuorum
}
