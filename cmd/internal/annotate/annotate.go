// Package annotate writes findings for a CI system to show beside the lines of a change.
package annotate

import (
	"cmp"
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
	Version string
}

// place returns a finding's file and line. Standard input and URLs are in no repository.
func (r *Run) place(f audit.Finding) (file string, line int) {
	if file = cmp.Or(f.File, r.File); file == "standard input" || strings.Contains(file, "://") {
		return "", 0
	}
	return strings.TrimPrefix(file, "./"), max(f.Line, 1)
}

func message(f audit.Finding) string {
	if f.Fix == "" {
		return f.Message
	}
	return f.Message + "\nFix: " + f.Fix
}
