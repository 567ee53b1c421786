package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A Story is a lead sentence and its steps, safe for a terminal.
type Story struct {
	Title, Lead string
	Steps       []string
}

// ForkTitle marks the story of a fork.
const ForkTitle = "Fork:"

// Stories explain the smallest halt and fork, and what is down now.
func (p *Printer) Stories(a *Audit) (stories []Story) {
	if a.Verdict == analyze.Undecided {
		return nil
	}
	failed := a.Down.Union(a.Faulty)
	network, own := a.Margins, a.Own
	if o := a.Outage; o != nil {
		s := Story{"Now:", fmt.Sprintf("%s %s not validating.", p.Names(o.Felt, a.Most(6)), isAre(o.Felt)), p.knockOn(a.Review, failed, o.Down, -1)}
		if !o.Unheard.Empty() {
			s.Lead = fmt.Sprintf("%s %s not heard or not validating. This is what follows if no other node hears them either:", p.Names(o.Felt, a.Most(6)), isAre(o.Felt))
		}
		if s.Steps = append(s.Steps, leftToHalt(o.Margins, "the network")); o.Own != nil && o.Margins[0].Blocking.Size > 0 {
			s.Steps = append(s.Steps, leftToHalt(o.Own, p.Name(a.Self)))
		}
		stories, network, own, failed = append(stories, s), o.Margins, o.Own, failed.Union(o.Down)
	} else if steps := p.knockOn(a.Review, quorum.NodeSet{}, failed, -1); len(steps) > 0 {
		stories = append(stories, Story{"Now:", "without the nodes that are taken to have failed,", steps})
	}
	// The operator's own halt matters more, where it comes sooner.
	w, victim, ending := network[0].Blocking, -1, "and no quorum is left."
	if own != nil && own[0].Blocking.Size > 0 && own[0].Blocking.Size < w.AtLeast {
		w, victim, ending = own[0].Blocking, a.Self, "and "+p.Name(a.Self)+" halts while the network goes on."
		failed = failed.Minus(quorum.NewNodeSet(a.Self))
	}
	stop := agreeing(w.Nodes, "stop")
	if !failed.Empty() {
		stop += " too"
	}
	if w.Size > 0 {
		stories = append(stories, Story{"Halt:", fmt.Sprintf("if %s %s,", p.Names(w.Nodes, a.Most(8)), stop), append(p.knockOn(a.Review, failed, w.Nodes, victim), ending)})
	}
	if w := ShownFork(a); w.Found && w.Size > 0 {
		lead := fmt.Sprintf("if %s %s, two sides can decide differently:", p.Names(w.Nodes, a.Most(8)), agreeing(w.Nodes, "lie"))
		sides := []string{"A  " + p.Names(w.Sides[0], a.Most(7)), "B  " + p.Names(w.Sides[1], a.Most(7))}
		stories = append(stories, Story{ForkTitle, lead, sides})
	}
	return stories
}

// ShownFork is the split, or else the smallest fork of the core if it has one.
func ShownFork(a *Audit) audit.Witness {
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
	for _, i := range MarginRows(&audit.Standing{Margins: margins}) {
		switch w := margins[i].Blocking; {
		case w.Optimal && w.Found && w.Size == 0:
			return "There is no quorum for " + subject + "."
		case w.Optimal && w.Found:
			sizes = append(sizes, prose.Count(w.Size, "more "+Noun(margins[i].By)))
		default:
			sizes = append(sizes, prose.Plural(Noun(margins[i].By))+": "+MarginText(w))
		}
	}
	return "Left to halt " + subject + ": " + strings.Join(sizes, " or ") + "."
}

// knockOn explains, wave by wave, who is blocked when more nodes go down.
// It takes the victim, if that is a node, for the example in its wave.
func (p *Printer) knockOn(r Review, already, more quorum.NodeSet, victim int) (steps []string) {
	running := p.Net.GreatestQuorum(p.Net.All().Minus(already))
	alive := running.Minus(more)
	// What had fallen before is no news, so it is taken out at the start.
	waves := p.Net.Cascade(p.Net.All().Minus(alive))
	for i, wave := range waves {
		if most := r.Most(3); i == most && len(waves) > most+1 {
			var rest quorum.NodeSet
			for _, w := range waves[i:] {
				rest = rest.Union(w)
			}
			return append(steps, fmt.Sprintf("%d more steps block %s", len(waves)-i, prose.Count(rest.Len(), "node")))
		}
		example := wave
		if wave.Has(victim) {
			example = quorum.NewNodeSet(victim)
		} else if core := wave.Intersect(p.Net.Core()); !core.Empty() {
			example = core
		}
		v := slices.MinFunc(slices.Collect(example.All()), func(u, v int) int { return strings.Compare(p.Net.Label(u), p.Net.Label(v)) })
		set, who := p.Net.Node(v).QuorumSet, p.Name(v)+" is blocked; it"
		if wave.Len() > 1 {
			who = prose.Count(wave.Len(), "node") + " are blocked; " + p.Name(v) + ", for one,"
		}
		met := min(set.Threshold, p.Net.MetEntries(set, alive))
		steps = append(steps, fmt.Sprintf("step %d: %s needs %d of %d entries and has %d", i+1, who, set.Threshold, set.Size(), met))
		alive = alive.Minus(wave)
	}
	return steps
}
