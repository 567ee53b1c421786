package leaders

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum/leader"
	"github.com/quorate/quorate/quorum/leader/forecast"
)

// score writes the hit rate and each validator's turns, the validators
// that missed most coming first.
func (p printer) score(c *forecast.Score, format outputFormat) error {
	turns := c.Validators()
	slices.SortStableFunc(turns, func(a, b forecast.Turns) int {
		return cmp.Or(cmp.Compare(b.Missed, a.Missed), p.byIDName(a.Node, b.Node))
	})
	switch format {
	case asJSON:
		return render.JSON(p.Destination(), struct {
			*forecast.Score
			Validators []forecast.Turns `json:"validators"`
		}{c, turns})
	case asCSV:
		p.Line("rule,node,name,turns,won,missed,took_over")
		for _, t := range turns {
			p.csvRow(append([]string{ruleNames(c, " "), t.Node, labelOf(p.Net, t.Node)}, turnCounts(t)...)...)
		}
	default:
		p.scoreText(c, turns)
	}
	return nil
}

func ruleNames(c *forecast.Score, separator string) string {
	names := make([]string, len(c.Rules))
	for i, rule := range c.Rules {
		names[i] = string(rule)
	}
	return strings.Join(names, separator)
}

func turnCounts(t forecast.Turns) []string {
	return []string{strconv.Itoa(t.Turns), strconv.Itoa(t.Won), strconv.Itoa(t.Missed), strconv.Itoa(t.TookOver)}
}

func (p printer) scoreText(c *forecast.Score, turns []forecast.Turns) {
	p.Line("%s %s.", prose.Count(c.Slots, "slot"), p.viewpoint(leader.Rule(ruleNames(c, " and then the ")), c.Node))
	if c.Signed > 0 {
		rate := func(n int) string {
			return fmt.Sprintf("%s (%.1f%%)", text.Bold(fmt.Sprintf("%d of %d", n, c.Signed)), 100*float64(n)/float64(c.Signed))
		}
		p.Line("The first leader signed %s; one of the first two steps' leaders signed %s.", rate(c.First), rate(c.WithinTwo))
		if d := c.Down; d != nil {
			p.Line("The first leader that is not down signed %s. It took over in %d of the %s that began with a dead one.", rate(d.First), d.TookOver, prose.Count(d.Delayed, "slot"))
		}
	}
	if c.Unsigned > 0 {
		p.Line("Not scored: %s without a signer.", prose.Count(c.Unsigned, "ledger"))
	}
	if c.UnknownKind > 0 {
		p.Line("Not scored: %s with an unknown kind of value.", prose.Count(c.UnknownKind, "ledger"))
	}
	if c.Unpredicted > 0 {
		p.Line("Not predicted: %s without the header before.", prose.Count(c.Unpredicted, "ledger"))
	}
	if c.Absent > 0 {
		p.Line("Not in the files: %s between the first and the last.", prose.Count(int(c.Absent), "ledger"))
	}
	if c.Repeated > 0 {
		p.Line("Passed over: %s no newer than one already read, as when files overlap.", prose.Count(c.Repeated, "header"))
	}
	if c.Signed == 0 {
		return
	}
	p.Line("")
	rows := [][]string{{"validator", "key", "turns", "won", "missed", "took over", ""}}
	for _, t := range turns {
		key, remark := []rune(text.Safe(t.Node)), ""
		if 2*t.Missed > t.Turns {
			remark = text.Caution(fmt.Sprintf("won %d of its %s", t.Won, prose.Count(t.Turns, "turn")))
		}
		rows = append(rows, slices.Concat([]string{p.idName(t.Node), string(key[:min(8, len(key))])}, turnCounts(t), []string{remark}))
	}
	p.table("llrrrr", rows)
}
