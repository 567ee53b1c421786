package audit

import (
	"cmp"
	"slices"
)

// A Rule is one kind of finding.
type Rule struct {
	Name     string   // stable, such as "zero-slack"
	Severity Severity // at most; Doc says when it is less
	Doc      string   // when it is found, in a sentence or two
	Verdict  bool     // it is the verdict itself, so it cannot be ignored

	// Lint, Audit and Diff say whether [Lint], [Run] and [Compare] report it.
	Lint, Audit, Diff bool
}

// A check looks for the findings of some rules, which are declared beside it. It
// has a function for each occasion on which it runs.
type check struct {
	rules []*Rule

	config func(*linter) // on a stellar-core.cfg
	other  func(*linter) // on a document in any other format
	toml   func(*linter) // on a stellar.toml
	audit  func(*auditor) []Finding
	diff   func(*comparison) []Finding
	both   func(*auditor) []Finding // in an audit, and on the network after a change

	// early lets audit run beside the search for margins, which it must not read.
	early bool
	// aside marks a check that is slow and finds no error, so a test of an edit skips it.
	aside bool
}

// checks lists the checks of a network or a change. Findings of equal severity come in this order.
func checks() []*check {
	return []*check{
		&networkCheck,
		&ageCheck,
		&verdictCheck,
		&othersCheck,
		&rolloutCheck,
		&reportCheck,
		&earlierReportCheck,
		&outageCheck,
		&floorCheck,
		&fallCheck,
		&unnamedCheck,
		&refusalCheck,
		&watcherCheck,
		&standaloneCheck,
		&deadCheck,
		&marginCheck,
		&criticalCheck,
		&unknownCheck,
		&selfDownCheck,
		&driftCheck,
		&strandedCheck,
		&staleCheck,
		&historyCheck,
	}
}

// lintChecks lists the checks of a file by itself.
func lintChecks() []*check {
	return []*check{
		&readingCheck,
		&validatorsCheck,
		&configCheck,
		&setCheck,
		&sharingCheck,
		&identityCheck,
		&publishedCheck,
		&stellarTOMLCheck,
	}
}

// Rules lists every rule.
func Rules() (rules []Rule) {
	for _, c := range append(lintChecks(), checks()...) {
		for _, declared := range c.rules {
			r := *declared
			inAudit := c.config != nil || c.other != nil
			r.Lint = inAudit || c.toml != nil
			r.Audit, r.Diff = inAudit || c.audit != nil || c.both != nil, c.diff != nil || c.both != nil
			rules = append(rules, r)
		}
	}
	return append(rules, ruleLintElsewhere)
}

// as returns the rule with a lower severity.
func (r Rule) as(severity Severity) Rule {
	r.Severity = severity
	return r
}

// found returns one finding as a list, which is what every check returns.
func (r Rule) found(message, fix string) []Finding { return r.foundAt("", 0, message, fix) }

func (r Rule) foundAt(file string, line int, message, fix string) []Finding {
	return []Finding{{Rule: r.Name, Severity: r.Severity, Message: message, Fix: fix, File: file, Line: line}}
}

func sortFindings(findings []Finding) {
	slices.SortStableFunc(findings, func(x, y Finding) int { return cmp.Compare(y.Severity, x.Severity) })
}
