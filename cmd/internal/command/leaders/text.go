package leaders

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
	"github.com/quorate/quorate/quorum/leader/forecast"
)

// A printer adds this package's own output to the shared printer.
type printer struct{ *render.Printer }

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
func (l *lines) AppendDetail(b []byte, s *forecast.Slot) []byte {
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
	return append(render.AppendJSON(append(l.appendFields(b, s), `,"candidates":`...), draws), "}\n"...)
}

// table writes aligned columns under a heading row.
func (p printer) table(align string, rows [][]string) {
	text.Align(align, rows)
	for i, row := range rows {
		line := strings.TrimRight("  "+strings.Join(row, "  "), " ")
		if i == 0 {
			line = text.Faint(line)
		}
		p.Unbroken(line)
	}
}

func (p printer) idName(id string) string { return text.Safe(labelOf(p.Net, id)) }

func (p printer) idNames(ids []string, limit int) string {
	var s quorum.NodeSet
	for _, id := range ids {
		if v, ok := p.Net.Index(id); ok {
			s.Add(v)
		}
	}
	return cmp.Or(p.Names(s, limit), "nobody")
}

func (p printer) byIDName(a, b string) int {
	x, y := p.idName(a), p.idName(b)
	return cmp.Or(cmp.Compare(strings.ToLower(x), strings.ToLower(y)), cmp.Compare(x, y))
}

// viewpoint names a rule and whose view it is; node is empty for the onlooker.
func (p printer) viewpoint(rule leader.Rule, node string) string {
	who := "an onlooker"
	if node != "" {
		who = p.idName(node)
	}
	return fmt.Sprintf("under the %s rule, as %s sees it", rule, who)
}

// oneSlot writes one slot: the draws of a round, the schedule and any views.
func (p printer) oneSlot(s *forecast.Slot, view *forecast.View, caveats []string) {
	first := "has no leader at first"
	if added := s.Steps[0].Added; len(added) > 0 {
		first = "is led first by " + text.Good(p.idNames(added, quorum.MaxNodes))
	}
	p.Line("Slot %d %s %s.", s.Slot, first, p.viewpoint(s.Rule, view.Node))
	p.caveats(caveats)
	p.start(s.Start)
	p.Line("\n%s", text.Bold(fmt.Sprintf("Round %d", s.Round)))
	rows := [][]string{{"candidate", "weight", "neighbor hash", "neighbor", "priority"}}
	for _, d := range slices.SortedFunc(slices.Values(s.Draws), func(a, b leader.Draw) int { return p.byIDName(a.ID, b.ID) }) {
		row := []string{p.idName(d.ID), weightText(d.Weight), hex.EncodeToString(d.NeighborHash[:8]), "no", "-"}
		if d.Neighbor {
			row[3], row[4] = "yes", hex.EncodeToString(d.PriorityHash[:8])
		}
		if d.Leader {
			row[4] += "  " + text.Good("leader")
		}
		rows = append(rows, row)
	}
	p.table("lrll", rows)
	if len(s.RoundLeaders()) == 0 {
		p.Line("  Nobody is a neighbor, so this round has no leader.")
	}
	p.schedule(s, view)
	if s.Views != nil {
		p.views(s)
	}
}

func (p printer) caveats(caveats []string) {
	for _, caveat := range caveats {
		p.Line("%s", text.Caution(text.Safe(caveat)))
	}
}

const neverStarts = "Everyone who comes to lead is down, so nomination never starts."

func (p printer) start(start *forecast.Start) {
	switch {
	case start == nil:
	case start.Step == 0:
		p.Line("%s", text.Bad(neverStarts))
	case start.Delay == 0:
		p.Line("That leader runs, so nomination is not delayed.")
	default:
		p.Line("That leader is down, so nomination really starts %s, at step %d, with %s.",
			text.Bad("after "+start.After.String()), start.Step, text.Good(p.idNames(start.Leaders, quorum.MaxNodes)))
	}
}

// wasted reports whether a step, counted from 0, waits for a dead leader that it has added.
func wasted(s *forecast.Slot, step int) bool {
	return s.Start != nil && len(s.Steps[step].Added) > 0 && (s.Start.Step == 0 || step+1 < s.Start.Step)
}

// weightText has four decimals, or an exponent where those would hide a weight.
func weightText(w *big.Rat) string {
	f, _ := w.Float64()
	if f > 0 && f < 0.001 {
		return strconv.FormatFloat(f, 'e', 1, 64)
	}
	return strconv.FormatFloat(f, 'f', 4, 64)
}

func (p printer) schedule(s *forecast.Slot, view *forecast.View) {
	p.Line("\n%s", text.Bold("Schedule"))
	rows := [][]string{{"step", "round", "skipped", "timeout", "new leader"}}
	for i, step := range s.Steps {
		skipped := "-"
		if last := int(step.Round) - 1; step.Skipped == 1 {
			skipped = strconv.Itoa(last)
		} else if step.Skipped > 1 {
			skipped = fmt.Sprintf("%d-%d", last-step.Skipped+1, last)
		}
		names := p.idNames(step.Added, quorum.MaxNodes)
		if wasted(s, i) {
			names += "  " + text.Bad("down: this step is wasted")
		} else if slices.ContainsFunc(step.Added, view.IsDead) {
			names += "  down"
		}
		rows = append(rows, []string{strconv.Itoa(i + 1), fmt.Sprint(step.Round), skipped, step.Timeout.String(), names})
	}
	p.table("rrrr", rows)
	if s.GaveUp {
		p.Line("  %s: %v.", text.Caution("stellar-core gives up here"), leader.ErrNoNewLeader)
	}
}

func (p printer) views(s *forecast.Slot) {
	most, all := s.Agreeing()
	verdict := "all agree on the first leader"
	if most < all {
		verdict = text.Caution("they disagree") + " on the first leader"
	}
	p.Line("\n%s: %s", text.Bold("Views of "+prose.Count(all, "validator")), verdict)
	rows := [][]string{{"leader", "rule", "views", "chosen by"}}
	for _, view := range s.Views {
		rows = append(rows, []string{p.idNames(view.Leaders, quorum.MaxNodes), string(view.Rule), strconv.Itoa(len(view.Nodes)), p.idNames(view.Nodes, 4)})
	}
	p.table("llr", rows)
}

// notes writes what an answer about leaders rests on.
func (p printer) notes(notes []string) {
	if len(notes) > 0 {
		p.Line("")
	}
	for _, note := range notes {
		p.Line("%s", text.Faint(text.Safe(note)))
	}
}
