// Package annotate writes a command's answer for another program, such as a CI system or a monitor.
package annotate

import (
	"cmp"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/internal/base/filearg"
	"github.com/quorate/quorate/internal/stellar/stored"
	"github.com/quorate/quorate/quorum/format"
)

// A Writer writes a run for one target.
type Writer func(io.Writer, *Run) error

// A Target is a program that takes a command's answer.
type Target struct {
	Name    string // as --to takes it
	Write   Writer
	Failed  Writer // for a run without an answer, so that the last one's good news does not stay
	Margins bool   // it needs [Run.Audit], with the margins both now and at best
}

// Targets take findings.
var Targets = []Target{
	{Name: "github", Write: writeGitHub, Failed: writeGitHub},
	{Name: "sarif", Write: writeSARIF, Failed: writeSARIF},
	{Name: "prometheus", Write: writeMetrics, Failed: failedMetrics, Margins: true},
}

// A Run is what one command found.
type Run struct {
	Findings  []audit.Finding
	Summary   string   // a sentence, safe for a terminal
	Doubts    []string // why the answer is not complete, or there is none
	Documents []*format.Document
	Audit     *render.Audit // nil for other commands
	Diagnosed *Diagnosed    // likewise
	Version   string
}

// Judged returns the run of a command that has an outcome.
func Judged(o audit.Outcome, headline string, findings []audit.Finding, d audit.Diligence, docs []*format.Document) *Run {
	_, doubts := render.Diligence(d)
	return &Run{Findings: findings, Summary: strings.ToUpper(string(o)) + ": " + headline, Doubts: doubts, Documents: docs}
}

// fileOf puts a finding that is about no one file in the last config, or else in the last file.
// It is "" if an embedded network is the only input.
func (r *Run) fileOf(f audit.Finding) string {
	var config, last string
	for _, doc := range r.Documents {
		switch {
		case stored.OuterFile(doc) != "" || stored.IsCoreConfig(doc):
			config = cmp.Or(stored.OuterFile(doc), doc.Name)
		case slices.Contains(format.Readable(), doc.Format):
			last = doc.Name
		}
	}
	return cmp.Or(f.File, config, last)
}

// place returns a finding's file and line. Standard input and URLs are in no repository.
func (r *Run) place(f audit.Finding) (file string, line int) {
	if file = r.fileOf(f); file == filearg.StdinName || strings.Contains(file, "://") {
		return "", 0
	}
	return strings.TrimPrefix(file, "./"), max(f.Line, 1)
}

// location is place for a target that needs one for every finding. An input that is no
// file gets a relative path that says what it is.
func (r *Run) location(f audit.Finding) (file string, line int) {
	if file, line = r.place(f); file != "" {
		return file, line
	}
	name := r.fileOf(f)
	if _, address, isURL := strings.Cut(name, "://"); isURL {
		return path.Join("url", path.Clean("/"+address)), max(f.Line, 1)
	}
	if name == "" {
		return path.Join("example", r.Documents[0].Name), 1
	}
	return "standard-input", max(f.Line, 1)
}

func message(f audit.Finding) string {
	if f.Fix == "" {
		return f.Message
	}
	return f.Message + "\nFix: " + f.Fix
}
