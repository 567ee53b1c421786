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
	Ignored []audit.Finding
}

// A story is a lead sentence and its steps, safe for a terminal.
type story struct {
	Title, Lead string
	Steps       []string
}

// Audit writes a report, the verdict first.
func (p *Printer) Audit(a *Audit) {
	verdict, details := p.headline(a)
	p.line("%s %s", a.Outcome.badge(), bold(verdict))
	for _, line := range details {
		p.line("%s", line)
	}
	if a.Verdict == analyze.Split {
		p.sides("Quorum", a.Quorums)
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
		shown = shown[:most]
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
	case a.Verdict != analyze.Intersects:
	case has("halted-now"):
		verdict += ", but the network is halted now"
	case has("self-no-quorum"):
		verdict += ", but " + p.name(a.Self) + " cannot reach consensus"
	case a.Outcome == Fail:
		verdict += ", but the audit found " + strings.TrimSuffix(findingTotals(a), ".")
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
		if a.Verdict == analyze.Intersects && a.Unknown == quorum.Offline && own != nil && own[0].Blocking.AtLeast > 0 {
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

// stories explain the smallest halt and fork, and what is down now.
func (p *Printer) stories(a *Audit) (stories []story) {
	if a.Verdict == analyze.Undecided {
		return nil
	}
	failed := a.Down.Union(a.Faulty)
	network, own := a.Margins, a.Own
	if o := a.Outage; o != nil {
		s := story{"Now:", fmt.Sprintf("%s %s not validating.", p.names(o.Felt, a.most(6)), isAre(o.Felt)), p.knockOn(a.Review, failed, o.Down, -1)}
		if s.Steps = append(s.Steps, leftToHalt(o.Margins, "the network")); o.Own != nil && o.Margins[0].Blocking.Size > 0 {
			s.Steps = append(s.Steps, leftToHalt(o.Own, p.name(a.Self)))
		}
		stories, network, own, failed = append(stories, s), o.Margins, o.Own, failed.Union(o.Down)
	} else if steps := p.knockOn(a.Review, quorum.NodeSet{}, failed, -1); len(steps) > 0 {
		stories = append(stories, story{"Now:", "without the nodes that are taken to have failed,", steps})
	}
	// The operator's own halt matters more, where it comes sooner.
	w, victim, ending := network[0].Blocking, -1, "and no quorum is left."
	if own != nil && own[0].Blocking.Size > 0 && own[0].Blocking.Size < w.AtLeast {
		w, victim, ending = own[0].Blocking, a.Self, "and "+p.name(a.Self)+" halts while the network goes on."
		failed = failed.Minus(quorum.NewNodeSet(a.Self))
	}
	stop := agreeing(w.Nodes, "stop")
	if !failed.Empty() {
		stop += " too"
	}
	if w.Size > 0 {
		stories = append(stories, story{"Halt:", fmt.Sprintf("if %s %s,", p.names(w.Nodes, a.most(8)), stop), append(p.knockOn(a.Review, failed, w.Nodes, victim), ending)})
	}
	if w := shownFork(a); w.Found && w.Size > 0 {
		stories = append(stories, story{"Fork:", fmt.Sprintf("if %s %s, two sides can decide differently:", p.names(w.Nodes, a.most(8)), agreeing(w.Nodes, "lie")),
			[]string{"A  " + p.names(w.Sides[0], a.most(7)), "B  " + p.names(w.Sides[1], a.most(7))}})
	}
	return stories
}

// shownFork is the split, or else the smallest fork of the core if it has one.
func shownFork(a *Audit) audit.Witness {
	if m := a.Margins[0]; a.Verdict != analyze.Split && m.SplittingCore.Found {
		return m.SplittingCore
	}
	return a.Margins[0].Splitting
}

func agreeing(s quorum.NodeSet, verb string) string {
	if s.Len() == 1 {
		return verb + "s"
	}
	return verb
}

func isAre(s quorum.NodeSet) string {
	if s.Len() == 1 {
		return "is"
	}
	return "are"
}

func leftToHalt(margins []audit.Margin, subject string) string {
	var sizes []string
	for _, i := range marginRows(&audit.Standing{Margins: margins}) {
		switch w := margins[i].Blocking; {
		case w.Optimal && w.Found && w.Size == 0:
			return "There is no quorum for " + subject + "."
		case w.Optimal && w.Found:
			sizes = append(sizes, Count(w.Size, "more "+Noun(margins[i].By)))
		default:
			sizes = append(sizes, Plural(Noun(margins[i].By))+": "+marginText(w))
		}
	}
	return "Left to halt " + subject + ": " + strings.Join(sizes, " or ") + "."
}

// knockOn explains, wave by wave, who is blocked when more nodes go down.
// It takes the victim, if that is a node, for the example in its wave.
func (p *Printer) knockOn(r Review, already, more quorum.NodeSet, victim int) (steps []string) {
	running := p.net.GreatestQuorum(p.net.All().Minus(already))
	alive := running.Minus(more)
	// What had fallen before is no news, so it is taken out at the start.
	waves := p.net.Cascade(p.net.All().Minus(alive))
	for i, wave := range waves {
		if most := r.most(3); i == most && len(waves) > most+1 {
			var rest quorum.NodeSet
			for _, w := range waves[i:] {
				rest = rest.Union(w)
			}
			return append(steps, fmt.Sprintf("%d more steps block %s", len(waves)-i, Count(rest.Len(), "node")))
		}
		example := wave
		if wave.Has(victim) {
			example = quorum.NewNodeSet(victim)
		} else if core := wave.Intersect(p.net.Core()); !core.Empty() {
			example = core
		}
		v := slices.MinFunc(slices.Collect(example.All()), func(u, v int) int { return strings.Compare(p.net.Label(u), p.net.Label(v)) })
		set, who := p.net.Node(v).QuorumSet, p.name(v)+" is blocked; it"
		if wave.Len() > 1 {
			who = Count(wave.Len(), "node") + " are blocked; " + p.name(v) + ", for one,"
		}
		// The most that the top level could ask for and still be satisfied.
		has, met := func(id string) bool { u, _ := p.net.Index(id); return alive.Has(u) }, *set
		for met.Threshold = min(met.Threshold, met.Size()); !met.SatisfiedBy(has); {
			met.Threshold--
		}
		steps = append(steps, fmt.Sprintf("step %d: %s needs %d of %d entries and has %d", i+1, who, set.Threshold, set.Size(), met.Threshold))
		alive = alive.Minus(wave)
	}
	return steps
}
