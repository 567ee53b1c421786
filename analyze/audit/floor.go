package audit

import (
	"context"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// A Floor is how low margins may go on the way through a change: the lesser of their values
// at its two ends or, for a kind of margin that the options give a least value, that value.
type Floor struct {
	opts   Options
	limits []limit
}

// A limit is the least value of one margin. Where that is infinite, least is not Found.
type limit struct {
	gauge
	row   int
	by    string
	least Witness
}

// Floor returns the floor of a change that was compared under opts.
func (d *Diff) Floor(opts Options) *Floor {
	f := &Floor{opts: opts}
	for _, g := range gauges("", !opts.CoreOnly) {
		least := opts.MinSplitting
		if g.kind == halt {
			least = opts.MinBlocking
		}
		before, after := g.margins(&d.Before), g.margins(&d.After)
		for i := range min(len(before), len(after)) {
			l := limit{g, i, after[i].By.By(), lesser(g.of(before[i]), g.of(after[i]))}
			if least > 0 {
				l.least = Witness{Result: analyze.Result{Found: true, Optimal: true, Size: least, AtLeast: least}}
			}
			if least == 0 || l.by == opts.By || opts.By == "" && i == 0 {
				f.limits = append(f.limits, l)
			}
		}
	}
	return f
}

// Kept reports whether a standing, such as a rollout's, intersects and is proved to be
// nowhere below the floor.
func (f *Floor) Kept(s *Standing) bool {
	return s.Verdict == analyze.Intersects && !slices.ContainsFunc(f.limits, func(l limit) bool {
		margins := l.margins(s)
		return l.row < len(margins) && (!l.of(margins[l.row]).Optimal || l.of(margins[l.row]).smallerThan(l.least))
	})
}

// Allows reports whether every mixture of two networks with the same nodes keeps the floor.
// It stops at the first margin that is too low and replays nothing, so it is much quicker
// than [Compare]. It fails if the context ends first.
func (f *Floor) Allows(ctx context.Context, before, after *quorum.Network) (bool, error) {
	opts := f.opts
	opts.NoReplay = true
	is, err := newInquiry(ctx, after, opts)
	if err != nil {
		return false, err
	}
	groupings, err := is.groupings()
	if err != nil {
		return false, err
	}
	t, err := newTransition(is.on(before), is)
	if err != nil {
		return false, err
	}
	r := Rollout{}
	r.Intersection, _ = t.verdict(t.whole(), "the rollout")
	// Margins by node are the likeliest to fall, and the others need not be known then.
	for n := 1; f.Kept(&r.Standing) && len(r.Margins) < len(groupings); n = len(groupings) {
		t.measure(&r, groupings[:n])
	}
	if ctx.Err() != nil {
		return false, ctx.Err()
	}
	return f.Kept(&r.Standing), is.err
}
