// Package annotate writes findings for a CI system to show beside the lines of a change.
package annotate

import (
	"cmp"
	"path"
	"strings"

	"github.com/quorate/quorate/analyze/audit"
)

// A Run is what one command found.
type Run struct {
	Findings []audit.Finding
	Summary  string   // a sentence, safe for a terminal
	Doubts   []string // why the answer is not complete, or there is none
	// File is where a finding goes that is about no one file, or "".
	File    string
	Example string // the embedded network among the inputs, or ""
	Version string
}

// place returns a finding's file and line. Standard input and URLs are in no repository.
func (r *Run) place(f audit.Finding) (file string, line int) {
	if file = cmp.Or(f.File, r.File); file == "standard input" || strings.Contains(file, "://") {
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
	name := cmp.Or(f.File, r.File)
	if _, address, isURL := strings.Cut(name, "://"); isURL {
		return path.Join("url", path.Clean("/"+address)), max(f.Line, 1)
	}
	if name == "" {
		return path.Join("example", r.Example), 1
	}
	return "standard-input", max(f.Line, 1)
}

func message(f audit.Finding) string {
	if f.Fix == "" {
		return f.Message
	}
	return f.Message + "\nFix: " + f.Fix
}
