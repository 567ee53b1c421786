// Package rule is the table of everything that can be found. A rule's name is written
// here and nowhere else.
package rule

import (
	"slices"
	"strings"
)

// A Rule is one kind of finding.
type Rule struct {
	Name     string
	Severity Severity // at most; Doc says when it is less
	In       Reviews
	Doc      string
	Verdict  bool // it is the verdict itself, so it cannot be ignored
}

// A Severity says how much a finding matters.
type Severity uint8

// The severities, in ascending order.
const (
	Note Severity = iota
	Warning
	Error
)

// String is "note", "warning" or "error".
func (s Severity) String() string {
	switch s {
	case Error:
		return "error"
	case Warning:
		return "warning"
	}
	return "note"
}

// Reviews is a set of the reviews that report a rule.
type Reviews uint8

// The reviews.
const (
	Lint Reviews = 1 << iota
	Audit
	Diff
)

var table []*Rule

func add(name string, severity Severity, in Reviews, doc string) *Rule {
	r := &Rule{Name: name, Severity: severity, In: in, Doc: doc}
	table = append(table, r)
	return r
}

func verdict(name string, in Reviews, doc string) *Rule {
	r := add(name, Error, in, doc)
	r.Verdict = true
	return r
}

// All lists the rules.
func All() []*Rule { return slices.Clone(table) }

// Named returns the rule of a name as it was typed, in any letter case, or nil.
func Named(name string) *Rule {
	for _, r := range table {
		if strings.EqualFold(strings.TrimSpace(name), r.Name) {
			return r
		}
	}
	return nil
}

// Among reports whether a name is that of one of some rules.
func Among(name string, rules ...*Rule) bool { return slices.Contains(rules, Named(name)) }
