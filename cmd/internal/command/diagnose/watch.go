package diagnose

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/live"
	"github.com/quorate/quorate/internal/prose"
)

func watchedJSON(w live.Watched) render.Object {
	peers := render.Object{}
	for _, id := range slices.Sorted(maps.Keys(w.Peers)) {
		p := w.Peers[id]
		var lag *int64
		if p.Lag != nil {
			lag = new(p.Lag.Milliseconds())
		}
		peers = append(peers, render.Field(id, render.Object{
			render.Field("missing", p.Missing), render.Field("delayed", p.Delayed), render.Field("lag_ms", lag),
		}))
	}
	return render.Object{render.Field("ledgers", w.Ledgers), render.Field("peers", peers)}
}

// watched writes a row for each peer, the worst first.
func (p printer) watched(w live.Watched) {
	if w.Ledgers == 0 {
		p.Line("\nIt decided no ledger while it was watched, so there is nothing to sum up.")
		return
	}
	lag := func(id string) int64 {
		if lag := w.Peers[id].Lag; lag != nil {
			return lag.Milliseconds()
		}
		return -1
	}
	ids := slices.SortedFunc(maps.Keys(w.Peers), func(a, b string) int {
		x, y := w.Peers[a], w.Peers[b]
		return cmp.Or(y.Missing-x.Missing, y.Delayed-x.Delayed, cmp.Compare(lag(b), lag(a)), cmp.Compare(p.Net.LabelOf(a), p.Net.LabelOf(b)))
	})
	rows := [][]string{{"peer", "missing", "delayed", "lag"}}
	for _, id := range ids {
		row := []string{text.Safe(p.Net.LabelOf(id)), strconv.Itoa(w.Peers[id].Missing), strconv.Itoa(w.Peers[id].Delayed), "-"}
		if lag(id) >= 0 {
			row[3] = fmt.Sprint(lag(id), " ms")
		}
		rows = append(rows, row)
	}
	text.Align("lrrr", rows)
	p.Line("\n%s", text.Bold("Its peers in "+prose.Count(w.Ledgers, "ledger")+":"))
	for _, row := range rows {
		p.Line("  %s  %s  %s  %s", row[0], row[1], row[2], row[3])
	}
}
