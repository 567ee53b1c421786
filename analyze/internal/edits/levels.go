package edits

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// isManual reports whether there is a [QUORUM_SET], the only kind of set whose thresholds can be edited.
func (c Config) isManual() bool { return c.cfg != nil && c.cfg.Manual != nil }

func (c Config) set() *quorum.Set { return OwnSet(c.doc) }

func (c Config) reshape(do, goal string, target *quorum.Set) []finding.Candidate {
	return one(do, goal, func(d *cfgedit.Draft) { d.Reshape(target, c.doc.Self, c.node) })
}

func (c Config) table(path []int) *corecfg.Level {
	table := c.cfg.Manual
	for _, i := range path {
		table = table.Inner[i]
	}
	return table
}

// paths lists the levels of the manual set, outer ones first, or none if there is no such set.
func (c Config) paths() [][]int {
	if !c.isManual() {
		return nil
	}
	all := [][]int{nil}
	for i := 0; i < len(all); i++ {
		for j := range measure.LevelAt(c.set(), all[i]).InnerSets {
			all = append(all, append(slices.Clip(all[i]), j))
		}
	}
	return all
}

// WithThreshold returns a copy of a set in which one level needs t entries.
func WithThreshold(s *quorum.Set, path []int, t int) *quorum.Set {
	s = s.Clone()
	measure.LevelAt(s, path).Threshold = t
	return s
}

// Need has a level need t entries, if a percentage gives that.
func (c Config) Need(path []int, t int) []finding.Candidate {
	if !c.isManual() {
		return nil
	}
	level := measure.LevelAt(c.set(), path)
	percent, ok := corecfg.Percent(t, level.Size())
	if !ok || t == level.Threshold || t > level.Size() {
		return nil
	}
	goal := fmt.Sprintf("%d of %d", t, level.Size())
	// Bare keys beside tables are often the operator's own. Only the network can say
	// whether it is safe for them to decide alone.
	if t < level.Threshold && len(level.InnerSets) > 0 && len(level.Validators) >= t && !c.hasSnapshot() {
		return one("", goal, nil)
	}
	do := fmt.Sprintf("set THRESHOLD_PERCENT=%d in [%s], which gives %s", percent, c.table(path).Path, goal)
	return c.reshape(do, goal, WithThreshold(c.set(), path, t))
}

// SlackOf is the threshold that lets one of n entries fail, or n if there is none.
func SlackOf(n, depth int) int { return max(min(corecfg.Byzantine(n), n-1), corecfg.Least(n, depth)) }

// Slack lets a level that needs every entry survive a failure.
func (c Config) Slack(path []int) []finding.Candidate {
	if !c.isManual() {
		return nil
	}
	level := measure.LevelAt(c.set(), path)
	if level.Threshold < level.Size() {
		return nil
	}
	lower, n := c.Need(path, SlackOf(level.Size(), len(path))), len(level.Validators)
	if n < 3 || len(level.InnerSets) == 0 {
		return lower
	}
	target, keys := c.set().Clone(), quorum.Set{Threshold: SlackOf(n, 1), Validators: level.Validators}
	*measure.LevelAt(target, path) = quorum.Set{Threshold: len(level.InnerSets) + 1, InnerSets: append(slices.Clone(level.InnerSets), keys)}
	do := fmt.Sprintf("move the %d keys of [%s] into a table of their own that needs %d", n, c.table(path).Path, keys.Threshold)
	return append(lower, c.reshape(do, "a table for its keys", target)...)
}

// anySlack is Slack for any one level, and then for all at once.
func (c Config) anySlack() (all []finding.Candidate) {
	target, tight := c.set().Clone(), 0
	for _, path := range c.paths() {
		all = append(all, c.Slack(path)...)
		level := measure.LevelAt(target, path)
		slack := SlackOf(level.Size(), len(path))
		if lower := c.Need(path, slack); level.Threshold == level.Size() && lower != nil && lower[0].Edit != nil {
			level.Threshold = slack
			tight++
		}
	}
	if tight < 2 {
		return all
	}
	do := fmt.Sprintf("lower THRESHOLD_PERCENT in the %d tables that need all their entries", tight)
	return append(all, c.reshape(do, "slack in every table", target)...)
}

// Step moves the threshold of one outer level up or down by one, as far as stellar-core allows.
func (c Config) Step(by int) (all []finding.Candidate) {
	for _, path := range c.paths() {
		level := measure.LevelAt(c.set(), path)
		isOuter := len(path) == 0 || len(level.InnerSets) > 0
		if isOuter && level.Threshold+by >= corecfg.Least(level.Size(), len(path)) {
			all = append(all, c.Need(path, level.Threshold+by)...)
		}
	}
	return all
}

// ListOnce takes a repeated key out of one level.
func (c Config) ListOnce(path []int, i int) []finding.Candidate {
	if !c.isManual() {
		return nil
	}
	target := c.set().Clone()
	level := measure.LevelAt(target, path)
	level.Validators = slices.Delete(level.Validators, i, i+1)
	level.Threshold = corecfg.Threshold(level.Size(), c.table(path).Percent)
	return c.reshape("list it once, and take it out of ["+c.table(path).Path+"] here", "listing it once", target)
}

// KeepsDefaultSafety reports whether the config comes from a chart that cannot set FAILURE_SAFETY.
func (c Config) KeepsDefaultSafety() bool {
	frame := corecfg.OriginOf(c.doc).Frame
	return frame != nil && frame.DefaultSafety
}

// FitSafety makes FAILURE_SAFETY fit a set that this many nodes block, or the set fit it.
func (c Config) FitSafety(blocking int) []finding.Candidate {
	setTo := func(n int) []finding.Candidate {
		text := fmt.Sprint("FAILURE_SAFETY=", n)
		return one("set "+text, text, func(d *cfgedit.Draft) { d.SetOption("FAILURE_SAFETY", fmt.Sprint(n)) })
	}
	switch {
	case c.KeepsDefaultSafety():
		return nil
	case blocking > 1:
		return setTo(blocking - 1)
	case c.cfg.Unsafe:
		return append(c.anySlack(), setTo(0)...)
	}
	return c.anySlack()
}

// Adopt gives the set the thresholds of another with the same entries.
func (c Config) Adopt(target *quorum.Set) []finding.Candidate {
	if !c.isManual() || measure.SameNormalForm(target, c.set()) {
		return nil
	}
	var parts []string
	for _, path := range c.paths() {
		for _, change := range c.Need(path, measure.LevelAt(target, path).Threshold) {
			parts = append(parts, change.Do)
		}
	}
	return c.reshape(strings.Join(parts, "; also "), "this config's part of that alone", target)
}

// Pruned deletes keys, and the levels that they leave empty. A level keeps its
// table's percentage or, without one, the rule that its threshold follows.
func Pruned(s *quorum.Set, table *corecfg.Level, ids []string, depth int) *quorum.Set {
	out := &quorum.Set{Validators: slices.DeleteFunc(slices.Clone(s.Validators), func(id string) bool { return slices.Contains(ids, id) })}
	for i := range s.InnerSets {
		var inner *corecfg.Level
		if table != nil && i < len(table.Inner) {
			inner = table.Inner[i]
		}
		if rest := Pruned(&s.InnerSets[i], inner, ids, depth+1); rest.Size() > 0 {
			out.InnerSets = append(out.InnerSets, *rest)
		}
	}
	was, n := s.Size(), out.Size()
	switch {
	case n == was || n == 0:
		out.Threshold = s.Threshold
	case table != nil:
		out.Threshold = corecfg.Threshold(n, table.Percent)
	case s.Threshold == corecfg.Byzantine(was) && (depth == 0 || len(s.InnerSets) > 0):
		out.Threshold = corecfg.Byzantine(n)
	case s.Threshold == corecfg.Majority(was):
		out.Threshold = corecfg.Majority(n)
	default:
		out.Threshold = (n*min(s.Threshold, was) + was - 1) / was
	}
	return out
}
