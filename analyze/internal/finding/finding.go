// Package finding is a finding as checks make it and as advice is added to it. Its English
// is put together only when it leaves package audit.
package finding

import (
	"cmp"
	"slices"

	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/base/cite"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/quorum"
)

// A Finding is one thing to know or to change.
type Finding struct {
	Rule     *rule.Rule
	Severity rule.Severity
	Subject  string // tells the findings of one rule apart, and stays the same as lines move
	State    string // how the subject is wrong, such as "2 of 4"
	File     string // the document's name, or ""
	Line     int    // of the config itself, which may be inside the file
	Message  cite.Text
	Fix      string

	// Candidates are the edits that may mend it. They are tested before any is shown.
	Candidates func() []Candidate
	// Level takes the place of Candidates for a set that no config gives.
	Level *LevelChange
	// Faults counts what is wrong beyond the finding itself, so that mending some is progress.
	Faults int
	Remedy *Remedy
}

// A Candidate is one edit to try.
type Candidate struct {
	Do   string               // as advice: "set THRESHOLD_PERCENT=51, which gives 2 of 3"
	Goal string               // as the subject of "would split the network": "2 of 3"
	Edit func(*cfgedit.Draft) // nil if it cannot be tested for want of a snapshot
}

// A LevelChange is a new threshold for one level of a set, for all the nodes that use it.
type LevelChange struct {
	Set       *quorum.Set
	Path      []int // through InnerSets
	Threshold int
}

// A Remedy is edits that passed their test. Package audit documents its fields.
type Remedy struct {
	File              string
	Edits             []cfgedit.Edit
	TrustsNew, Lowers bool
	After             *measure.Standing
}

// New returns a finding with its rule's severity.
func New(r *rule.Rule, message, fix string) Finding {
	return Finding{Rule: r, Severity: r.Severity, Message: cite.Plain(message), Fix: fix}
}

// As gives a finding another severity.
func (f Finding) As(severity rule.Severity) Finding {
	f.Severity = severity
	return f
}

// At gives a finding its place.
func (f Finding) At(file string, line int) Finding {
	f.File, f.Line = file, line
	return f
}

// About gives a finding its subject and state.
func (f Finding) About(subject, state string) Finding {
	f.Subject, f.State = subject, state
	return f
}

// Citing goes on with the message: "line N", and then the rest.
func (f Finding) Citing(line int, rest string) Finding {
	f.Message.Line, f.Message.After = line, rest
	return f
}

// MendedBy gives a finding its candidates, which are made only if advice is wanted.
func (f Finding) MendedBy(candidates func() []Candidate) Finding {
	f.Candidates = candidates
	return f
}

// Try is [Finding.MendedBy] for candidates that are made already.
func (f Finding) Try(candidates ...Candidate) Finding {
	return f.MendedBy(func() []Candidate { return candidates })
}

// List returns the finding alone in a list, which is what every check returns.
func (f Finding) List() []Finding { return []Finding{f} }

// Sort puts the most severe first.
func Sort(findings []Finding) {
	slices.SortStableFunc(findings, func(x, y Finding) int { return cmp.Compare(y.Severity, x.Severity) })
}
