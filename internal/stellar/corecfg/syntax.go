package corecfg

import (
	"cmp"
	"slices"

	"github.com/quorate/quorate/internal/stellar/dialect"
)

// syntax adds what stellar-core's older parser refuses, unless the line's own fault says it better.
func (p *parser) syntax(text string) {
	for _, problem := range dialect.Syntax(text) {
		if !slices.ContainsFunc(p.Faults, func(f Fault) bool { return f.Line == problem.Line && f.Rule == "wrong-type" && f.Right != "" }) {
			p.fault(&value{Line: problem.Line, Column: 1}, "syntax", Refusal, problem.Cause, problem.Fix)
		}
	}
}

const encodingRule = "encoding"

// CheckBytes adds the faults that Text no longer shows. raw is the file with its own line
// ends and padding, and marked says that it had a byte-order mark or was in UTF-16.
func (c *Config) CheckBytes(raw string, marked bool) {
	problems := dialect.Bytes(raw, c.Text)
	if marked {
		problems = slices.Insert(problems, 0, dialect.Problem{
			Line: 1, Cause: "the file has a byte-order mark or is in UTF-16, which stellar-core cannot read", Fix: "save it as plain UTF-8",
		})
	}
	var faults []Fault
	for _, p := range problems {
		faults = append(faults, Fault{Rule: encodingRule, Weight: Refusal, Line: p.Line, Column: 1, Message: p.Cause, Fix: p.Fix})
	}
	c.prepend(faults)
}

// prepend adds faults, each before the others of its line.
func (c *Config) prepend(faults []Fault) {
	c.Faults = slices.Concat(faults, c.Faults)
	slices.SortStableFunc(c.Faults, func(a, b Fault) int { return cmp.Compare(a.Line, b.Line) })
}
