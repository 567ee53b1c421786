package audit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quorate/quorate/internal/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// Lint returns what is wrong in the documents by themselves, in order of file
// and line. A stellar-core.cfg faces every rule, and is compared with each
// stellar.toml; read it with [format.Options.Lenient] to see all its faults.
// When some documents are one node's own, the others only lend names. Otherwise
// each distinct quorum set faces the rules that hold for any set.
func Lint(docs ...*format.Document) []Finding {
	onlyOwn := slices.ContainsFunc(docs, func(d *format.Document) bool { return d.Self != "" })
	var findings []Finding
	for _, doc := range docs {
		l := &linter{doc: doc, cfg: corecfg.Of(doc), labels: map[string]string{}}
		for i := range doc.Nodes {
			l.labels[doc.Nodes[i].ID] = doc.Nodes[i].Label()
		}
		switch {
		case corecfg.Of(doc) != nil:
			l.config()
			for _, other := range docs {
				if other.Format == format.StellarTOML {
					l.published(other)
				}
			}
		case doc.Self != "" || !onlyOwn:
			l.network()
		}
		slices.SortStableFunc(l.findings, func(a, b Finding) int { return cmp.Compare(a.Line, b.Line) })
		findings = append(findings, l.findings...)
	}
	return findings
}

type linter struct {
	doc      *format.Document
	cfg      *corecfg.Config // nil for any other format
	labels   map[string]string
	findings []Finding
}

func (l *linter) add(rule string, severity Severity, line int, message, fix string) {
	l.findings = append(l.findings, Finding{rule, severity, message, fix, l.doc.Name, line})
}

// waivable adds a refusal that UNSAFE_QUORUM lifts.
func (l *linter) waivable(rule string, line int, message, fix string) {
	switch {
	case l.cfg == nil:
		l.add(rule, Warning, line, message, fix)
	case l.cfg.Unsafe:
		l.add(rule, Warning, line, message+" (waived by UNSAFE_QUORUM)", fix)
	case l.cfg.Templated["UNSAFE_QUORUM"]:
		l.add(rule, Warning, line, message+" (refused unless UNSAFE_QUORUM is filled in as true)", fix)
	default:
		l.add(rule, Error, line, message, fix)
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
