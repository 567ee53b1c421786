package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
)

// FindingJSON is one entry of "findings".
type FindingJSON struct {
	Rule     string `json:"rule"`
	Severity string `json:"severity"`
	Message  string `json:"message"`
	Fix      string `json:"fix,omitempty"`
	File     string `json:"file,omitempty"`
	Line     int    `json:"line,omitempty"`

	Remedy *remedyJSON `json:"remedy,omitempty"`
}

type remedyJSON struct {
	File      string     `json:"file"`
	Edits     []EditJSON `json:"edits,omitempty"`
	TrustsNew bool       `json:"trusts_new"`
	Lowers    bool       `json:"lowers_margin"`
}

// EditJSON is one entry of "edits".
type EditJSON struct {
	Line   int      `json:"line"`
	Remove int      `json:"remove"`
	Insert []string `json:"insert"`
	// Withheld says that Insert lacks part of a line, so it must not be applied as it is.
	Withheld bool `json:"withheld,omitempty"`
}

// NewEditsJSON converts edits. The result is never nil.
func NewEditsJSON(edits []audit.Edit) []EditJSON {
	out := make([]EditJSON, len(edits))
	for i, e := range edits {
		out[i] = EditJSON{e.Line, e.Remove, append([]string{}, e.Shown...), !slices.Equal(e.Shown, e.Insert)}
	}
	return out
}

// NewFindingsJSON converts findings. The result is never nil.
func NewFindingsJSON(findings []audit.Finding) []FindingJSON {
	out := make([]FindingJSON, len(findings))
	for i, f := range findings {
		out[i] = FindingJSON{f.Rule, f.Severity.String(), f.Message, f.Fix, f.File, f.Line, nil}
		if r := f.Remedy; r != nil {
			out[i].Remedy = &remedyJSON{r.File, NewEditsJSON(r.Edits), r.TrustsNew, r.Lowers}
		}
	}
	return out
}

// Finding writes a finding as compilers do, so that editors can jump to it.
func (p *Printer) Finding(f audit.Finding) {
	place := ""
	if f.Line > 0 {
		place = fmt.Sprintf("%s:%d: ", text.Safe(f.File), f.Line)
	} else if f.File != "" {
		place = text.Safe(f.File) + ": "
	}
	paint := map[audit.Severity]func(string) string{audit.Error: text.Bad, audit.Warning: text.Caution, audit.Note: text.Bold}[f.Severity]
	p.Line("%s%s: %s %s", place, paint(f.Severity.String()), text.Safe(f.Message), text.Faint("["+f.Rule+"]"))
	if f.Fix != "" {
		p.Line("  fix: %s", text.Safe(f.Fix))
	}
}

// Totals counts findings by severity, in a sentence.
func Totals(findings []audit.Finding, ignored int) string {
	return totals(findings, ignored, "No findings") + "."
}

func totals(findings []audit.Finding, ignored int, none string) string {
	counts := map[audit.Severity]int{}
	for _, f := range findings {
		counts[f.Severity]++
	}
	var parts []string
	for _, s := range []audit.Severity{audit.Error, audit.Warning, audit.Note} {
		if counts[s] > 0 {
			parts = append(parts, prose.Count(counts[s], s.String()))
		}
	}
	if len(parts) == 0 {
		parts = []string{none}
	}
	if ignored > 0 {
		parts = append(parts, fmt.Sprint(ignored, " ignored"))
	}
	return strings.Join(parts, ", ")
}
