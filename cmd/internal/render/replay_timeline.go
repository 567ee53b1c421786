package render

import (
	"fmt"
	"strings"
	"time"

	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/quorum"
)

// timeline writes the story of a run: if it is long, its beginning and its end.
func (p *Printer) timeline(r *replay.Result) {
	const head, tail = 26, 10
	moments := foldLosers(r, essentials(r))
	for i, m := range moments {
		if left := len(moments) - head - tail; left > 1 && i >= head && i < head+left {
			if i == head {
				p.line("%s", faint(fmt.Sprintf("%14s  (%d more steps; --json and --trace have them all)", "", left)))
			}
			continue
		}
		when := virtual(m.Last)
		if first := virtual(m.First); first != when {
			when = strings.TrimSuffix(first, "s") + "-" + when
		}
		who := p.who(m.Nodes)
		if m.Lying {
			who += " (lying)"
		}
		p.line("%s  %s", faint(fmt.Sprintf("%14s", when)), strings.TrimSpace(who+" "+Text(m.Action)+" "+Text(m.Value)))
	}
	if len(moments) > 0 {
		p.line("")
	}
}

func decisionOf(r *replay.Result, m replay.Moment) (replay.Decision, bool) {
	for _, values := range r.Slots {
		for _, d := range values {
			if d.Value == m.Value {
				return d, true
			}
		}
	}
	return replay.Decision{}, false
}

// essentials keeps one slot in full and the decisions of those before and after
// it. Of liars it keeps which values they brought up and how far they took them.
func essentials(r *replay.Result) (kept []replay.Moment) {
	story, _ := r.Decided()
	if r.Outcome == replay.Agreed {
		story = 1
	}
	first, lastLie := map[string]int{}, map[string]int{}
	for i, m := range r.Timeline {
		if _, seen := first[m.Value]; !seen {
			first[m.Value] = i
		}
		if m.Lying {
			lastLie[m.Value] = i
		}
	}
	for i, m := range r.Timeline {
		d, decided := decisionOf(r, m)
		switch slot := int(m.Slot); {
		case slot == 0 || slot == story || slot > story && r.Outcome == replay.Halted:
			if m.Lying && (m.Value == "" || i != first[m.Value] && i != lastLie[m.Value]) {
				continue
			}
		case m.Lying || !decided || m.First != d.First || m.Last != d.Last:
			continue
		}
		kept = append(kept, m)
	}
	return kept
}

// foldLosers makes one line of a step that was taken with many values, none of
// which was decided.
func foldLosers(r *replay.Result, moments []replay.Moment) (folded []replay.Moment) {
	const most = 4
	type kind struct {
		slot   uint64
		action string
		lying  bool
	}
	loser := func(m replay.Moment) bool {
		_, decided := decisionOf(r, m)
		return m.Value != "" && !decided
	}
	count, line := map[kind]int{}, map[kind]int{}
	for _, m := range moments {
		if loser(m) {
			count[kind{m.Slot, m.Action, m.Lying}]++
		}
	}
	for _, m := range moments {
		k := kind{m.Slot, m.Action, m.Lying}
		if count[k] > most && loser(m) {
			if i, begun := line[k]; begun {
				folded[i].Nodes, folded[i].Last = folded[i].Nodes.Union(m.Nodes), max(folded[i].Last, m.Last)
				continue
			}
			line[k], m.Value = len(folded), Count(count[k], "value")+" that no honest node decided"
		}
		folded = append(folded, m)
	}
	return folded
}

func (p *Printer) who(s quorum.NodeSet) string {
	if s.Len() > 4 {
		return Count(s.Len(), "node")
	}
	return p.names(s, 4)
}

func virtual(d time.Duration) string { return fmt.Sprintf("%.2fs", d.Seconds()) }
