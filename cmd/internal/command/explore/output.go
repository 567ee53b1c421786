package explore

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/replay/explore"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A printer adds this package's own output to the shared printer.
type printer struct{ *render.Printer }

// explorationJSON is the answer of explore.
type explorationJSON struct {
	Model       explore.Model          `json:"model"`
	Verdict     explore.Verdict        `json:"verdict"`
	Holds       bool                   `json:"holds"`
	Exhaustive  bool                   `json:"exhaustive"`
	Limit       explore.Limit          `json:"limit,omitempty"`
	States      int                    `json:"states"`
	Depth       int                    `json:"depth"`
	Decides     bool                   `json:"decides"`
	Vacuous     bool                   `json:"vacuous"`
	Untested    []gapJSON              `json:"untested"`
	Properties  []exploredProperty     `json:"properties"`
	Violated    string                 `json:"violated,omitempty"`
	Trace       []counterexampleStep   `json:"trace,omitempty"`
	Reason      string                 `json:"reason,omitempty"`
	Nodes       []string               `json:"nodes"`
	Rounds      int                    `json:"rounds,omitempty"`
	Values      int                    `json:"values,omitempty"`
	Preimage    string                 `json:"preimage,omitempty"`
	Commit      string                 `json:"commit,omitempty"`
	Break       string                 `json:"break,omitempty"`
	Assumptions render.AssumptionsJSON `json:"assumptions"`
}

type exploredProperty struct {
	Name    string          `json:"name"`
	Verdict explore.Verdict `json:"verdict"`
}

type gapJSON struct {
	Property string `json:"property,omitempty"`
	Rule     string `json:"rule,omitempty"`
	Reason   string `json:"reason"`
	Raise    string `json:"raise,omitempty"`
}

type counterexampleStep struct {
	Action string   `json:"action"`
	Nodes  []string `json:"nodes"`
	Text   string   `json:"text"`
}

// newExplorationJSON converts a result.
func newExplorationJSON(net *quorum.Network, model explore.Model, r *explore.Result, a render.Assumptions) explorationJSON {
	o := r.Options
	a.CoreOnly = true
	out := explorationJSON{
		Model: model, Verdict: r.Verdict, Holds: r.Verdict == explore.Holds,
		Exhaustive: r.Exhaustive, Limit: r.Limit, States: r.States, Depth: r.Depth, Decides: r.Decides,
		Nodes: net.IDs(r.Nodes), Rounds: o.Rounds, Values: o.Values, Preimage: o.Preimage, Commit: o.Commit, Break: o.Break,
		Vacuous: r.Vacuous, Untested: []gapJSON{}, Assumptions: a.JSON(net),
	}
	for _, gap := range r.Gaps {
		out.Untested = append(out.Untested, gapJSON(gap))
	}
	for _, p := range r.Properties {
		out.Properties = append(out.Properties, exploredProperty{p.Name, p.Verdict})
	}
	if c := r.Counterexample; c != nil {
		out.Violated, out.Reason = c.Property, c.Reason
		for _, step := range c.Steps {
			out.Trace = append(out.Trace, counterexampleStep{step.Action, net.IDs(step.Nodes), step.Text})
		}
	}
	return out
}

// exploration writes the verdict, the properties and any counterexample.
func (p printer) exploration(model explore.Model, r *explore.Result, a render.Assumptions) {
	paint := map[explore.Verdict]func(string) string{explore.Holds: text.Good, explore.Violated: text.Bad, explore.Undecided: text.Caution}
	headline := map[explore.Verdict]string{explore.Holds: "Holds", explore.Violated: "Violated", explore.Undecided: "Undecided"}
	if r.Vacuous {
		p.Line("%s: %s.", text.Caution("Untested"), shortfall(r.Gaps))
		p.Line("No property fails in %s.", exploredInstance(model, r))
	} else {
		p.Line("%s: %s.", paint[r.Verdict](headline[r.Verdict]), exploredInstance(model, r))
	}
	p.Line("%s", exploredExtent(r))
	p.Line("")
	width := 0
	for _, property := range r.Properties {
		width = max(width, len(property.Name))
	}
	for _, property := range r.Properties {
		word, colour := string(property.Verdict), paint[property.Verdict]
		if slices.ContainsFunc(r.Gaps, func(gap explore.Gap) bool { return gap.Property == property.Name }) {
			word, colour = "untested", text.Caution
		}
		p.Line("  %s  %-*s  %s", colour(fmt.Sprintf("%-9s", word)), width, property.Name, text.Faint(property.Claim))
	}
	p.gaps(r.Gaps)
	if c := r.Counterexample; c != nil {
		p.Line("")
		p.Line("A shortest counterexample to %s:", text.Bold(c.Property))
		for i, step := range c.Steps {
			p.Line("%4d. %s", i+1, text.Safe(step.Text))
		}
		p.Line("Now %s.", text.Safe(c.Reason))
	} else if r.Exhaustive && !r.Decides {
		p.Line("")
		p.Line("%s", text.Caution("No node decides in any of these states, so nothing was at stake."))
	}
	if a.CoreOnly {
		p.Line("")
		p.Line("Honest nodes outside the core take no part.")
		a.CoreOnly = false
	}
	p.Assumptions(a)
}

func exploredInstance(model explore.Model, r *explore.Result) string {
	o := r.Options
	parts := []string{fmt.Sprintf("%s among %s", model, prose.Count(r.Nodes.Len(), "node"))}
	if o.Rounds > 0 {
		parts = append(parts, prose.Count(o.Rounds, "round"))
	}
	if o.Values > 0 {
		parts = append(parts, prose.Count(o.Values, "value"))
	}
	if o.Preimage != "" {
		parts = append(parts, "pre-image needed to "+o.Preimage)
	}
	if o.Commit != "" {
		parts = append(parts, "commit rule "+o.Commit)
	}
	if o.Break != "" {
		parts = append(parts, "without the rule "+o.Break)
	}
	return strings.Join(parts, ", ")
}

func exploredExtent(r *explore.Result) string {
	extent := fmt.Sprintf("%s, up to %s deep", prose.Count(r.States, "state"), prose.Count(r.Depth, "step"))
	if r.Exhaustive {
		return "The search was exhaustive: " + extent + "."
	}
	cause := map[explore.Limit]string{
		"":                  "stopped at the violation",
		explore.StateLimit:  "reached --max-states",
		explore.MemoryLimit: "reached --max-memory",
		explore.TimeLimit:   "reached --timeout",
		explore.Interrupted: "was interrupted",
	}[r.Limit]
	return "The search was not exhaustive: it " + cause + " after " + extent + "."
}
