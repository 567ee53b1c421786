package corecfg

import (
	"cmp"
	"slices"

	"github.com/quorate/quorate/internal/base/cite"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/container"
	"github.com/quorate/quorate/internal/stellar/dialect"
)

// syntax adds what stellar-core's older parser refuses, unless the line's own fault says it better.
func (p *parser) syntax(text string) {
	for _, problem := range dialect.Syntax(text) {
		if !slices.ContainsFunc(p.Faults, func(f Fault) bool { return f.Line == problem.Line && f.Rule == rule.WrongType && f.Right != "" }) {
			at := lineStart(p.onLine(problem.Line), problem.Line)
			p.citing(at, rule.Syntax, Refusal, problem.Cause, problem.Fix).State = problem.Cause.Before
		}
	}
}

// CheckBytes adds the faults that Text no longer shows. raw is the file with its own line
// ends and padding, and marked says that it had a byte-order mark or was in UTF-16.
func (c *Config) CheckBytes(raw string, marked bool) {
	problems := dialect.Bytes(raw, c.Text)
	if marked {
		problems = slices.Insert(problems, 0, dialect.Problem{
			Line: 1, Cause: cite.Plain("the file has a byte-order mark or is in UTF-16, which stellar-core cannot read"),
			Fix: "save it as plain UTF-8",
		})
	}
	var faults []Fault
	for _, p := range problems {
		faults = append(faults, Fault{
			Rule: rule.Encoding, Subject: "file", State: p.Cause.Before, Weight: Refusal, Line: p.Line, Column: 1, Message: p.Cause, Fix: p.Fix,
		})
	}
	c.prepend(faults)
}

// AddSlips puts the faults of the values or variables that a config was made from among its own.
func (c *Config) AddSlips(root *value, slips []container.Slip) {
	weights := map[container.Harm]Weight{container.Ignored: Doubt, container.Refused: Refusal, container.Unreadable: Fatal}
	lines := lineIndex{root: root}
	for _, slip := range slips {
		f := Fault{Rule: slip.Rule, Weight: weights[slip.Harm], Line: slip.Line, Column: 1, Message: cite.Plain(slip.Message), Fix: slip.Fix}
		f.Subject = Excerpt(slip.Key)
		if entry := lines.onLine(slip.Entry); entry != nil {
			f.Subject = subject(entry) + "." + f.Subject
		}
		if slip.Rule == rule.MissingField {
			// The slip says it in the chart's words.
			c.Faults = slices.DeleteFunc(c.Faults, func(own Fault) bool { return own.Line == slip.Entry && own.Rule == slip.Rule })
		}
		c.Faults = append(c.Faults, f)
	}
}

// prepend adds faults, each before the others of its line.
func (c *Config) prepend(faults []Fault) {
	c.Faults = slices.Concat(faults, c.Faults)
	slices.SortStableFunc(c.Faults, func(a, b Fault) int { return cmp.Compare(a.Line, b.Line) })
}
