package audit

import (
	"slices"

	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum/format"
)

var ruleSEP1 = Rule{Name: "sep1", Severity: Warning, Doc: "A stellar.toml is over 100 KB, or an `ALIAS`, `HOST` or `HISTORY` has the wrong form. A `HOST` without a port is a note."}

var stellarTOMLCheck = check{rules: []*Rule{&ruleSEP1}, toml: (*linter).stellarTOML}

// stellarTOML reports a stellar.toml's own faults. Beside other files it is someone else's,
// and only those count that keep an entry from being compared.
func (l *linter) stellarTOML() {
	alone := !slices.ContainsFunc(l.docs, func(d *format.Document) bool { return d.Format != format.StellarTOML })
	for _, f := range corecfg.OriginOf(l.doc).Faults {
		if alone || f.Weight == corecfg.Fatal {
			l.addFault(f)
		}
	}
}
