package rollout

import (
	"context"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/quorum"
)

// A Floor is how low margins may go on the way through a change. Package audit documents it.
type Floor struct {
	opts    measure.Options
	absence Absence
	limits  []limit
}

// A limit is the least value of one margin. Where that is infinite, least is not Found.
type limit struct {
	measure.MarginRef
	row   int
	by    string
	least measure.Witness
}

// NewFloor returns the floor of a change whose ends have these standings under opts.
func NewFloor(from, to *measure.Standing, absence Absence, opts measure.Options) *Floor {
	f := &Floor{opts: opts, absence: absence}
	for _, g := range measure.MarginRefs("", !opts.CoreOnly) {
		least, before, after := opts.MinSplitting, g.Margins(from.AtBest()), g.Margins(to.AtBest())
		if g.Kind == measure.Halt {
			least, before, after = opts.MinBlocking, g.Margins(from), g.Margins(to)
		}
		if least == 0 && absence.WayOut {
			continue
		}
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
	if now := s.Present; now != nil && (f.absence.Runs && mayBeHalted(now.Margins) || f.absence.OwnRuns && mayBeHalted(now.Own)) {
		return false
	}
	return f.keepsMargins(s) && s.AtBest().Verdict == analyze.Intersects
}

func mayBeHalted(margins []measure.Margin) bool {
	return len(margins) > 0 && margins[0].Blocking.AtLeast == 0 && (margins[0].Blocking.Found || !margins[0].Blocking.Optimal)
}

func (f *Floor) keepsMargins(s *measure.Standing) bool {
	stillHalted := f.absence.WayOut && s.Verdict == analyze.NoQuorum
	for _, l := range f.limits {
		margins := l.Margins(s)
		if l.row >= len(margins) || stillHalted && l.Kind == measure.Halt {
			continue
		}
		if w := l.Of(margins[l.row]); !w.Optimal || measure.Smaller(w, l.least) {
			return false
		}
	}
	return s.Verdict == analyze.Intersects || stillHalted
}

// keepsQuorum reports whether the network and the own node keep the quorums that they have now.
func (f *Floor) keepsQuorum(t *Transition) bool {
	now := t.While(f.absence.Now)
	for _, own := range []bool{false, true} {
		if _, halts := now.Halts(own); halts && now.before.Runs(own) {
			return false
		}
	}
	return true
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
	if !f.absence.Now.Empty() && !f.keepsQuorum(t) {
		return false, nil
	}
	r := Rollout{}
	r.Intersection = t.Verdict()
	if !f.absence.Best.Equal(opts.Down) {
		r.Returned = &measure.Standing{Intersection: t.While(f.absence.Best).Verdict()}
	}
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
