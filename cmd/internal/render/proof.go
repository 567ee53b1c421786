package render

import (
	"fmt"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
)

// ClaimsJSON lists what a proof shows. A size that is not exact is the lower bound.
func ClaimsJSON(claims []analyze.Claim) []Object {
	all := []Object{}
	for _, c := range claims {
		kind, scope := "blocking", "all"
		if c.Kind == analyze.SplittingSets {
			kind = "splitting"
		}
		if c.CoreOnly {
			scope = "core"
		}
		all = append(all, Object{
			Field("kind", kind), Field("by", c.By), Field("scope", scope), Field("direct", c.Direct),
			Field("size", SizeOrNull(c.AtLeast)), Field("exact", c.Exact()), Field("witness_size", SizeOrNull(c.AtMost)),
		})
	}
	return all
}

// Claim words one claim. The target is the node that it is about, or -1.
func (p *Printer) Claim(c analyze.Claim, target int) string {
	noun, harm := c.By, "halt the network"
	if by, err := p.Net.GroupBy(c.By); err == nil {
		noun = Noun(by)
	}
	switch noun = text.Safe(noun); {
	case c.Direct:
		harm = "block the quorum set of " + p.Name(target)
	case target >= 0 && c.Kind == analyze.SplittingSets:
		harm = "fork " + p.Name(target) + " from another node"
	case target >= 0:
		harm = "halt " + p.Name(target)
	case c.Kind == analyze.SplittingSets:
		harm = "fork the network"
	}
	if c.CoreOnly {
		harm += ", counting the core alone"
	}
	switch {
	case c.AtLeast == analyze.Unbounded:
		return fmt.Sprintf("no number of %s can %s", prose.Plural(noun), harm)
	case c.Exact():
		return fmt.Sprintf("it takes exactly %s to %s", prose.Count(c.AtLeast, noun), harm)
	case c.AtMost == analyze.Unbounded:
		return fmt.Sprintf("it takes at least %s to %s", prose.Count(c.AtLeast, noun), harm)
	}
	return fmt.Sprintf("it takes at least %d and at most %s to %s", c.AtLeast, prose.Count(c.AtMost, noun), harm)
}

// ProofWritten says where a proof is, and which margins it only bounds.
func (p *Printer) ProofWritten(path string, proof *analyze.Proof, target int) {
	p.Line("The proof is in %s.", text.Safe(path))
	for _, c := range proof.Claims {
		if !c.Exact() {
			p.Line("%s only that %s.", text.Caution("Time or room ran out, so it shows"), p.Claim(c, target))
		}
	}
}
