package forecast

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/quorate/quorate/quorum/leader"
)

// A Slot is the schedule of one slot, and what else was asked of it.
type Slot struct {
	Slot   uint64
	Rule   leader.Rule
	Steps  []leader.Step
	GaveUp bool // the last step found no new leader in 1,000 rounds

	Start *Start // nil without [Options.Down]

	Round uint32        // the round of Draws
	Draws []leader.Draw // nil unless a round is shown

	Views []Choice // nil unless views are compared; the largest comes first

	Signer      string // who signed the ledger, if known
	SignerStep  int    // the step that adds the signer, or 0
	UnknownKind uint32 // the kind of the ledger's value, if that is unknown
}

// A Choice is the validators that choose the same first leader.
type Choice struct {
	Rule    leader.Rule `json:"rule"`
	Leaders []string    `json:"leaders"`
	Nodes   []string    `json:"nodes"`
}

// Agreeing counts the validators that choose the most common first leader, and
// all validators.
func (s *Slot) Agreeing() (most, all int) {
	count := map[string]int{}
	for _, view := range s.Views {
		key := strings.Join(view.Leaders, "\x00")
		count[key] += len(view.Nodes)
		most, all = max(most, count[key]), all+len(view.Nodes)
	}
	return most, all
}

// RoundLeaders returns the leaders of the round of Draws.
func (s *Slot) RoundLeaders() (ids []string) {
	for i := range s.Draws {
		if s.Draws[i].Leader {
			ids = append(ids, s.Draws[i].ID)
		}
	}
	return ids
}

// A Slotter computes one slot after another in the same memory.
type Slotter struct {
	view     *View
	steps    int
	schedule *leader.Schedule
	spare    *leader.Schedule // for Start
	others   []*leader.Schedule
	slot     Slot
}

// Slotter takes so many steps in each slot, and shows a round unless that is 0.
func (view *View) Slotter(steps int, round uint32) *Slotter {
	s := &Slotter{view: view, steps: max(steps, 1), schedule: view.Election.Start(0, nil)}
	s.slot.Rule, s.slot.Round = view.Election.Rule(), round
	if view.dead != nil {
		s.spare, s.slot.Start = view.Election.Start(0, nil), &Start{}
	}
	for _, other := range view.others {
		s.others = append(s.others, other.Election.Start(0, nil))
	}
	return s
}

// Slot returns a result that is good until the next call.
func (s *Slotter) Slot(ctx context.Context, n uint64) (*Slot, error) {
	return s.compute(ctx, n, s.view.previous)
}

// Detailed is Slot with the draws of a round: that of the first step, unless
// another was asked for.
func (s *Slotter) Detailed(ctx context.Context, n uint64) (*Slot, error) {
	slot, err := s.Slot(ctx, n)
	if err != nil || slot.Draws != nil {
		return slot, err
	}
	out := *slot
	out.Round = slot.Steps[0].Round
	out.Draws = s.view.Election.Round(n, s.view.previous, out.Round)
	return &out, nil
}

func (s *Slotter) compute(ctx context.Context, slot uint64, previous []byte) (*Slot, error) {
	out := &s.slot
	out.Slot, out.Steps, out.Views, out.GaveUp = slot, out.Steps[:0], out.Views[:0], false
	s.schedule.Reset(slot, previous)
	for len(out.Steps) < s.steps && !out.GaveUp {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		step, err := s.schedule.Next()
		out.Steps, out.GaveUp = append(out.Steps, step), err != nil
	}
	if out.Start != nil {
		*out.Start = s.view.start(s.spare, slot, previous)
	}
	if out.Round > 0 {
		out.Draws = s.view.Election.Round(slot, previous, out.Round)
	}
	for i, schedule := range s.others {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		schedule.Reset(slot, previous)
		step, _ := schedule.Next() // a view that gives up chooses nobody
		rule := s.view.others[i].Election.Rule()
		at := slices.IndexFunc(out.Views, func(v Choice) bool { return v.Rule == rule && slices.Equal(v.Leaders, step.Added) })
		if at < 0 {
			at, out.Views = len(out.Views), append(out.Views, Choice{Rule: rule, Leaders: append([]string{}, step.Added...)})
		}
		out.Views[at].Nodes = append(out.Views[at].Nodes, s.view.others[i].Node)
	}
	slices.SortStableFunc(out.Views, func(a, b Choice) int { return cmp.Compare(len(b.Nodes), len(a.Nodes)) })
	return out, nil
}

// stepOf returns the step at which a node comes to lead the slot just computed,
// looking beyond the steps shown if need be, or 0.
func (s *Slotter) stepOf(id string) int {
	for i, step := range s.slot.Steps {
		if slices.Contains(step.Added, id) {
			return i + 1
		}
	}
	for n := len(s.slot.Steps) + 1; n <= signerSearch && id != "" && !s.slot.GaveUp; n++ {
		step, err := s.schedule.Next()
		if err != nil {
			break
		}
		if slices.Contains(step.Added, id) {
			return n
		}
	}
	return 0
}
