package render

import (
	"fmt"
	"strings"

	"github.com/quorate/quorate/analyze/replay/explore"
	"github.com/quorate/quorate/quorum"
)

// ExplorationJSON is the answer of explore.
type ExplorationJSON struct {
	Model       explore.Model        `json:"model"`
	Verdict     explore.Verdict      `json:"verdict"`
	Holds       bool                 `json:"holds"`
	Exhaustive  bool                 `json:"exhaustive"`
	Limit       explore.Limit        `json:"limit,omitempty"`
	States      int                  `json:"states"`
	Depth       int                  `json:"depth"`
	Decides     bool                 `json:"decides"`
	Properties  []exploredProperty   `json:"properties"`
	Violated    string               `json:"violated,omitempty"`
	Trace       []counterexampleStep `json:"trace,omitempty"`
	Reason      string               `json:"reason,omitempty"`
	Nodes       []string             `json:"nodes"`
	Rounds      int                  `json:"rounds,omitempty"`
	Values      int                  `json:"values,omitempty"`
	Preimage    string               `json:"preimage,omitempty"`
	Commit      string               `json:"commit,omitempty"`
	Break       string               `json:"break,omitempty"`
	Assumptions AssumptionsJSON      `json:"assumptions"`
}

type exploredProperty struct {
	Name    string          `json:"name"`
	Verdict explore.Verdict `json:"verdict"`
}

type counterexampleStep struct {
	Action string   `json:"action"`
	Nodes  []string `json:"nodes"`
	Text   string   `json:"text"`
}

// NewExplorationJSON converts a result.
func NewExplorationJSON(net *quorum.Network, model explore.Model, r *explore.Result, a Assumptions) ExplorationJSON {
	o := r.Options
	a.CoreOnly = true
	out := ExplorationJSON{
		Model: model, Verdict: r.Verdict, Holds: r.Verdict == explore.Holds,
		Exhaustive: r.Exhaustive, Limit: r.Limit, States: r.States, Depth: r.Depth, Decides: r.Decides,
		Nodes: net.IDs(r.Nodes), Rounds: o.Rounds, Values: o.Values, Preimage: o.Preimage, Commit: o.Commit, Break: o.Break,
		Assumptions: a.JSON(net),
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

// Exploration writes the verdict, the properties and any counterexample.
func (p *Printer) Exploration(model explore.Model, r *explore.Result, a Assumptions) {
	paint := map[explore.Verdict]func(string) string{explore.Holds: good, explore.Violated: bad, explore.Undecided: caution}
	headline := map[explore.Verdict]string{explore.Holds: "Holds", explore.Violated: "Violated", explore.Undecided: "Undecided"}
	p.line("%s: %s.", paint[r.Verdict](headline[r.Verdict]), exploredInstance(model, r))
	p.line("%s", exploredExtent(r))
	p.line("")
	width := 0
	for _, property := range r.Properties {
		width = max(width, len(property.Name))
	}
	for _, property := range r.Properties {
		p.line("  %s  %-*s  %s", paint[property.Verdict](fmt.Sprintf("%-9s", property.Verdict)), width, property.Name, faint(property.Claim))
	}
	if c := r.Counterexample; c != nil {
		p.line("")
		p.line("A shortest counterexample to %s:", bold(c.Property))
		for i, step := range c.Steps {
			p.line("%4d. %s", i+1, Text(step.Text))
		}
		p.line("Now %s.", Text(c.Reason))
	} else if r.Exhaustive && !r.Decides {
		p.line("")
		p.line("%s", caution("No node decides in any of these states, so nothing was at stake."))
	}
	if a.CoreOnly {
		p.line("")
		p.line("Honest nodes outside the core take no part.")
		a.CoreOnly = false
	}
	p.Assumptions(a)
}

func exploredInstance(model explore.Model, r *explore.Result) string {
	o := r.Options
	parts := []string{fmt.Sprintf("%s among %s", model, Count(r.Nodes.Len(), "node"))}
	if o.Rounds > 0 {
		parts = append(parts, Count(o.Rounds, "round"))
	}
	if o.Values > 0 {
		parts = append(parts, Count(o.Values, "value"))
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
	extent := fmt.Sprintf("%s, up to %s deep", Count(r.States, "state"), Count(r.Depth, "step"))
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
