package plan

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/plan"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A result is a plan, and where its steps were written.
type result struct {
	render.Review
	*plan.Plan
	net   *quorum.Network
	files []stepFiles
}

func (r *result) json() render.Object {
	var steps []render.Object
	for i, step := range r.Steps {
		hash, hashes := "", map[string]*string{}
		for _, t := range step.Targets {
			hash = cmp.Or(hash, t.Hash)
			for _, id := range r.net.IDs(t.Nodes) {
				hashes[id] = render.OrNull(t.Hash)
			}
		}
		steps = append(steps, render.Object{
			render.Field("changes", render.ChangesJSON(r.net, step.Changes)), render.Field("rollout", render.RolloutJSON(r.net, r.Self, &step.Rollout)),
			render.Field("after", render.StandingJSON(r.net, r.Self, &step.After)), render.Field("running_first", r.net.IDs(step.First)),
			render.Field("running_until", r.net.IDs(step.Last)),
			render.Field("refusals", render.NewFindingsJSON(step.Refusals)),
			render.Field("hash", render.OrNull(hash)), render.Field("hashes", hashes), render.Field("configs", r.files[i].configs),
			render.Field("notice", render.OrNull(r.files[i].notice)), render.Field("file", render.OrNull(r.files[i].file)),
		})
	}
	o := render.Object{
		render.Field("outcome", r.Plan.Outcome()), render.Field("steps", steps), render.Field("exhaustive", r.Exhaustive),
		render.Field("before", render.StandingJSON(r.net, r.Self, &r.Direct.Before)), render.Field("after", render.StandingJSON(r.net, r.Self, &r.Direct.After)),
		render.Field("direct", render.RolloutJSON(r.net, r.Self, &r.Direct.Rollout)), render.Field("newcomers", r.net.IDs(r.Newcomers)),
		render.Field("way_out", render.WayOutJSON(r.net, r.Direct.WayOut)), render.Field("findings", render.NewFindingsJSON(r.Findings)),
	}
	if r.Obstacle != "" {
		o = append(o, render.Field("obstacle", r.Obstacle))
	}
	if f := r.LowerFloors; f != nil {
		floors := render.Object{render.Field("min_blocking", f.MinBlocking), render.Field("min_splitting", f.MinSplitting)}
		o = append(o, render.Field("lower_floors", floors))
	}
	return append(o, render.DiligenceJSON(r.net, r.Review, r.Diligence)...)
}

func (r *result) headline() string {
	switch {
	case r.Plan.Outcome() == audit.Undecided:
		return "the search for a plan was not finished"
	case r.Steps == nil && r.Exhaustive:
		return "there is no plan, since " + text.Safe(r.Obstacle)
	case r.Steps == nil:
		return "no plan was found, since " + text.Safe(r.Obstacle)
	case r.Plan.Outcome() == audit.Fail:
		return "stellar-core would not start with the new config, so mend that before you follow these steps"
	case len(r.Steps) == 1 && r.Direct.WayOut != nil:
		return "one step ends the halt, and cannot split the network in any order"
	case len(r.Steps) == 1:
		return "the change needs no smaller steps, and is safe in any order"
	}
	return fmt.Sprintf("%d steps make the change, each safe in any order", len(r.Steps))
}

func (r *result) text(p *render.Printer) {
	headline := r.headline()
	if r.Plan.Outcome() != audit.Fail {
		headline += p.ChangeProviso(r.Assumptions, r.Direct)
	}
	p.Line("%s %s", render.Badge(r.Plan.Outcome()), text.Bold(headline+"."))
	if len(r.Steps) > 1 {
		p.Line("Every node must finish a step before any starts the next.")
	}
	titles, stages := []string{"before", "at once"}, []*audit.Standing{&r.Direct.Before, &r.Direct.Rollout.Standing}
	for i, step := range r.Steps {
		title := fmt.Sprintf("Step %d", i+1)
		if r.files[i].file != "" {
			title += ", in " + text.Safe(r.files[i].file)
		}
		p.Line("\n%s", text.Bold(title))
		r.describe(p, &step, r.Review)
		if len(step.Targets) == 1 && step.Targets[0].Hash != "" {
			p.Line("Quorum set hash: %s", step.Targets[0].Hash)
		}
		if len(step.Refusals) > 0 {
			p.Line("%s", text.Caution(fmt.Sprintf("stellar-core would not start with this step, for %s that an input has too. The first: %s",
				prose.Count(len(step.Refusals), "error"), text.Safe(step.Refusals[0].Message))))
		}
		if len(r.Steps) > 1 {
			titles, stages = append(titles, fmt.Sprint("step ", i+1)), append(stages, &r.Steps[i].Rollout.Standing)
		}
	}
	p.Line("")
	p.Figures(p.StageTable(r.Self, append(titles, "after"), append(stages, &r.Direct.After)))
	p.Line("Between the two ends, each figure is that of the worst mixture.\n")
	p.Diligence(r.Diligence)
	for _, f := range r.Findings {
		label := text.Caution("Beware:")
		if f.Severity == audit.Note {
			label = text.Bold("Note:")
		}
		p.Line("%s %s.", label, text.Safe(f.Message))
	}
	if len(r.Steps) > 1 {
		p.Line("To check a step with 'quorate diff', give the floors with --min-blocking and --min-splitting, since a margin may rise and fall again.")
	}
	switch {
	case r.LowerFloors != nil:
		p.Line("There is a plan with %s.", floorFlags(*r.LowerFloors))
	case r.Plan.Outcome() == audit.Undecided || len(r.Steps) == 1 || r.Steps == nil && r.Exhaustive:
	case r.Steps == nil:
		p.Line("The search was not exhaustive. Plan a part of the change first.")
	case r.Exhaustive:
		p.Line("The search was exhaustive: no plan that it considers has fewer steps.")
	default:
		p.Line("The search was not exhaustive, so a plan with fewer steps may exist.")
	}
	if len(r.Steps) > 0 && r.files[0].notice != "" {
		p.Line("Send round %s, and follow the rollout with 'quorate plan --status'.", text.Safe(r.files[0].notice))
	}
	p.Assumptions(r.Assumptions)
	if !r.Newcomers.Empty() {
		p.Line("%s", text.Faint("Assuming that these validate, with the sets of those who trust them, though the input has no set for them: "+p.Briefly(r.Newcomers, r.Most(8))+"."))
	}
}

func floorFlags(f plan.Floors) string {
	var flags []string
	if f.MinBlocking > 0 {
		flags = append(flags, fmt.Sprint("--min-blocking ", f.MinBlocking))
	}
	if f.MinSplitting > 0 {
		flags = append(flags, fmt.Sprint("--min-splitting ", f.MinSplitting))
	}
	return strings.Join(flags, " ")
}
