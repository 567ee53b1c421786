package audit

import (
	"fmt"
	"slices"

	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// A manual is a config's [QUORUM_SET], with the options for its thresholds.
type manual struct {
	*directory
	doc *format.Document
	cfg *corecfg.Config
	set *quorum.Set
}

// onManual gives options to a config that has a [QUORUM_SET], and none to any other file.
func onManual(doc *format.Document, options func(manual) []option) func(*directory) []option {
	return func(known *directory) []option {
		if doc == nil || corecfg.Of(doc) == nil || corecfg.Of(doc).Manual == nil {
			return nil
		}
		return options(manual{known, doc, corecfg.Of(doc), ownSet(doc)})
	}
}

func (m manual) reshape(do, goal string, target *quorum.Set) option {
	return option{do, goal, func(d *cfgedit.Draft) { d.Reshape(target, m.doc.Self, m.node) }}
}

func (m manual) table(path []int) *corecfg.Level {
	table := m.cfg.Manual
	for _, i := range path {
		table = table.Inner[i]
	}
	return table
}

// paths lists the levels of a set, outer ones first.
func paths(s *quorum.Set) [][]int {
	all := [][]int{nil}
	for i := 0; i < len(all); i++ {
		for j := range levelAt(s, all[i]).InnerSets {
			all = append(all, append(slices.Clip(all[i]), j))
		}
	}
	return all
}

// needing is the option of having a level need t entries, if a percentage gives that.
func (m manual) needing(path []int, t int) []option {
	level := levelAt(m.set, path)
	percent, ok := corecfg.Percent(t, level.Size())
	if !ok || t == level.Threshold || t > level.Size() {
		return nil
	}
	goal := fmt.Sprintf("%d of %d", t, level.Size())
	// Bare keys beside tables are often the operator's own. Only the network can say
	// whether it is safe for them to decide alone.
	if t < level.Threshold && len(level.InnerSets) > 0 && len(level.Validators) >= t && !m.hasSnapshot() {
		return []option{{goal: goal}}
	}
	return []option{m.reshape(fmt.Sprintf("set THRESHOLD_PERCENT=%d in [%s], which gives %s", percent, m.table(path).Path, goal), goal, withThreshold(m.set, path, t))}
}

// slackOf is the threshold that lets one of n entries fail, or n if there is none.
func slackOf(n, depth int) int { return max(min(corecfg.Byzantine(n), n-1), corecfg.Least(n, depth)) }

// slack lists ways to let a level that needs every entry survive a failure.
func (m manual) slack(path []int) []option {
	level := levelAt(m.set, path)
	if level.Threshold < level.Size() {
		return nil
	}
	options := m.needing(path, slackOf(level.Size(), len(path)))
	if n := len(level.Validators); n >= 3 && len(level.InnerSets) > 0 {
		target, keys := m.set.Clone(), quorum.Set{Threshold: slackOf(n, 1), Validators: level.Validators}
		*levelAt(target, path) = quorum.Set{Threshold: len(level.InnerSets) + 1, InnerSets: append(slices.Clone(level.InnerSets), keys)}
		options = append(options, m.reshape(
			fmt.Sprintf("move the %d keys of [%s] into a table of their own that needs %d", n, m.table(path).Path, keys.Threshold), "a table for its keys", target))
	}
	return options
}

// anySlack is slack for any one level, and then for all at once.
func (m manual) anySlack() (options []option) {
	target, tight := m.set.Clone(), 0
	for _, path := range paths(m.set) {
		options = append(options, m.slack(path)...)
		if level := levelAt(target, path); level.Threshold == level.Size() && slices.ContainsFunc(m.needing(path, slackOf(level.Size(), len(path))), func(o option) bool { return o.edit != nil }) {
			level.Threshold, tight = slackOf(level.Size(), len(path)), tight+1
		}
	}
	if tight > 1 {
		options = append(options, m.reshape(fmt.Sprintf("lower THRESHOLD_PERCENT in the %d tables that need all their entries", tight), "slack in every table", target))
	}
	return options
}

// stepping moves the threshold of one outer level by one, as far as stellar-core allows.
func (m manual) stepping(by int) (options []option) {
	for _, path := range paths(m.set) {
		if level := levelAt(m.set, path); (len(path) == 0 || len(level.InnerSets) > 0) && level.Threshold+by >= corecfg.Least(level.Size(), len(path)) {
			options = append(options, m.needing(path, level.Threshold+by)...)
		}
	}
	return options
}

// withoutMember is the option of listing a key one time less.
func (m manual) withoutMember(path []int, i int) []option {
	target := m.set.Clone()
	level := levelAt(target, path)
	level.Validators = slices.Delete(level.Validators, i, i+1)
	level.Threshold = corecfg.Threshold(level.Size(), m.table(path).Percent)
	return []option{m.reshape("list it once, and take it out of ["+m.table(path).Path+"] here", "listing it once", target)}
}

func settingSafety(n int) option {
	text := fmt.Sprint("FAILURE_SAFETY=", n)
	return option{"set " + text, text, func(d *cfgedit.Draft) { d.SetOption("FAILURE_SAFETY", fmt.Sprint(n)) }}
}

// keepsDefaultSafety reports whether the config comes from a chart that cannot set FAILURE_SAFETY.
func (l *linter) keepsDefaultSafety() bool {
	frame := corecfg.OriginOf(l.doc).Frame
	return frame != nil && frame.DefaultSafety
}

// safetyOptions make FAILURE_SAFETY fit a set that this many nodes block, or the set fit it.
func (l *linter) safetyOptions(blocking int) func(*directory) []option {
	return func(known *directory) (options []option) {
		if l.keepsDefaultSafety() {
			return nil
		}
		if blocking > 1 {
			return []option{settingSafety(blocking - 1)}
		}
		if options = onManual(l.doc, manual.anySlack)(known); l.cfg.Unsafe {
			options = append(options, settingSafety(0))
		}
		return options
	}
}

// threshold gives the last finding the option of another threshold for its level.
func (l *linter) threshold(p place, thresholds ...int) {
	if l.cfg == nil {
		l.findings[len(l.findings)-1].ways = &ways{level: &levelChange{p.set, p.path, thresholds[0]}}
		return
	}
	l.mend(p.subject(), onManual(l.doc, func(m manual) (options []option) {
		for _, t := range slices.Compact(thresholds) {
			options = append(options, m.needing(p.path, t)...)
		}
		return options
	}))
}
