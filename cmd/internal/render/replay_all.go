package render

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/quorum"
)

// ComparedJSON is one protocol's line of a comparison.
type ComparedJSON struct {
	*ReplayJSON
	Latency     *int64    `json:"latency_ms"`
	PerDecision *costJSON `json:"per_decision"`
}

type costJSON struct {
	Time     int64 `json:"time_ms"`
	Messages int64 `json:"messages"`
	Bytes    int64 `json:"bytes"`
}

// cost returns when the last node decided the first slot, and the run's totals
// divided by the slots decided. Both are nil if there were none.
func cost(r *replay.Result) (latency *int64, each *costJSON) {
	var slots int64
	for _, values := range r.Slots {
		if len(values) > 0 {
			slots++
		}
	}
	if slots == 0 {
		return nil, nil
	}
	var first time.Duration
	for _, d := range r.Slots[0] {
		first = max(first, d.Last)
	}
	share := func(total int64) int64 { return (total + slots/2) / slots }
	return new(first.Milliseconds()), &costJSON{share(r.Elapsed().Milliseconds()), share(r.Messages), share(r.Bytes)}
}

// ComparedJSON converts a replay that is one of several.
func (r *Replay) ComparedJSON(net *quorum.Network, a Assumptions) ComparedJSON {
	latency, each := cost(r.Result)
	return ComparedJSON{r.JSONWith(net, a), latency, each}
}

// Comparison writes a row for each protocol's replay of one scenario.
func (p *Printer) Comparison(replays []*Replay) {
	if replays[0].Staging != nil {
		p.staged(replays[0])
	}
	table := [][]string{{"protocol", "outcome", "nodes", "latency", "time/decision", "messages/decision", "bytes/decision"}}
	if replays[0].Staging != nil {
		table[0] = append(table[0], "control")
	}
	if replays[0].Runs != nil {
		table[0] = append(table[0], "failed runs", "seed")
	}
	var notes []string
	for _, r := range replays {
		table = append(table, comparedRow(r))
		if r.Note != "" && !slices.Contains(notes, r.Note) {
			notes = append(notes, r.Note)
		}
	}
	p.comparedTable(table)
	if slices.ContainsFunc(replays, func(r *Replay) bool { return !r.Result.Honest.Equal(replays[0].Result.Honest) }) {
		notes = append(notes, "SCP runs on every validator, and the others on the core alone.")
	}
	if len(replays[0].Result.Slots) > 1 {
		notes = append(notes, "SCP's time per decision includes its pause between slots.")
	}
	for _, note := range notes {
		p.line("\n%s", Text(note))
	}
	for _, r := range replays {
		for _, doubt := range r.Doubts() {
			p.line("\n%s", bad(Text(string(r.Result.Protocol)+": "+doubt+".")))
		}
	}
}

func comparedRow(r *Replay) []string {
	number := func(n int64) string { return Thousands(strconv.FormatInt(n, 10)) }
	row := []string{string(r.Result.Protocol), string(r.Result.Outcome), number(int64(r.Result.Honest.Len()))}
	if latency, each := cost(r.Result); each == nil {
		row = append(row, "-", "-", "-", "-")
	} else {
		row = append(row, number(*latency)+" ms", number(each.Time)+" ms", number(each.Messages), number(each.Bytes))
	}
	if st := r.Staging; st != nil && st.Control == nil {
		row = append(row, "-")
	} else if st != nil {
		row = append(row, string(st.Control.Result.Outcome))
	}
	if r.Runs != nil {
		failed := slices.DeleteFunc(slices.Clone(r.Runs), func(run SeededRun) bool { return !run.Failed })
		row = append(row, fmt.Sprintf("%d of %d", len(failed), len(r.Runs)), strconv.FormatUint(r.Result.Seed, 10))
	}
	return row
}

// comparedTable aligns the protocol and the outcome left, and the rest right.
func (p *Printer) comparedTable(table [][]string) {
	widths := make([]int, len(table[0]))
	for _, row := range table {
		for i, cell := range row {
			widths[i] = max(widths[i], len(cell))
		}
	}
	widths[0], widths[1] = -widths[0], -widths[1]
	for n, row := range table {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = fmt.Sprintf("%*s", widths[i], cell)
		}
		switch {
		case n == 0:
			cells = []string{bold(strings.Join(cells, "  "))}
		case row[1] == string(replay.Agreed):
			cells[1] = good(cells[1])
		default:
			cells[1] = bad(cells[1])
		}
		p.line("%s", strings.Join(cells, "  "))
	}
}
