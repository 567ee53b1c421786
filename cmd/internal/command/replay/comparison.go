package replay

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A printer adds this package's own output to the shared printer.
type printer struct{ *render.Printer }

// comparedJSON is one protocol's line of a comparison.
type comparedJSON struct {
	*render.ReplayJSON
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

// newComparedJSON converts a replay that is one of several.
func newComparedJSON(r *render.Replay, net *quorum.Network, a render.Assumptions) comparedJSON {
	latency, each := cost(r.Result)
	return comparedJSON{r.JSONWith(net, a), latency, each}
}

// comparison writes a row for each protocol's replay of one scenario.
func (p printer) comparison(replays []*render.Replay) {
	if replays[0].Staging != nil {
		p.Staged(replays[0])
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
	if slices.ContainsFunc(replays, func(r *render.Replay) bool { return !r.Result.Honest.Equal(replays[0].Result.Honest) }) {
		notes = append(notes, "SCP runs on every validator, and the others on the core alone.")
	}
	if len(replays[0].Result.Slots) > 1 {
		notes = append(notes, "SCP's time per decision includes its pause between slots.")
	}
	for _, note := range notes {
		p.Line("\n%s", text.Safe(note))
	}
	for _, r := range replays {
		p.DraftHalt(r)
	}
	if i := slices.IndexFunc(replays, func(r *render.Replay) bool { return r.Check != nil }); i >= 0 {
		p.DespiteAgreement(replays[i].Check)
	}
	for _, r := range replays {
		for _, doubt := range r.Doubts() {
			p.Line("\n%s", text.Bad(text.Safe(string(r.Result.Protocol)+": "+doubt+".")))
		}
	}
}

func comparedRow(r *render.Replay) []string {
	number := func(n int64) string { return prose.Thousands(strconv.FormatInt(n, 10)) }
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
		failed := slices.DeleteFunc(slices.Clone(r.Runs), func(run render.SeededRun) bool { return !run.Failed })
		row = append(row, fmt.Sprintf("%d of %d", len(failed), len(r.Runs)), strconv.FormatUint(r.Result.Seed, 10))
	}
	return row
}

// comparedTable aligns the protocol and the outcome left, and the rest right.
func (p printer) comparedTable(table [][]string) {
	for _, row := range table[1:] {
		if row[1] == string(replay.Agreed) {
			row[1] = text.Good(row[1])
		} else {
			row[1] = text.Bad(row[1])
		}
	}
	text.Align("ll"+strings.Repeat("r", len(table[0])-2), table)
	p.Unbroken(text.Bold(strings.Join(table[0], "  ")))
	for _, row := range table[1:] {
		p.Unbroken(strings.Join(row, "  "))
	}
}
