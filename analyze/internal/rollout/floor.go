package rollout

import (
	"context"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/quorum"
)

// A Floor is how low margins may go on the way through a change: the lesser of their values
// at its two ends or, for a kind of margin that the options give a least value, that value.
type Floor struct {
	opts   measure.Options
	limits []limit
}

// A limit is the least value of one margin. Where that is infinite, least is not Found.
type limit struct {
	measure.MarginRef
	row   int
	by    string
	least measure.Witness
}

// NewFloor returns the floor of a change whose ends have these standings under opts.
func NewFloor(from, to *measure.Standing, opts measure.Options) *Floor {
	f := &Floor{opts: opts}
	for _, g := range measure.MarginRefs("", !opts.CoreOnly) {
		least := opts.MinSplitting
		if g.Kind == measure.Halt {
			least = opts.MinBlocking
		}
		before, after := g.Margins(from), g.Margins(to)
		for i := range min(len(before), len(after)) {
			l := limit{g, i, after[i].By.By(), lesser(g.Of(before[i]), g.Of(after[i]))}
			if least > 0 {
				l.least = measure.Witness{Result: analyze.Result{Found: true, Optimal: true, Size: least, AtLeast: least}}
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
func (f *Floor) Kept(s *measure.Standing) bool {
	for _, l := range f.limits {
		margins := l.Margins(s)
		if l.row >= len(margins) {
			continue
		}
		if w := l.Of(margins[l.row]); !w.Optimal || measure.Smaller(w, l.least) {
			return false
		}
	}
	return s.Verdict == analyze.Intersects
}

// Allows reports whether every mixture of two networks with the same nodes keeps the floor.
// It stops at the first margin that is too low and replays nothing, so it is much quicker
// than a whole comparison. It fails if the context ends first.
func (f *Floor) Allows(ctx context.Context, before, after *quorum.Network) (bool, error) {
	opts := f.opts
	opts.NoReplay = true
	is, err := measure.NewInquiry(ctx, after, opts)
	if err != nil {
		return false, err
	}
	groupings, err := is.Groupings()
	if err != nil {
		return false, err
	}
	t, err := New(is.WithNetwork(before), is)
	if err != nil {
		return false, err
	}
	r := Rollout{}
	r.Intersection = t.Verdict()
	// Margins by node are the likeliest to fall, and the others need not be known then.
	for n := 1; f.Kept(&r.Standing) && len(r.Margins) < len(groupings); n = len(groupings) {
		t.measure(&r, groupings[:n])
	}
	if ctx.Err() != nil {
		return false, ctx.Err()
	}
	_, err = is.Close()
	return f.Kept(&r.Standing), err
}
