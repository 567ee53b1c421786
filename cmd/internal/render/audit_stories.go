package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/quorum"
)

// A story is a lead sentence and its steps, safe for a terminal.
type story struct {
	Title, Lead string
	Steps       []string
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
		if !o.Unheard.Empty() {
			s.Lead = fmt.Sprintf("%s %s not heard or not validating. This is what follows if no other node hears them either:", p.names(o.Felt, a.most(6)), isAre(o.Felt))
		}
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
		met := min(set.Threshold, p.net.MetEntries(set, alive))
		steps = append(steps, fmt.Sprintf("step %d: %s needs %d of %d entries and has %d", i+1, who, set.Threshold, set.Size(), met))
		alive = alive.Minus(wave)
	}
	return steps
}
