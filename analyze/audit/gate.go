package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/rule"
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

func (g Gate) ignores(found string) bool {
	return slices.ContainsFunc(g.Ignore, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), found) })
}

// Validate refuses to ignore the verdict, and returns the names that are no rule's.
func (g Gate) Validate() (unknown []string, err error) {
	for _, name := range g.Ignore {
		if r := rule.Named(name); r == nil {
			unknown = append(unknown, name)
		} else if r.Verdict {
			return nil, fmt.Errorf("%s is the verdict, which cannot be ignored", r.Name)
		}
	}
	return unknown, nil
}

// Judge sets aside the findings that are ignored, and passes only what is both
// free of failing ones and settled. A verdict is never set aside.
func (g Gate) Judge(findings []Finding, d Diligence) (outcome Outcome, kept, ignored []Finding) {
	outcome = Pass
	if !d.Settled() {
		outcome = Undecided
	}
	for _, f := range findings {
		if r := rule.Named(f.Rule); g.ignores(f.Rule) && (r == nil || !r.Verdict) {
			ignored = append(ignored, f)
			continue
		}
		kept = append(kept, f)
		if f.Severity == Error || g.FailOnWarning && f.Severity == Warning {
			outcome = Fail
		}
	}
	return outcome, kept, ignored
}
