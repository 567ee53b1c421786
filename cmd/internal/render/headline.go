package render

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/probe"
	"github.com/quorate/quorate/quorum"
)

// An Audit is a report and how it was judged.
type Audit struct {
	Review
	*audit.Report
	Date  time.Time     // of the snapshot, or zero
	Probe *probe.Report // nil without --probe

	Reasons   []string       // why the margins by node are no lower
	Proof     *analyze.Proof // nil without --proof
	ProofFile string
	ProofText []byte
}

// FoldRepeats sets aside all but two findings of each rule, so that one rule
// cannot crowd out the others.
func FoldRepeats(findings []audit.Finding) (shown, repeats []audit.Finding) {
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

// FindingTotals counts the findings of an audit, which may be unfinished.
func FindingTotals(a *Audit) string {
	none := "No findings"
	if len(a.Unfinished) > 0 {
		none += " so far"
	}
	return totals(a.Findings, len(a.Ignored), none) + "."
}

// Headline returns the verdict, and the sentences that go under it.
func (p *Printer) Headline(a *Audit) (verdict string, details []string) {
	has := func(rules ...*rule.Rule) bool {
		return slices.ContainsFunc(a.Findings, func(f audit.Finding) bool { return rule.Among(f.Rule, rules...) })
	}
	// A finding on a node that has a file of its own is about a further config.
	hasOwn := func(r *rule.Rule) bool {
		return slices.ContainsFunc(a.Findings, func(f audit.Finding) bool { return f.Rule == r.Name && f.File == "" })
	}
	verdict = map[analyze.Verdict]string{
		analyze.Intersects: "all quorums intersect", analyze.Split: "the network is split",
		analyze.NoQuorum: "there is no quorum", analyze.Undecided: "it is not known whether all quorums intersect",
	}[a.Verdict] + p.Proviso(a.Assumptions)
	switch {
	case a.Reported != nil:
		verdict = "a node reports that the network is split"
		details = append(details, "The quorum sets in the input do not show that split, so the margins below may be too high.")
	case has(rule.OtherNetwork):
		verdict += ", but the config may be for another network"
	case a.Verdict != analyze.Intersects:
	case has(rule.ReportedDisagreement):
		verdict += ", but a node reports that its peers disagree with it"
	case has(rule.ReportedBlocked, rule.ReportedLoss, rule.ReportedBehind):
		verdict += ", but a node reports that it is stuck"
	case has(rule.RefusedStart):
		verdict += ", but stellar-core refused to start"
	case has(rule.HaltedNow):
		verdict += ", but the network is halted now"
	case hasOwn(rule.SelfSplit):
		verdict += ", but " + p.Name(a.Self) + " can fork from the core"
	case hasOwn(rule.SelfNoQuorum):
		verdict += ", but " + p.Name(a.Self) + " cannot reach consensus"
	case a.Outcome == audit.Fail:
		verdict += ", but the audit found " + totals(a.Findings, 0, "no findings")
	case a.Outcome == audit.Undecided:
		verdict += ", but the audit is not complete"
	case len(a.Findings) > 0 && a.Findings[0].Severity == audit.Warning:
		verdict += ", but see the warnings"
	}
	if a.Verdict == analyze.Intersects {
		details = append(details, p.cost(a))
	}
	if !a.TopTier.Empty() {
		line := fmt.Sprintf("The top tier is %s, of %s in all.", p.Spread(a.TopTier), prose.Count(p.Net.Len(), "node"))
		if open := a.TopTierOpen.Len(); open > 0 {
			line += fmt.Sprintf(" It is only partly known: %d more may belong to it.", open)
		}
		own := a.Own
		if a.Outage != nil {
			own = a.Outage.Own
		}
		switch {
		case a.Down.Has(a.Self):
			line += " The node " + p.Name(a.Self) + " is down."
		case a.Faulty.Has(a.Self):
			line += " The node " + p.Name(a.Self) + " is taken to lie."
		case hasOwn(rule.SelfDown):
			line += " The node " + p.Name(a.Self) + " is reported as not validating."
		case has(rule.ReportedDisagreement, rule.ReportedBlocked, rule.ReportedLoss, rule.ReportedBehind, rule.RefusedStart):
		case a.Verdict == analyze.Intersects && a.Unknown == quorum.Offline && own != nil && own[0].Blocking.AtLeast > 0:
			line += " The node " + p.Name(a.Self) + " can reach consensus."
		}
		details = append(details, line)
	}
	if a.Fitness != nil {
		details = append(details, fitness(a.Fitness))
	}
	if !a.Date.IsZero() {
		details = append(details, Dated(a.Date))
	}
	return verdict + ".", details
}

// HistoryMargin is a sentence on the archives, or "".
func HistoryMargin(a *Audit) string {
	h := a.History
	if h == nil || !h.Best.Found {
		return ""
	}
	best, now := MarginText(audit.Witness{Result: h.Best}), MarginText(audit.Witness{Result: h.Now})
	if h.Now.Found && now != best {
		return fmt.Sprintf("Fewest lost archives that leave a quorum without history: %s (now %s).", best, now)
	}
	return "Fewest lost archives that leave a quorum without history: " + best + "."
}

// Proviso keeps an assumption about unknown nodes from passing for a fact.
func (p *Printer) Proviso(a Assumptions) string {
	switch {
	case p.Net.Select(func(n *quorum.Node) bool { return n.Assumed != quorum.Offline }).Empty():
		return ""
	case a.Unknown == quorum.Agreeable:
		return " if unknown nodes agree to anything"
	case a.Unknown == quorum.Tier:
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
	// Each side of a fork needs a node whose set is known.
	lone := a.Unknown == quorum.Agreeable && p.Net.Len()-unknownNodes(p.Net) < 2
	takes := func(w audit.Witness, what string, unknowable bool) string {
		switch {
		case w.Optimal && !w.Found && unknowable:
			return "too few quorum sets are known to tell how many nodes can " + what
		case w.Optimal && !w.Found:
			return "no set of nodes can " + what
		case !w.Optimal && w.AtLeast == 0:
			return "it is not known how few nodes can " + what
		case !w.Optimal:
			return "it takes at least " + prose.Count(w.AtLeast, noun) + " to " + what
		}
		return prose.Count(w.Size, noun) + " can " + what
	}
	text := takes(m.Blocking, "halt the network by stopping", false) + "; "
	if MarginText(m.Splitting) == MarginText(m.SplittingCore) {
		text += takes(m.Splitting, "fork it by lying", lone)
	} else {
		text += takes(m.SplittingCore, "fork its core by lying", lone) + "; " + takes(m.Splitting, "fork one outside it", lone)
	}
	return strings.ToUpper(text[:1]) + text[1:] + "."
}

func fitness(f *audit.Fitness) string {
	name := text.Safe(f.Organization)
	switch {
	case f.Fit:
		const why = "validators run, each with a current archive, and not all with one ISP or in one country."
		return fmt.Sprintf("%s is fit for the top tier: %d %s", name, f.Validators.Len(), why)
	case f.Unfit:
		return name + " is not fit for the top tier."
	}
	return "It is not known whether " + name + " is fit for the top tier."
}
