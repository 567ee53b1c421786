package audit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/internal/stellar/wire"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

var (
	ruleNoMajority     = Rule{Name: "no-majority", Severity: Error, Doc: "Some level needs at most half of its entries. `UNSAFE_QUORUM` waives it, and outside a config it is a warning."}
	ruleTooDeep        = Rule{Name: "too-deep", Severity: Error, Doc: "There are more than 4 levels below the top."}
	ruleThresholdRange = Rule{Name: "threshold-range", Severity: Error, Doc: "A threshold is below 1 or above the number of entries."}
	ruleDuplicateKey   = Rule{Name: "duplicate-key", Severity: Error, Doc: "A key is in the set twice."}
	ruleTooManyKeys    = Rule{Name: "too-many-keys", Severity: Error, Doc: "The set has more than 1,000 keys."}
	ruleZeroSlack      = Rule{Name: "zero-slack", Severity: Warning, Doc: "Some level needs all its entries. The default of 67% makes 3 of 3."}
	ruleDraftDepth     = Rule{Name: "draft-depth", Severity: Warning, Doc: "There are more than the 2 levels below the top that the SCP draft allows."}
)

var setCheck = check{
	rules: []*Rule{
		&ruleNoMajority, &ruleTooDeep, &ruleThresholdRange, &ruleDuplicateKey, &ruleTooManyKeys,
		&ruleZeroSlack, &ruleDraftDepth,
	},
	other: (*linter).network,
}

// A place is where one level of a quorum set comes from.
type place struct {
	name  string
	line  int
	table *corecfg.Level // of a manual set
	whole string         // the name of the top level, below it
	lines map[string]int // of the validators of a generated set

	set  *quorum.Set // the whole of it
	path []int       // to this level, through InnerSets
}

// subject tells a config's tables apart. The levels of a generated set have no lasting name.
func (p place) subject() string {
	if p.table == nil {
		return ""
	}
	return p.table.Path
}

func tablePlace(table *corecfg.Level) place {
	return place{name: "[" + table.Path + "]", line: table.Line, table: table}
}

// thresholdLine is the line to change for another threshold.
func (p place) thresholdLine() int {
	if p.table != nil {
		return cmp.Or(p.table.PercentLine, p.line)
	}
	return p.line
}

// needs states a level's threshold and where it comes from.
func (p place) needs(s *quorum.Set) string {
	text := fmt.Sprintf("%s needs %d of %d", p.name, s.Threshold, s.Size())
	switch {
	case p.table == nil:
		return text
	case p.table.PercentLine == 0:
		return fmt.Sprintf("%s (the default %d%%, rounded up)", text, p.table.Percent)
	}
	return fmt.Sprintf("%s (%d%%, rounded up)", text, p.table.Percent)
}

// raiseFix says what a level needs whose threshold is too low, for when no edit passes.
func (l *linter) raiseFix(n, depth int) string {
	switch {
	case depth == 0 && n <= 3:
		return fourthEntry
	case l.cfg == nil:
		return fmt.Sprintf("stellar-core asks for at least %d of %d here; 'quorate audit' tests that in the network", corecfg.Least(n, depth), n)
	}
	return "this needs more entries, so that a higher threshold still lets one fail"
}

const fourthEntry = "this needs a fourth entry at the top, such as another organisation, so that one can fail"

func (l *linter) innerPlace(p place, s *quorum.Set, i int) place {
	if p.table != nil {
		return tablePlace(p.table.Inner[i])
	}
	inner := place{whole: cmp.Or(p.whole, p.name), lines: p.lines, line: p.line}
	var some []string
	for id := range s.InnerSets[i].Members() {
		if len(some) == 0 {
			inner.line = cmp.Or(p.lines[id], p.line)
		} else if len(some) == 3 {
			some = append(some, "...")
			break
		}
		some = append(some, l.label(id))
	}
	inner.name = "{" + strings.Join(some, ", ") + "} in " + inner.whole
	return inner
}

// set applies the rules that hold for any quorum set.
func (l *linter) set(s *quorum.Set, top place) {
	first := map[string]int{} // the line of each key
	var walk func(s *quorum.Set, p place, depth int)
	walk = func(s *quorum.Set, p place, depth int) {
		l.level(s, p, depth)
		for i, id := range s.Validators {
			line := p.lines[id]
			if p.table != nil {
				line = p.table.Members[i].Line
			}
			earlier, twice := first[id]
			switch {
			case !twice:
				first[id] = line
			case earlier != line:
				l.add(ruleDuplicateKey, line, fmt.Sprintf("%s is in the quorum set twice, first on line %d", l.label(id), l.cited(earlier)), "list each key once")
			default:
				l.add(ruleDuplicateKey, line, fmt.Sprintf("%s is in %s twice", l.label(id), top.name), "list each key once")
			}
			if twice {
				l.mend(id, onManual(l.doc, func(m manual) []option { return m.withoutMember(p.path, i) }))
			}
		}
		for i := range s.InnerSets {
			inner := l.innerPlace(p, s, i)
			inner.set, inner.path = p.set, append(slices.Clip(p.path), i)
			walk(&s.InnerSets[i], inner, depth+1)
		}
	}
	top.set = s
	walk(s, top, 0)
	if len(first) > corecfg.MaxKeys {
		l.add(ruleTooManyKeys, top.line, fmt.Sprintf("%s has %d keys, and stellar-core takes %d", top.name, len(first), corecfg.MaxKeys), "trust fewer validators")
	}
	if depth := s.Depth(); depth > wire.DraftDepth && depth <= corecfg.MaxDepth {
		l.add(ruleDraftDepth, top.line,
			fmt.Sprintf("%s has %d levels below the top; the SCP draft allows %d, as stellar-core did until mid-2020", top.name, depth, wire.DraftDepth),
			"flatten it if software that follows the draft must read it")
	}
}

func (l *linter) level(s *quorum.Set, p place, depth int) {
	t, n, line := s.Threshold, s.Size(), p.thresholdLine()
	if depth == corecfg.MaxDepth+1 {
		l.add(ruleTooDeep, p.line, fmt.Sprintf("%s is %d levels below the top, and stellar-core takes %d", p.name, depth, corecfg.MaxDepth), "move its entries up a level")
	}
	// These formats leave the node itself out of its set.
	implied := depth == 0 && (l.doc.Format == format.MobileCoin || l.doc.Format == format.Bobg)
	switch {
	case n == 0 && p.table != nil: // reported in reading
	case t > n, t < 1 && !implied:
		l.add(ruleThresholdRange, line, p.needs(s), fmt.Sprintf("give a threshold from 1 to the number of entries, %d", n))
	case 2*t <= n && !implied || 2*t < n:
		l.waivable(ruleNoMajority, line, p.needs(s)+", which is no majority, so two of its slices can be disjoint", l.raiseFix(n, depth))
		l.threshold(p, corecfg.Least(n, depth), corecfg.Majority(n))
	case t == n && n > 1:
		l.add(ruleZeroSlack, line, p.needs(s)+", so the loss of any one entry blocks it", l.slackFix(p, n, depth))
		if l.cfg != nil {
			l.mend(p.subject(), onManual(l.doc, func(m manual) []option { return m.slack(p.path) }))
		} else if slack := slackOf(n, depth); slack < n {
			l.threshold(p, slack)
		}
	}
}

func (l *linter) slackFix(p place, n, depth int) string {
	switch {
	case p.lines != nil:
		return "to survive one failure, a home domain needs 3 validators and a quality needs 4 home domains. CRITICAL always needs all of its domains. Add more, or give a lower quality"
	case n == 2:
		return "add entries: a majority of 2 is both"
	case n == 3 && depth == 0:
		return fourthEntry
	case l.cfg == nil:
		return "a lower threshold gives it slack, but can split the network; 'quorate audit' tests one"
	}
	return "this needs more entries, so that a lower threshold is safe"
}
