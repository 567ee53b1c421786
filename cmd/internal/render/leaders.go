package render

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
)

type drawJSON struct {
	Node         string `json:"node"`
	Weight       string `json:"weight"`
	NeighborHash string `json:"neighbor_hash"`
	Neighbor     bool   `json:"is_neighbor"`
	PriorityHash string `json:"priority_hash"`
	Priority     string `json:"priority"`
	Leader       bool   `json:"is_leader"`
}

// AppendDetail adds the JSON line of a slot with every candidate's draw.
func (l *LeaderLines) AppendDetail(b []byte, s *LeaderSlot) []byte {
	draws := make([]drawJSON, len(s.Draws))
	for i, d := range s.Draws {
		weight, priority := d.Weight, d.PriorityHash
		if s.Rule != leader.Draft {
			weight = new(big.Rat).Mul(weight, new(big.Rat).SetUint64(math.MaxUint64))
		}
		if !d.Neighbor {
			priority = make([]byte, len(priority))
		}
		draws[i] = drawJSON{
			d.ID, weight.RatString(), hex.EncodeToString(d.NeighborHash), d.Neighbor,
			hex.EncodeToString(d.PriorityHash), hex.EncodeToString(priority), d.Leader,
		}
	}
	return append(appendJSON(append(l.appendFields(b, s), `,"candidates":`...), draws), "}\n"...)
}

// leaderTable writes aligned columns under a heading row. Those whose letter in
// align is r are aligned right. The last is not padded, so it may have colour.
func (p *Printer) leaderTable(align string, rows [][]string) {
	widths := make([]int, len(align))
	for _, row := range rows {
		for i := range widths {
			widths[i] = max(widths[i], utf8.RuneCountInString(row[i]))
		}
	}
	for r, row := range rows {
		line := ""
		for i, cell := range row {
			if i < len(align) && align[i] == 'r' {
				cell = fmt.Sprintf("%*s", widths[i], cell)
			} else if i < len(align) {
				cell = fmt.Sprintf("%-*s", widths[i], cell)
			}
			line += "  " + cell
		}
		if line = strings.TrimRight(line, " "); r == 0 {
			line = faint(line)
		}
		p.line("%s", line)
	}
}

func (p *Printer) idName(id string) string { return Text(labelOf(p.net, id)) }

func (p *Printer) idNames(ids []string, limit int) string {
	var s quorum.NodeSet
	for _, id := range ids {
		if v, ok := p.net.Index(id); ok {
			s.Add(v)
		}
	}
	return cmp.Or(p.names(s, limit), "nobody")
}

func (p *Printer) byIDName(a, b string) int {
	x, y := p.idName(a), p.idName(b)
	return cmp.Or(cmp.Compare(strings.ToLower(x), strings.ToLower(y)), cmp.Compare(x, y))
}

// viewpoint names a rule and whose view it is; node is empty for the onlooker.
func (p *Printer) viewpoint(rule leader.Rule, node string) string {
	who := "an onlooker"
	if node != "" {
		who = p.idName(node)
	}
	return fmt.Sprintf("under the %s rule, as %s sees it", rule, who)
}

// Leaders writes one slot: the draws of a round, the schedule and any views.
func (p *Printer) Leaders(s *LeaderSlot, node string) {
	first := "has no leader at first"
	if added := s.Steps[0].Added; len(added) > 0 {
		first = "is led first by " + good(p.idNames(added, quorum.MaxNodes))
	}
	p.line("Slot %d %s %s.", s.Slot, first, p.viewpoint(s.Rule, node))
	p.line("\n%s", bold(fmt.Sprintf("Round %d", s.Round)))
	rows := [][]string{{"candidate", "weight", "neighbor hash", "neighbor", "priority"}}
	for _, d := range slices.SortedFunc(slices.Values(s.Draws), func(a, b leader.Draw) int { return p.byIDName(a.ID, b.ID) }) {
		row := []string{p.idName(d.ID), weightText(d.Weight), hex.EncodeToString(d.NeighborHash[:8]), "no", "-"}
		if d.Neighbor {
			row[3], row[4] = "yes", hex.EncodeToString(d.PriorityHash[:8])
		}
		if d.Leader {
			row[4] += "  " + good("leader")
		}
		rows = append(rows, row)
	}
	p.leaderTable("lrll", rows)
	if len(s.roundLeaders()) == 0 {
		p.line("  Nobody is a neighbor, so this round has no leader.")
	}
	p.leaderSchedule(s)
	if s.Views != nil {
		p.leaderViews(s)
	}
}

// weightText has four decimals, or an exponent where those would hide a weight.
func weightText(w *big.Rat) string {
	f, _ := w.Float64()
	if f > 0 && f < 0.001 {
		return strconv.FormatFloat(f, 'e', 1, 64)
	}
	return strconv.FormatFloat(f, 'f', 4, 64)
}

func (p *Printer) leaderSchedule(s *LeaderSlot) {
	p.line("\n%s", bold("Schedule"))
	rows := [][]string{{"step", "round", "skipped", "timeout", "new leader"}}
	for i, step := range s.Steps {
		skipped := "-"
		if last := int(step.Round) - 1; step.Skipped == 1 {
			skipped = strconv.Itoa(last)
		} else if step.Skipped > 1 {
			skipped = fmt.Sprintf("%d-%d", last-step.Skipped+1, last)
		}
		rows = append(rows, []string{strconv.Itoa(i + 1), fmt.Sprint(step.Round), skipped, step.Timeout.String(), p.idNames(step.Added, quorum.MaxNodes)})
	}
	p.leaderTable("rrrr", rows)
	if s.GaveUp {
		p.line("  %s: %v.", caution("stellar-core gives up here"), leader.ErrNoNewLeader)
	}
}

func (p *Printer) leaderViews(s *LeaderSlot) {
	most, all := s.agreeing()
	verdict := "all agree on the first leader"
	if most < all {
		verdict = caution("they disagree") + " on the first leader"
	}
	p.line("\n%s: %s", bold("Views of "+Count(all, "validator")), verdict)
	rows := [][]string{{"leader", "rule", "views", "chosen by"}}
	for _, view := range s.Views {
		rows = append(rows, []string{p.idNames(view.Leaders, quorum.MaxNodes), string(view.Rule), strconv.Itoa(len(view.Nodes)), p.idNames(view.Nodes, 4)})
	}
	p.leaderTable("llr", rows)
}

// LeaderNotes writes what an answer about leaders rests on.
func (p *Printer) LeaderNotes(notes []string) {
	if len(notes) > 0 {
		p.line("")
	}
	for _, note := range notes {
		p.line("%s", faint(Text(note)))
	}
}

// Qualities lists the domains of each quality, the best first.
func Qualities(validators []leader.Validator) string {
	var levels []string
	for q := quorum.Critical; q >= quorum.Low; q-- {
		domains := map[string]bool{}
		for _, v := range validators {
			if v.Quality == q {
				domains[v.Domain] = true
			}
		}
		if len(domains) > 0 {
			levels = append(levels, q.String()+" for "+strings.Join(slices.Sorted(maps.Keys(domains)), ", "))
		}
	}
	return strings.Join(levels, "; ")
}
