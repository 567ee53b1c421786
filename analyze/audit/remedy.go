package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// A Remedy is edits to a config that mend a finding. They were made in memory, and the
// result was linted and, where there is a network, audited in it.
type Remedy struct {
	File  string
	Edits []Edit // in order of line; they work only together

	TrustsNew bool      // the quorum set gains a key
	Lowers    bool      // some margin falls, as the finding's Fix says
	After     *Standing // by node and by organisation; nil if there was no network
}

// An Edit takes Remove lines out of a file from Line on, and puts Insert in their place.
type Edit struct {
	Line   int // from 1
	Remove int
	Insert []string // without line ends
	// Shown is Insert as it may be printed. A line is cut short with "<withheld>" where
	// it is not known to be free of passwords.
	Shown []string
}

// ways are what a check knows of mending one finding. They are tested before any is shown.
type ways struct {
	// subject tells the findings of one rule apart, and stays the same as lines move.
	subject string
	// weight counts the faults in one finding, so that mending some is progress.
	weight  int
	options func(*directory) []option
	level   *levelChange // in place of options, for a set that no config gives
}

// An option is one thing to try.
type option struct {
	do   string               // as advice: "set THRESHOLD_PERCENT=51, which gives 2 of 3"
	goal string               // as the subject of "would split the network": "2 of 3"
	edit func(*cfgedit.Draft) // nil if it cannot be tested for want of a snapshot
}

// mendable gives the one finding of a list its options.
func mendable(found []Finding, subject string, options func(*directory) []option) []Finding {
	found[len(found)-1].ways = &ways{subject: subject, options: options}
	return found
}

// mend gives the last finding its options.
func (l *linter) mend(subject string, options func(*directory) []option) {
	mendable(l.findings, subject, options)
}

func only(options ...option) func(*directory) []option {
	return func(*directory) []option { return options }
}

// remedy words the steps that lead from one state to another, and what they give.
func (a *adviser) remedy(file string, from, to *state, steps string) (*Remedy, string) {
	r := &Remedy{File: file, Edits: publicEdits(to.draft(file).Disclosed()), TrustsNew: trustsNew(from.document(file), to.document(file))}
	was, is := ownSet(from.document(file)), ownSet(to.document(file))
	var effect string
	if to.report != nil {
		r.After = &to.report.Standing
	}
	switch {
	case (meanings{}).same(was, is):
	case to.report == nil:
		effect, r.Lowers = directEffect(was, is)
	default:
		effect, r.Lowers = a.effect(from, to)
	}
	if r.TrustsNew && !a.applying {
		effect += ". 'quorate fix --trust-new' does this"
	}
	return r, steps + effect
}

// directEffect words what a set allows by itself, for want of a network.
func directEffect(was, is *quorum.Set) (text string, lowers bool) {
	change := func(from, to int) string {
		if lowers = lowers || to < from; to == from {
			return ""
		}
		return shift(from < to, fmt.Sprint(from))
	}
	text = fmt.Sprintf(". Then it takes %s to block the set%s, and %d to fork two nodes that use it%s",
		prose.Count(corecfg.DirectBlocking(is), "node"), change(corecfg.DirectBlocking(was), corecfg.DirectBlocking(is)),
		overlap(is), change(overlap(was), overlap(is)))
	return text, lowers
}

// overlap is the fewest nodes that two slices share, if no key is in the set twice.
func overlap(s *quorum.Set) (total int) {
	costs := slices.Repeat([]int{1}, len(s.Validators))
	for i := range s.InnerSets {
		costs = append(costs, overlap(&s.InnerSets[i]))
	}
	slices.Sort(costs)
	for _, cost := range costs[:min(max(2*s.Threshold-len(costs), 0), len(costs))] {
		total += cost
	}
	return total
}

func shift(up bool, from string) string {
	if up {
		return " (up from " + from + ")"
	}
	return " (down from " + from + ")"
}

// effect words the two margins by node, of the own node if there is one, and then any
// other margin that falls.
func (a *adviser) effect(from, to *state) (text string, lowers bool) {
	was, is, subject := &from.report.Standing, &to.report.Standing, "the network"
	own := was.Own != nil && is.Own != nil
	if own {
		subject = to.net.LabelOf(a.opts.Node)
	}
	var figures, falls []string
	for _, g := range gauges(to.net.LabelOf(a.opts.Node), true) {
		stated := g.own == own && g.kind != forkAny
		for i := range min(len(g.margins(was)), len(g.margins(is)), 2) {
			before, after := g.of(g.margins(was)[i]), g.of(g.margins(is)[i])
			fell := after.smallerThan(before)
			if lowers = lowers || fell; stated && i == 0 {
				figures = append(figures, after.takes(), "")
				if fell || before.smallerThan(after) {
					figures[len(figures)-1] = shift(!fell, before.figure())
				}
			} else if core := g.margins(is)[i].SplittingCore; fell && (g.kind != forkAny || after.smallerThan(core)) {
				falls = append(falls, fmt.Sprintf("%s can %s%s", units(g.margins(is)[i].By, after.Size), g.effect, shift(false, before.figure())))
			}
			if fell {
				break // a fall by node is, as a rule, one by organisation too
			}
		}
	}
	text = fmt.Sprintf(". Then it takes %s to halt %s%s, and %s to fork it%s", figures[0], subject, figures[1], figures[2], figures[3])
	if falls != nil {
		text += ". Also, " + strings.Join(falls, ", and ")
	}
	return text, lowers
}
