package leaders

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum/leader"
	"github.com/quorate/quorate/quorum/leader/forecast"
)

// shares are the shares of first leaderships from one point of view.
type shares struct {
	Rule    leader.Rule
	Node    string // empty for the onlooker
	Slots   uint64 // how many were counted; 0 for expected shares
	Nodes   []leader.Share
	Ratings leader.Ratings // under the quality rule
	Cost    *forecast.Cost // nil without --down or --live
	IsDead  func(id string) bool
	Caveats []string
}

type costJSON struct {
	Delayed     float64 `json:"delayed"`
	Stalled     float64 `json:"stalled"`
	Mean        int64   `json:"mean_delay_ms"`
	MeanDelayed int64   `json:"mean_when_delayed_ms"`
	Sampled     bool    `json:"sampled"`
}

func (p printer) cost(c *forecast.Cost) {
	switch {
	case c == nil:
	case c.Delayed == 0:
		p.Line("No slot is delayed, since no leader is down.")
	case c.Stalled == 1:
		p.Line("%s", text.Bad(neverStarts))
	default:
		about := map[bool]string{true: "about "}[c.Sampled]
		p.Line("%s of slots begin with a dead leader, and wait %s%.2f s for one that runs. The mean delay of all slots is %[2]s%[4]s.",
			text.Bad(text.Percent(c.Delayed)), about, c.MeanDelayed.Seconds(), c.Mean.Round(time.Millisecond))
		if c.Stalled > 0 {
			p.Line("%s never get one, and are left out of those times.", text.Bad(text.Percent(c.Stalled)))
		}
	}
}

type nodeShareJSON struct {
	Node         string  `json:"node"`
	Organization string  `json:"organization"`
	Quality      string  `json:"quality,omitempty"`
	Share        float64 `json:"share"`
	Down         bool    `json:"down,omitempty"`
}

type orgShareJSON struct {
	Organization string  `json:"organization"`
	Name         string  `json:"name"`
	Share        float64 `json:"share"`
	nodes        []nodeShareJSON
}

// significant keeps the digits of a share that are right on every machine.
func significant(share float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(share, 'e', 7, 64), 64)
	return rounded
}

// shares ranks the organisations, and the nodes of each, largest share first.
func (p printer) shares(s *shares) []orgShareJSON {
	quality, members := map[string]string{}, map[string][]nodeShareJSON{}
	for _, v := range s.Ratings.Validators {
		quality[v.ID] = v.Quality.String()
	}
	names := map[string]string{}
	for _, share := range s.Nodes {
		v, _ := p.Net.Index(share.ID)
		org := p.Orgs().Group(p.Orgs().Of(v))
		names[org.ID] = org.Name
		members[org.ID] = append(members[org.ID], nodeShareJSON{share.ID, org.ID, quality[share.ID], significant(share.Fraction), s.IsDead(share.ID)})
	}
	var orgs []orgShareJSON
	for _, share := range leader.GroupShares(p.Net, p.Orgs(), s.Nodes) {
		nodes := members[share.ID]
		slices.SortFunc(nodes, func(a, b nodeShareJSON) int { return cmp.Or(cmp.Compare(b.Share, a.Share), p.byIDName(a.Node, b.Node)) })
		orgs = append(orgs, orgShareJSON{share.ID, names[share.ID], significant(share.Fraction), nodes})
	}
	slices.SortStableFunc(orgs, func(a, b orgShareJSON) int {
		return cmp.Or(cmp.Compare(b.Share, a.Share), cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)))
	})
	return orgs
}

// writeShares writes shares as a bar chart, as JSON or as CSV.
func (p printer) writeShares(s *shares, format outputFormat) error {
	orgs := p.shares(s)
	var nodes []nodeShareJSON
	for _, org := range orgs {
		nodes = append(nodes, org.nodes...)
	}
	switch format {
	case asJSON:
		var cost *costJSON
		if c := s.Cost; c != nil {
			cost = &costJSON{significant(c.Delayed), significant(c.Stalled), c.Mean.Round(time.Millisecond).Milliseconds(), c.MeanDelayed.Round(time.Millisecond).Milliseconds(), c.Sampled}
		}
		return render.JSON(p.Destination(), struct {
			Rule          leader.Rule     `json:"rule"`
			Node          string          `json:"node,omitempty"`
			Assumed       bool            `json:"qualities_assumed,omitempty"`
			Slots         uint64          `json:"slots,omitempty"`
			Organizations []orgShareJSON  `json:"organizations"`
			Nodes         []nodeShareJSON `json:"nodes"`
			Cost          *costJSON       `json:"down,omitempty"`
		}{s.Rule, s.Node, s.Ratings.Assumed, s.Slots, orgs, nodes, cost})
	case asCSV:
		p.Unbroken("rule,node,name,quality,share,organization,organization_share")
		for _, org := range orgs {
			for _, n := range org.nodes {
				p.csvRow(string(s.Rule), n.Node, labelOf(p.Net, n.Node), n.Quality, fmt.Sprint(n.Share), org.Name, fmt.Sprint(org.Share))
			}
		}
	default:
		p.shareChart(s, orgs)
	}
	return nil
}

func (p printer) csvRow(cells ...string) {
	var b []byte
	for _, cell := range cells {
		b = appendCell(b, text.Cell(cell))
	}
	p.Unbroken(string(b[1:]))
}

func (p printer) shareChart(s *shares, orgs []orgShareJSON) {
	what := "Expected share of first leaderships"
	if s.Slots > 0 {
		what = "Share of first leaderships in " + prose.Count(int(s.Slots), "slot")
	}
	p.Line("%s %s.", what, p.viewpoint(s.Rule, s.Node))
	p.caveats(s.Caveats)
	p.cost(s.Cost)
	p.Line("")
	rows, align := [][]string{{"organisation and node", "quality", "share", ""}}, "llr"
	for _, org := range orgs {
		quality := org.nodes[0].Quality
		if slices.ContainsFunc(org.nodes, func(n nodeShareJSON) bool { return n.Quality != quality }) {
			quality = "mixed"
		}
		rows = append(rows, []string{text.Safe(org.Name), quality, text.Percent(org.Share), text.Bar(org.Share / orgs[0].Share)})
		for _, n := range org.nodes {
			down := map[bool]string{true: " (down)"}[n.Down]
			if n.Node == org.Organization { // a node by itself
				rows[len(rows)-1][0] += down
				continue
			}
			row := []string{"  " + p.idName(n.Node) + down, "", text.Percent(n.Share), text.Faint(text.Bar(n.Share / orgs[0].Share))}
			if quality == "mixed" {
				row[1] = n.Quality
			}
			rows = append(rows, row)
		}
	}
	if s.Rule != leader.Quality {
		for i := range rows {
			rows[i] = slices.Delete(rows[i], 1, 2)
		}
		align = "lr"
	}
	p.table(align, rows)
}
