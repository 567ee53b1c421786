package audit

import (
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/container"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum/format"
)

// A Finding is one thing to know or to change.
type Finding struct {
	Rule     string // a stable name, such as "zero-slack"
	Severity Severity
	Message  string
	Fix      string // what to change, if anything
	File     string // "" when it is about no one file
	Line     int    // from 1; 0 when it has no one place

	// Remedy is Fix as edits to a config, or nil if none passed their test.
	Remedy *Remedy
}

// A Severity says how much a finding matters.
type Severity uint8

// The severities, in ascending order.
const (
	Note    = Severity(rule.Note)
	Warning = Severity(rule.Warning)
	Error   = Severity(rule.Error)
)

// String gives "note", "warning" or "error".
func (s Severity) String() string { return rule.Severity(s).String() }

// A Rule is one kind of finding.
type Rule struct {
	Name     string   // stable, such as "zero-slack"
	Severity Severity // at most; Doc says when it is less
	Doc      string   // when it is found, in a sentence or two
	Verdict  bool     // it is the verdict itself, so it cannot be ignored

	// Lint, Audit and Diff say whether [Lint], [Run] and [Compare] report it.
	Lint, Audit, Diff bool
}

// Rules lists every rule.
func Rules() (rules []Rule) {
	for _, r := range rule.All() {
		rules = append(rules, Rule{r.Name, Severity(r.Severity), r.Doc, r.Verdict, r.In&rule.Lint != 0, r.In&rule.Audit != 0,
			r.In&rule.Diff != 0})
	}
	return rules
}

// A Remedy is edits to a config that mend a finding. They were made in memory, and the
// result was linted and, where there is a network, audited in it.
type Remedy struct {
	File  string
	Edits []Edit // in order of line; they work only together

	TrustsNew bool      // the quorum set gains a key
	Lowers    bool      // some margin falls, as the finding's Fix says
	After     *Standing // by node and by organisation; nil if there was no network
}

// An Edit takes Remove lines out of a file from Line on, and puts Insert in their place.
type Edit struct {
	Line   int // from 1
	Remove int
	Insert []string // without line ends
	// Shown is Insert as it may be printed. A line is cut short with "<withheld>" where
	// it is not known to be free of passwords.
	Shown []string
}

// publish makes findings as they leave the package. Until then, a config inside
// another file has lines of its own, and here they become that file's.
func publish(docs []*format.Document, found []finding.Finding) (findings []Finding) {
	remedies := map[*finding.Remedy]*Remedy{nil: nil}
	for _, f := range found {
		if _, done := remedies[f.Remedy]; !done {
			remedies[f.Remedy] = publishRemedy(docs, f.Remedy)
		}
		file, frame := outerFile(docs, f.File)
		findings = append(findings, Finding{
			Rule: f.Rule.Name, Severity: Severity(f.Severity), Message: f.Message.In(frame.Line), Fix: f.Fix,
			File: file, Line: frame.Line(f.Line), Remedy: remedies[f.Remedy],
		})
	}
	return findings
}

// outerFile returns the file that holds a document, and where in it that lies, if it is only a part.
func outerFile(docs []*format.Document, name string) (string, *container.Frame) {
	for _, doc := range docs {
		if frame := corecfg.OriginOf(doc).Frame; doc.Name == name && frame != nil {
			return frame.File, frame
		}
	}
	return name, nil
}

// publishRemedy returns nil if the edits cannot be made in the file around the config.
func publishRemedy(docs []*format.Document, r *finding.Remedy) *Remedy {
	file, frame := outerFile(docs, r.File)
	framed, ok := cfgedit.Framed(r.Edits, frame)
	if !ok {
		return nil
	}
	return &Remedy{File: file, Edits: publishEdits(framed), TrustsNew: r.TrustsNew, Lowers: r.Lowers, After: publishStanding(r.After)}
}

func publishEdits(edits []cfgedit.Edit) (public []Edit) {
	for _, e := range edits {
		public = append(public, Edit(e))
	}
	return public
}
