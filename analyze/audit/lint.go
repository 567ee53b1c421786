package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// Lint returns what is wrong in the documents by themselves, in order of file
// and line. A stellar-core.cfg faces every rule, and is compared with each
// stellar.toml; read it with [format.Options.Lenient] to see all its faults.
// When some documents are one node's own, the others only lend names. Otherwise
// each distinct quorum set faces the rules that hold for any set. When all the
// documents are stellar.toml files, each faces SEP-1's rules for validators.
//
// A finding's Remedy was tested on the file alone. [Run] also tests it in the network.
func Lint(docs ...*format.Document) []Finding {
	first := newState(docs, lintAll(docs))
	newAdviser(context.Background(), docs, Options{}).advise(first)
	return finished(docs, first.lint)
}

func lintAll(docs []*format.Document) (findings []Finding) {
	for _, doc := range docs {
		findings = append(findings, lintDocument(docs, doc)...)
	}
	return findings
}

// lintDocument returns the findings in one of some documents, without advice.
func lintDocument(docs []*format.Document, doc *format.Document) []Finding {
	onlyOwn := slices.ContainsFunc(docs, func(d *format.Document) bool { return d.Self != "" })
	l := &linter{docs: docs, doc: doc, cfg: corecfg.Of(doc), labels: map[string]string{}}
	for i := range doc.Nodes {
		l.labels[doc.Nodes[i].ID] = doc.Nodes[i].Label()
	}
	for _, c := range lintChecks() {
		switch {
		case c.config != nil && l.cfg != nil:
			c.config(l)
		case c.other != nil && l.cfg == nil && (doc.Self != "" || !onlyOwn):
			c.other(l)
		case c.toml != nil && doc.Format == format.StellarTOML:
			c.toml(l)
		}
	}
	if l.cfg != nil && l.cfg.NeedsRendering() {
		l.findings = slices.DeleteFunc(l.findings, func(f Finding) bool { return f.Rule != rulePlaceholder.Name })
	}
	slices.SortStableFunc(l.findings, func(a, b Finding) int { return cmp.Compare(a.Line, b.Line) })
	return l.findings
}

type linter struct {
	docs     []*format.Document // all that are linted together
	doc      *format.Document
	cfg      *corecfg.Config // nil for any other format
	labels   map[string]string
	findings []Finding
}

func (l *linter) add(rule Rule, line int, message, fix string) {
	l.findings = append(l.findings, rule.foundAt(l.doc.Name, line, message, fix)...)
}

// waivable adds a refusal that UNSAFE_QUORUM lifts.
func (l *linter) waivable(rule Rule, line int, message, fix string) {
	switch {
	case l.cfg == nil:
		l.add(rule.as(Warning), line, message, fix)
	case l.cfg.Unsafe:
		l.add(rule.as(Warning), line, message+" (waived by UNSAFE_QUORUM)", fix)
	case l.cfg.Templated["UNSAFE_QUORUM"]:
		l.add(rule.as(Warning), line, message+" (refused unless UNSAFE_QUORUM is filled in as true)", fix)
	default:
		l.add(rule, line, message, fix)
	}
}

func (l *linter) label(id string) string { return cmp.Or(l.labels[id], (&quorum.Node{ID: id}).Label()) }

// network checks each distinct set once, in the name of its first user.
func (l *linter) network() {
	hashes, users := map[*quorum.Set][32]byte{}, map[[32]byte]int{}
	var firsts []quorum.Node
	for _, n := range l.doc.Nodes {
		if n.QuorumSet == nil {
			continue
		}
		if _, ok := hashes[n.QuorumSet]; !ok {
			hashes[n.QuorumSet] = n.QuorumSet.Hash()
		}
		if users[hashes[n.QuorumSet]]++; users[hashes[n.QuorumSet]] == 1 {
			firsts = append(firsts, n)
		}
	}
	for _, n := range firsts {
		name := "the quorum set of " + n.Label()
		if others := users[hashes[n.QuorumSet]] - 1; others > 0 {
			name += fmt.Sprintf(" (and %d more)", others)
		}
		l.set(n.QuorumSet, place{name: name})
	}
}
