package fix

import (
	"io"
	"strings"
	"time"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A result is a mending and how it was judged.
type result struct {
	render.Review
	*audit.Mending
	before  *quorum.Network // that of the review's node numbers
	date    time.Time
	alone   bool // no input but configs has quorum sets
	written bool
	crlf    bool
}

func (r *result) json() render.Object {
	o := render.Object{
		render.Field("outcome", r.Outcome), render.Field("applied", render.NewFindingsJSON(r.Applied)),
		render.Field("left", render.NewFindingsJSON(r.Left)), render.Field("ignored", render.NewFindingsJSON(r.Ignored)),
		render.Field("edits", render.NewEditsJSON(r.Edits)), render.Field("diff", r.Diff()), render.Field("written", r.written),
		render.Field("snapshot_date", render.DateJSON(r.date)), render.Field("by_hand", r.ByHand != ""),
		render.Field("withheld", r.Withholds()),
	}
	if r.After == nil {
		return o
	}
	if o = append(o, render.Field("verdict", r.After.Verdict), render.Field("margins", render.MarginsJSON(r.Network, r.After.Margins, 3))); r.After.Own != nil {
		o = append(o, render.Field("own_margins", render.MarginsJSON(r.Network, r.After.Own, 3)))
	}
	return append(o, render.DiligenceJSON(r.before, r.Review, r.Diligence)...)
}

// diff writes the edits. Tabs stay, so that patch can apply them.
func (r *result) diff(w io.Writer) {
	out, number := text.NewWriter(w), 0
	for line := range strings.Lines(r.Diff()) {
		cells := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		for i := range cells {
			cells[i] = text.Safe(cells[i])
		}
		line = strings.Join(cells, "\t")
		switch number++; {
		case number <= 2 || line[0] == '@' || line[0] == '\\':
			line = text.Bold(line)
		case r.crlf:
			line += "\r"
		case line[0] == '+':
			line = text.Good(line)
		case line[0] == '-':
			line = text.Bad(line)
		}
		out.Unbroken(line)
	}
}

// explain says what the edits are for, what is left, and what they were tested against.
func (r *result) explain(p *render.Printer, write bool, now time.Time) {
	if r.Applied != nil {
		p.Line("\n%s", text.Bold("Mended by these edits:"))
		for _, f := range r.Applied {
			p.Finding(f)
		}
		p.Line("")
	}
	var left []audit.Finding
	for _, f := range r.Left {
		if f.Severity != audit.Note || r.Verbose {
			left = append(left, f)
		}
	}
	if left != nil {
		p.Line("%s", text.Bold("Left"+map[bool]string{true: ", with the lines as they are after the edits:", false: ":"}[r.Edits != nil]))
		for _, f := range left {
			p.Finding(f)
		}
		p.Line("")
	}
	p.Diligence(r.Diligence)
	switch {
	case r.alone && r.Edits != nil:
		p.Line("%s", text.Caution("These edits were not tested in your network. Give a snapshot before the config to do that."))
	case !r.alone:
		p.Line("%s A key that is newer than the snapshot is not dead.", render.Age(r.date, now))
	}
	if r.Withholds() && !r.written {
		const withheld = "Part of a line was withheld, since it may hold a password. So patch cannot apply this diff, and --write is needed."
		p.Line("%s", text.Caution(withheld))
	}
	if r.ByHand != "" {
		p.Line("%s", text.Caution("Make the fixes that are left by hand. The config cannot be edited in place, since "+r.ByHand+"."))
	}
	switch name := text.Safe(r.File); {
	case r.Edits == nil:
		p.Line("No edit to make. Left: %s", strings.ToLower(render.Totals(r.Left, len(r.Ignored))))
	case r.written:
		p.Line("Wrote %s to %s. Left: %s", prose.Count(len(r.Edits), "edit"), name, strings.ToLower(render.Totals(r.Left, len(r.Ignored))))
	case write:
		p.Line("%s was not changed, since the tests were not finished.", name)
	default:
		p.Line("--write makes %s in %s. Left after that: %s", prose.Count(len(r.Edits), "edit"), name, strings.ToLower(render.Totals(r.Left, len(r.Ignored))))
	}
}
