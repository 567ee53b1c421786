package render

import (
	"fmt"
	"strings"
	"time"

	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// timeline writes the story of a run: if it is long, its beginning and its end.
func (p *Printer) timeline(r *replay.Result) {
	const head, tail = 26, 10
	moments := FoldLosers(r, Essentials(r))
	for i, m := range moments {
		if left := len(moments) - head - tail; left > 1 && i >= head && i < head+left {
			if i == head {
				p.Line("%s", text.Faint(fmt.Sprintf("%14s  (%d more steps; --json and --trace have them all)", "", left)))
			}
			continue
		}
		when := Virtual(m.Last)
		if first := Virtual(m.First); first != when {
			when = strings.TrimSuffix(first, "s") + "-" + when
		}
		who := p.Who(m.Nodes)
		if m.Lying {
			who += " (lying)"
		}
		p.Line("%s  %s", text.Faint(fmt.Sprintf("%14s", when)), strings.TrimSpace(who+" "+text.Safe(m.Action)+" "+text.Safe(m.Value)))
	}
	if len(moments) > 0 {
		p.Line("")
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

// Essentials keeps one slot in full and the decisions of those before and after
// it. Of liars it keeps which values they brought up and how far they took them.
func Essentials(r *replay.Result) (kept []replay.Moment) {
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

// FoldLosers makes one line of a step that was taken with many values, none of
// which was decided.
func FoldLosers(r *replay.Result, moments []replay.Moment) (folded []replay.Moment) {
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
			line[k], m.Value = len(folded), prose.Count(count[k], "value")+" that no honest node decided"
		}
		folded = append(folded, m)
	}
	return folded
}

// Who names a few nodes, or counts many.
func (p *Printer) Who(s quorum.NodeSet) string {
	if s.Len() > 4 {
		return prose.Count(s.Len(), "node")
	}
	return p.Names(s, 4)
}

// Virtual writes a time of the simulator.
func Virtual(d time.Duration) string { return fmt.Sprintf("%.2fs", d.Seconds()) }
