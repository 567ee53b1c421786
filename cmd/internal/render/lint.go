package render

import (
	"fmt"
	"strings"

	"github.com/quorate/quorate/analyze/audit"
)

// FindingJSON is one entry of "findings".
type FindingJSON struct {
	Rule     string `json:"rule"`
	Severity string `json:"severity"`
	Message  string `json:"message"`
	Fix      string `json:"fix,omitempty"`
	File     string `json:"file,omitempty"`
	Line     int    `json:"line,omitempty"`
}

// NewFindingsJSON converts findings. The result is never nil.
func NewFindingsJSON(findings []audit.Finding) []FindingJSON {
	out := make([]FindingJSON, len(findings))
	for i, f := range findings {
		out[i] = FindingJSON{f.Rule, f.Severity.String(), f.Message, f.Fix, f.File, f.Line}
	}
	return out
}

// Finding writes a finding as compilers do, so that editors can jump to it.
func (p *Printer) Finding(f audit.Finding) {
	place := ""
	if f.Line > 0 {
		place = fmt.Sprintf("%s:%d: ", Text(f.File), f.Line)
	} else if f.File != "" {
		place = Text(f.File) + ": "
	}
	paint := map[audit.Severity]func(string) string{audit.Error: bad, audit.Warning: caution, audit.Note: bold}[f.Severity]
	p.line("%s%s: %s %s", place, paint(f.Severity.String()), Text(f.Message), faint("["+f.Rule+"]"))
	if f.Fix != "" {
		p.line("  fix: %s", Text(f.Fix))
	}
}

// Lint writes the findings and their totals.
func (p *Printer) Lint(findings []audit.Finding) {
	if len(findings) == 0 {
		p.line("%s", good("No findings."))
		return
	}
	counts := map[audit.Severity]int{}
	for _, f := range findings {
		p.Finding(f)
		counts[f.Severity]++
	}
	var totals []string
	for _, s := range []audit.Severity{audit.Error, audit.Warning, audit.Note} {
		if counts[s] > 0 {
			totals = append(totals, Count(counts[s], s.String()))
		}
	}
	p.line("\n%s.", strings.Join(totals, ", "))
}
