package audit

import (
	"fmt"
	"slices"
	"strings"
)

// An Outcome is what a review comes to.
type Outcome string

// The outcomes.
const (
	Pass      Outcome = "pass"
	Fail      Outcome = "fail"
	Undecided Outcome = "undecided" // nothing failed, but a question is open or a replay disagreed
)

// A Gate decides whether findings pass. The zero value fails on any error.
type Gate struct {
	FailOnWarning bool
	Ignore        []string // the names of rules, in any letter case
}

func (g Gate) ignores(rule string) bool {
	return slices.ContainsFunc(g.Ignore, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), rule) })
}

// Validate refuses to ignore the verdict, and returns the names that are no rule's.
func (g Gate) Validate() (unknown []string, err error) {
	rules := Rules()
	for _, name := range g.Ignore {
		i := slices.IndexFunc(rules, func(r Rule) bool { return Gate{Ignore: []string{name}}.ignores(r.Name) })
		if i < 0 {
			unknown = append(unknown, name)
		} else if rules[i].Verdict {
			return nil, fmt.Errorf("%s is the verdict, which cannot be ignored", rules[i].Name)
		}
	}
	return unknown, nil
}

// Judge sets aside the findings that are ignored, and passes only what is both
// free of failing ones and settled. A verdict is never set aside.
func (g Gate) Judge(findings []Finding, d Diligence) (outcome Outcome, kept, ignored []Finding) {
	if outcome = Pass; !d.Settled() {
		outcome = Undecided
	}
	rules := Rules()
	for _, f := range findings {
		if g.ignores(f.Rule) && !slices.ContainsFunc(rules, func(r Rule) bool { return r.Name == f.Rule && r.Verdict }) {
			ignored = append(ignored, f)
			continue
		}
		if kept = append(kept, f); f.Severity == Error || g.FailOnWarning && f.Severity == Warning {
			outcome = Fail
		}
	}
	return outcome, kept, ignored
}
