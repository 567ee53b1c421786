package audit

import (
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/rule"
)

// A printer adds this package's own output to the shared printer.
type printer struct{ *render.Printer }

// audit writes a report, the verdict first.
func (p printer) audit(a *render.Audit) {
	verdict, details := p.Headline(a)
	p.Line("%s %s", render.Badge(a.Outcome), text.Bold(verdict))
	for _, line := range details {
		p.Line("%s", line)
	}
	if a.Verdict == analyze.Split {
		p.Split(a.Intersection)
	}
	if a.Verdict != analyze.NoQuorum {
		p.Line("")
		var table [][]string
		for i, row := range p.MarginTable(a) {
			table = append(table, nil)
			for _, cell := range row {
				table[i] = append(table[i], cell.Text+cell.Aside)
			}
		}
		p.Figures(table)
		if history := render.HistoryMargin(a); history != "" {
			p.Line("%s", history)
		}
	}
	for _, line := range render.ArchiveLines(p.Net, a.Probe) {
		p.Line("%s", line)
	}
	p.Line("")
	for _, s := range p.Stories(a) {
		p.Line("%s %s", text.Bold(s.Title), s.Lead)
		for _, step := range s.Steps {
			p.Line("  %s", step)
		}
	}
	p.Diligence(a.Diligence)
	p.Line("")
	shown := a.Findings
	if most := a.Most(5); len(shown) > most+1 {
		shown, _ = render.FoldRepeats(shown)
		// The notes that answer what --self asked are not left to --verbose.
		rest := slices.DeleteFunc(slices.Clone(shown[min(len(shown), most):]), func(f audit.Finding) bool {
			return !rule.Among(f.Rule, rule.TopTierUnfit, rule.FitnessUnknown, rule.Newcomers, rule.Untrusted)
		})
		shown = slices.Concat(shown[:min(len(shown), most)], rest)
	}
	for _, f := range shown {
		p.Finding(f)
	}
	if totals := render.FindingTotals(a); len(shown) < len(a.Findings) {
		p.Line("%s --verbose shows the other %d.", totals, len(a.Findings)-len(shown))
	} else if len(shown) == 0 || len(a.Ignored) > 0 {
		p.Line("%s", totals)
	}
	p.Assumptions(a.Assumptions)
}
