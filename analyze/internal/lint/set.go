package lint

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/internal/base/cite"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/internal/stellar/wire"
	"github.com/quorate/quorate/quorum"
)

// A level is one level of a quorum set, and where it comes from.
type level struct {
	*quorum.Set
	name  string
	line  int
	table *corecfg.Level // of a manual set
	lines map[string]int // of the validators of a generated set

	whole *quorum.Set
	path  []int // from whole to this level, through InnerSets
}

func tableLevel(table *corecfg.Level) level {
	return level{name: "[" + table.Path + "]", line: table.Line, table: table}
}

// inner returns the level of an inner set. One without a table is named after its first members.
func (f file) inner(outer level, i int, topName string) level {
	l := level{line: outer.line, lines: outer.lines}
	if outer.table != nil {
		l = tableLevel(outer.table.Inner[i])
	}
	l.Set, l.whole, l.path = &outer.InnerSets[i], outer.whole, append(slices.Clip(outer.path), i)
	if l.table != nil {
		return l
	}
	var some []string
	for id := range l.Members() {
		if len(some) == 0 {
			l.line = cmp.Or(l.lines[id], l.line)
		} else if len(some) == 3 {
			some = append(some, "...")
			break
		}
		some = append(some, f.label(id))
	}
	l.name = "{" + strings.Join(some, ", ") + "} in " + topName
	return l
}

// about makes a level the subject of a finding. The levels of a generated set have no lasting name.
func (l level) about(found finding.Finding) finding.Finding {
	if l.table == nil {
		return found.About("", share(l.Set))
	}
	return found.About(l.table.Path, share(l.Set))
}

// thresholdLine is the line to change for another threshold.
func (l level) thresholdLine() int {
	if l.table != nil {
		return cmp.Or(l.table.PercentLine, l.line)
	}
	return l.line
}

func share(s *quorum.Set) string { return fmt.Sprintf("%d of %d", s.Threshold, s.Size()) }

// needs states a level's threshold and where it comes from.
func (l level) needs() string {
	text := l.name + " needs " + share(l.Set)
	switch {
	case l.table == nil:
		return text
	case l.table.PercentLine == 0:
		return fmt.Sprintf("%s (the default %d%%, rounded up)", text, l.table.Percent)
	}
	return fmt.Sprintf("%s (%d%%, rounded up)", text, l.table.Percent)
}

// distinctSets checks each set of a network once, in the name of its first user.
func (f file) distinctSets() (found []finding.Finding) {
	hashes, users := map[*quorum.Set][32]byte{}, map[[32]byte]int{}
	var firsts []quorum.Node
	for _, n := range f.doc.Nodes {
		if n.QuorumSet == nil {
			continue
		}
		if _, ok := hashes[n.QuorumSet]; !ok {
			hashes[n.QuorumSet] = n.QuorumSet.Hash()
		}
		users[hashes[n.QuorumSet]]++
		if users[hashes[n.QuorumSet]] == 1 {
			firsts = append(firsts, n)
		}
	}
	for _, n := range firsts {
		name := "the quorum set of " + n.Label()
		if others := users[hashes[n.QuorumSet]] - 1; others > 0 {
			name += fmt.Sprintf(" (and %d more)", others)
		}
		found = append(found, f.anySet(level{Set: n.QuorumSet, whole: n.QuorumSet, name: name})...)
	}
	return found
}

// anySet applies the rules that hold for any quorum set.
func (f file) anySet(top level) (found []finding.Finding) {
	first := map[string]int{} // the line of each key
	var walk func(l level)
	walk = func(l level) {
		found = append(found, f.threshold(l)...)
		for i, id := range l.Validators {
			line := l.lines[id]
			if l.table != nil {
				line = l.table.Members[i].Line
			}
			earlier, twice := first[id]
			if !twice {
				first[id] = line
				continue
			}
			one := f.at(rule.DuplicateKey, line, f.label(id)+" is in "+top.name+" twice", "list each key once")
			if earlier != line {
				one.Message = cite.Line(f.label(id)+" is in the quorum set twice, first on ", earlier, "")
			}
			found = append(found, one.About(id, "").MendedBy(func() []finding.Candidate { return f.edit.ListOnce(l.path, i) }))
		}
		for i := range l.InnerSets {
			walk(f.inner(l, i, top.name))
		}
	}
	walk(top)
	if len(first) > corecfg.MaxKeys {
		message := fmt.Sprintf("%s has %d keys, and stellar-core takes %d", top.name, len(first), corecfg.MaxKeys)
		found = append(found, f.at(rule.TooManyKeys, top.line, message, "trust fewer validators"))
	}
	if depth := top.Depth(); depth > wire.DraftDepth && depth <= corecfg.MaxDepth {
		message := fmt.Sprintf("%s has %d levels below the top; the SCP draft allows %d, as stellar-core did until mid-2020",
			top.name, depth, wire.DraftDepth)
		found = append(found, f.at(rule.DraftDepth, top.line, message, "flatten it if software that follows the draft must read it"))
	}
	return found
}

// threshold checks one level's depth and threshold.
func (f file) threshold(l level) (found []finding.Finding) {
	t, n, depth, line := l.Threshold, l.Size(), len(l.path), l.thresholdLine()
	if depth == corecfg.MaxDepth+1 {
		message := fmt.Sprintf("%s is %d levels below the top, and stellar-core takes %d", l.name, depth, corecfg.MaxDepth)
		found = l.about(f.at(rule.TooDeep, l.line, message, "move its entries up a level")).List()
	}
	selfImplied := depth == 0 && corecfg.OriginOf(f.doc).ImpliesSelf
	switch {
	case n == 0 && l.table != nil: // reported in reading
	case t > n, t < 1 && !selfImplied:
		fix := fmt.Sprintf("give a threshold from 1 to the number of entries, %d", n)
		return append(found, l.about(f.at(rule.ThresholdRange, line, l.needs(), fix)))
	case 2*t <= n && !selfImplied || 2*t < n:
		one := f.waivable(rule.NoMajority, line, l.needs()+", which is no majority, so two of its slices can be disjoint", f.raiseFix(l))
		return append(found, f.withThresholds(one, l, corecfg.Least(n, depth), corecfg.Majority(n)))
	case t == n && n > 1:
		one := l.about(f.at(rule.ZeroSlack, line, l.needs()+", so the loss of any one entry blocks it", f.slackFix(l)))
		if f.cfg != nil {
			one = one.MendedBy(func() []finding.Candidate { return f.edit.Slack(l.path) })
		} else if slack := edits.SlackOf(n, depth); slack < n {
			one = f.withThresholds(one, l, slack)
		}
		return append(found, one)
	}
	return found
}

// withThresholds gives a finding about a level the thresholds to try.
func (f file) withThresholds(found finding.Finding, l level, thresholds ...int) finding.Finding {
	if f.cfg == nil {
		found.Level = &finding.LevelChange{Set: l.whole, Path: l.path, Threshold: thresholds[0]}
		return found
	}
	return l.about(found).MendedBy(func() (all []finding.Candidate) {
		for _, t := range slices.Compact(slices.Clone(thresholds)) {
			all = append(all, f.edit.Need(l.path, t)...)
		}
		return all
	})
}

const fourthEntry = "this needs a fourth entry at the top, such as another organisation, so that one can fail"

// raiseFix says what a level needs whose threshold is too low, for when no edit passes.
func (f file) raiseFix(l level) string {
	switch n, depth := l.Size(), len(l.path); {
	case depth == 0 && n <= 3:
		return fourthEntry
	case f.cfg == nil:
		return fmt.Sprintf("stellar-core asks for at least %d of %d here; 'quorate audit' tests that in the network", corecfg.Least(n, depth), n)
	}
	return "this needs more entries, so that a higher threshold still lets one fail"
}

func (f file) slackFix(l level) string {
	switch {
	case l.lines != nil:
		return "to survive one failure, a home domain needs 3 validators and a quality needs 4 home domains. " +
			"CRITICAL always needs all of its domains. Add more, or give a lower quality"
	case l.Size() == 2:
		return "add entries: a majority of 2 is both"
	case l.Size() == 3 && l.path == nil:
		return fourthEntry
	case f.cfg == nil:
		return "a lower threshold gives it slack, but can split the network; 'quorate audit' tests one"
	}
	return "this needs more entries, so that a lower threshold is safe"
}
