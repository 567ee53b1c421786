package render

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/quorum/leader"
)

// A LeaderScore compares predictions with the signers of real ledgers.
type LeaderScore struct {
	Rules       []leader.Rule `json:"rules"`
	Node        string        `json:"node,omitempty"`
	Slots       int           `json:"slots"`
	Signed      int           `json:"signed"`
	First       int           `json:"first"`
	WithinTwo   int           `json:"within_two"`
	Unsigned    int           `json:"unsigned"`
	UnknownKind int           `json:"unknown_kind"`
	Unpredicted int           `json:"unpredicted"` // headers without the one before

	turns map[string]*leaderTurns
}

type leaderTurns struct {
	Node     string `json:"node"`
	Turns    int    `json:"turns"`
	Won      int    `json:"won"`
	Missed   int    `json:"missed"`
	TookOver int    `json:"took_over"`
}

// List puts a validator in the summary even if it never has a turn.
func (c *LeaderScore) List(id string) {
	if c.turns == nil {
		c.turns = map[string]*leaderTurns{}
	}
	if c.turns[id] == nil {
		c.turns[id] = &leaderTurns{Node: id}
	}
}

// Add counts one slot. Without a signer, nobody wins or misses a turn.
func (c *LeaderScore) Add(s *LeaderSlot) {
	if c.Slots++; !slices.Contains(c.Rules, s.Rule) {
		c.Rules = append(c.Rules, s.Rule)
	}
	switch {
	case s.UnknownKind != 0:
		c.UnknownKind++
		return
	case s.Signer == "":
		c.Unsigned++
		return
	}
	c.Signed++
	for _, id := range s.Steps[0].Added {
		c.List(id)
		c.turns[id].Turns++
		if id != s.Signer {
			c.turns[id].Missed++
		}
	}
	if c.List(s.Signer); s.SignerStep == 1 {
		c.First++
		c.turns[s.Signer].Won++
	} else {
		c.turns[s.Signer].TookOver++
	}
	if s.SignerStep == 1 || s.SignerStep == 2 {
		c.WithinTwo++
	}
}

// LeaderScore writes the hit rate and each validator's turns, the validators
// that missed most coming first.
func (p *Printer) LeaderScore(c *LeaderScore, format LeaderFormat) error {
	turns := slices.SortedFunc(maps.Values(c.turns), func(a, b *leaderTurns) int {
		return cmp.Or(cmp.Compare(b.Missed, a.Missed), p.byIDName(a.Node, b.Node))
	})
	switch format {
	case LeadersJSON:
		return JSON(p.w, struct {
			*LeaderScore
			Validators []*leaderTurns `json:"validators"`
		}{c, append([]*leaderTurns{}, turns...)})
	case LeadersCSV:
		p.line("rule,node,name,turns,won,missed,took_over")
		for _, t := range turns {
			p.csvRow(append([]string{c.rules(" "), t.Node, labelOf(p.net, t.Node)}, t.counts()...)...)
		}
	default:
		p.scoreText(c, turns)
	}
	return nil
}

func (c *LeaderScore) rules(separator string) string {
	names := make([]string, len(c.Rules))
	for i, rule := range c.Rules {
		names[i] = string(rule)
	}
	return strings.Join(names, separator)
}

func (t *leaderTurns) counts() []string {
	return []string{strconv.Itoa(t.Turns), strconv.Itoa(t.Won), strconv.Itoa(t.Missed), strconv.Itoa(t.TookOver)}
}

func (p *Printer) scoreText(c *LeaderScore, turns []*leaderTurns) {
	p.line("%s %s.", Count(c.Slots, "slot"), p.viewpoint(leader.Rule(c.rules(" and then the ")), c.Node))
	if c.Signed > 0 {
		rate := func(n int) string {
			return fmt.Sprintf("%s (%.1f%%)", bold(fmt.Sprintf("%d of %d", n, c.Signed)), 100*float64(n)/float64(c.Signed))
		}
		p.line("The first leader signed %s; one of the first two steps' leaders signed %s.", rate(c.First), rate(c.WithinTwo))
	}
	if c.Unsigned > 0 {
		p.line("Not scored: %s without a signer.", Count(c.Unsigned, "ledger"))
	}
	if c.UnknownKind > 0 {
		p.line("Not scored: %s with an unknown kind of value.", Count(c.UnknownKind, "ledger"))
	}
	if c.Unpredicted > 0 {
		p.line("Not predicted: %s without the header before.", Count(c.Unpredicted, "ledger"))
	}
	if c.Signed == 0 {
		return
	}
	p.line("")
	rows := [][]string{{"validator", "key", "turns", "won", "missed", "took over", ""}}
	for _, t := range turns {
		key, remark := []rune(Text(t.Node)), ""
		if 2*t.Missed > t.Turns {
			remark = caution(fmt.Sprintf("won %d of its %s", t.Won, Count(t.Turns, "turn")))
		}
		rows = append(rows, slices.Concat([]string{p.idName(t.Node), string(key[:min(8, len(key))])}, t.counts(), []string{remark}))
	}
	p.leaderTable("llrrrr", rows)
}
