package audit

import (
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/analyze/internal/repair"
)

// The results are declared in this package, so that its documentation and the check of its API
// see their fields. The packages below cannot import it, so they have twins, which are copied here.

func each[From, To any](list []From, convert func(From) To) (out []To) {
	for _, item := range list {
		out = append(out, convert(item))
	}
	return out
}

func publishMargin(m measure.Margin) Margin {
	return Margin{m.By, Witness(m.Blocking), Witness(m.Splitting), Witness(m.SplittingCore)}
}

func (m Margin) internal() measure.Margin {
	return measure.Margin{
		By: m.By, Blocking: measure.Witness(m.Blocking), Splitting: measure.Witness(m.Splitting), SplittingCore: measure.Witness(m.SplittingCore),
	}
}

func publishStanding(s *measure.Standing) *Standing {
	if s == nil {
		return nil
	}
	return &Standing{
		s.Intersection, s.Replay, each(s.Margins, publishMargin), each(s.Own, publishMargin), publishOutage(s.Present),
		publishStanding(s.Returned),
	}
}

func (s *Standing) internal() *measure.Standing {
	if s == nil {
		return nil
	}
	out := &measure.Standing{
		Intersection: s.Intersection, Margins: each(s.Margins, Margin.internal), Own: each(s.Own, Margin.internal),
		Returned: s.Returned.internal(),
	}
	if o := s.Present; o != nil {
		out.Present = &measure.Outage{Down: o.Down, Felt: o.Felt, Margins: each(o.Margins, Margin.internal), Own: each(o.Own, Margin.internal)}
	}
	return out
}

func publishOutage(o *measure.Outage) *Outage {
	if o == nil {
		return nil
	}
	return &Outage{o.Down, o.Felt, o.Unheard, each(o.Margins, publishMargin), each(o.Own, publishMargin)}
}

func publishChange(c measure.Change) Change {
	return Change{c.Nodes, c.Before, c.After, c.Trusted, c.Dropped,
		each(c.Thresholds, func(t measure.Threshold) Threshold { return Threshold(t) })}
}

func publishRepair(r *repair.Repair) *Repair {
	if r == nil {
		return nil
	}
	return &Repair{each(r.Changes, publishChange), r.Network, r.Stranded, Witness(r.Blocking), Witness(r.Splitting)}
}
