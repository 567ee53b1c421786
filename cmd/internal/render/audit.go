package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/quorum"
)

// An Audit is a report and how it was judged.
type Audit struct {
	Review
	*audit.Report
}

// Audit writes a report, the verdict first.
func (p *Printer) Audit(a *Audit) {
	verdict, details := p.headline(a)
	p.line("%s %s", a.Outcome.badge(), bold(verdict))
	for _, line := range details {
		p.line("%s", line)
	}
	if a.Verdict == analyze.Split {
		p.split(a.Intersection)
	}
	if a.Verdict != analyze.NoQuorum {
		p.line("")
		p.figures(p.marginTable(a))
	}
	p.line("")
	for _, s := range p.stories(a) {
		p.line("%s %s", bold(s.Title), s.Lead)
		for _, step := range s.Steps {
			p.line("  %s", step)
		}
	}
	p.diligence(a.Diligence)
	p.line("")
	shown := a.Findings
	if most := a.most(5); len(shown) > most+1 {
		shown, _ = foldRepeats(shown)
		shown = shown[:min(len(shown), most)]
	}
	for _, f := range shown {
		p.Finding(f)
	}
	if totals := findingTotals(a); len(shown) < len(a.Findings) {
		p.line("%s --verbose shows the other %d.", totals, len(a.Findings)-len(shown))
	} else if len(shown) == 0 || len(a.Ignored) > 0 {
		p.line("%s", totals)
	}
	p.Assumptions(a.Assumptions)
}

// foldRepeats sets aside all but two findings of each rule, so that one rule
// cannot crowd out the others.
func foldRepeats(findings []audit.Finding) (shown, repeats []audit.Finding) {
	seen := map[string]int{}
	for _, f := range findings {
		if seen[f.Rule]++; seen[f.Rule] > 2 {
			repeats = append(repeats, f)
		} else {
			shown = append(shown, f)
		}
	}
	return shown, repeats
}

func findingTotals(a *Audit) string {
	counts := map[audit.Severity]int{}
	for _, f := range a.Findings {
		counts[f.Severity]++
	}
	var totals []string
	for _, s := range []audit.Severity{audit.Error, audit.Warning, audit.Note} {
		if counts[s] > 0 {
			totals = append(totals, Count(counts[s], s.String()))
		}
	}
	if len(totals) == 0 && len(a.Unfinished) > 0 {
		totals = []string{"No findings so far"}
	} else if len(totals) == 0 {
		totals = []string{"No findings"}
	}
	if len(a.Ignored) > 0 {
		totals = append(totals, fmt.Sprint(len(a.Ignored), " ignored"))
	}
	return strings.Join(totals, ", ") + "."
}

// headline returns the verdict, and the sentences that go under it.
func (p *Printer) headline(a *Audit) (verdict string, details []string) {
	has := func(rule string) bool {
		return slices.ContainsFunc(a.Findings, func(f audit.Finding) bool { return f.Rule == rule })
	}
	verdict = map[analyze.Verdict]string{
		analyze.Intersects: "all quorums intersect", analyze.Split: "the network is split",
		analyze.NoQuorum: "there is no quorum", analyze.Undecided: "it is not known whether all quorums intersect",
	}[a.Verdict] + p.proviso(a.Assumptions)
	switch {
	case a.Reported != nil:
		verdict = "a node reports that the network is split"
		details = append(details, "The quorum sets in the input do not show that split, so the margins below may be too high.")
	case has("other-network"):
		verdict += ", but the config may be for another network"
	case a.Verdict != analyze.Intersects:
	case has("reported-disagreement"):
		verdict += ", but a node reports that its peers disagree with it"
	case has("reported-blocked"):
		verdict += ", but a node reports that it is stuck"
	case has("halted-now"):
		verdict += ", but the network is halted now"
	case has("self-split"):
		verdict += ", but " + p.name(a.Self) + " can fork from the core"
	case has("self-no-quorum"):
		verdict += ", but " + p.name(a.Self) + " cannot reach consensus"
	case a.Outcome == Fail:
		verdict += ", but the audit found " + strings.TrimSuffix(findingTotals(&Audit{Report: a.Report}), ".")
	case a.Outcome == Undecided:
		verdict += ", but the audit is not complete"
	case len(a.Findings) > 0 && a.Findings[0].Severity == audit.Warning:
		verdict += ", but see the warnings"
	}
	if a.Verdict == analyze.Intersects {
		details = append(details, p.cost(a))
	}
	if !a.TopTier.Empty() {
		line := fmt.Sprintf("The top tier is %s, of %s in all.", p.spread(a.TopTier), Count(p.net.Len(), "node"))
		own := a.Own
		if a.Outage != nil {
			own = a.Outage.Own
		}
		switch {
		case a.Down.Has(a.Self):
			line += " The node " + p.name(a.Self) + " is down."
		case a.Faulty.Has(a.Self):
			line += " The node " + p.name(a.Self) + " is taken to lie."
		case has("self-down"):
			line += " The node " + p.name(a.Self) + " is reported as not validating."
		case has("reported-disagreement"), has("reported-blocked"):
		case a.Verdict == analyze.Intersects && a.Unknown == quorum.Offline && own != nil && own[0].Blocking.AtLeast > 0:
			line += " The node " + p.name(a.Self) + " can reach consensus."
		}
		details = append(details, line)
	}
	return verdict + ".", details
}

// proviso keeps an assumption about unknown nodes from passing for a fact.
func (p *Printer) proviso(a Assumptions) string {
	if p.net.Select(func(n *quorum.Node) bool { return n.Assumed != quorum.Offline }).Empty() {
		return ""
	} else if a.Unknown == quorum.Agreeable {
		return " if unknown nodes agree to anything"
	} else if a.Unknown == quorum.Tier {
		return " if the unknown peers form one sound top tier"
	}
	return " if the unknown peers use this config's set"
}

// cost words the two margins by node.
func (p *Printer) cost(a *Audit) string {
	m, noun := a.Margins[0], "node"
	if !a.Down.Empty() || !a.Faulty.Empty() {
		noun = "more node"
	}
	takes := func(w audit.Witness, what string) string {
		switch {
		case w.Optimal && !w.Found:
			return "no set of nodes can " + what
		case !w.Optimal:
			return "it takes at least " + Count(w.AtLeast, noun) + " to " + what
		}
		return Count(w.Size, noun) + " can " + what
	}
	text := takes(m.Blocking, "halt the network by stopping") + "; "
	if marginText(m.Splitting) == marginText(m.SplittingCore) {
		text += takes(m.Splitting, "fork it by lying")
	} else {
		text += takes(m.SplittingCore, "fork its core by lying") + "; " + takes(m.Splitting, "fork one outside it")
	}
	return strings.ToUpper(text[:1]) + text[1:] + "."
}
