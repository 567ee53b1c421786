package audit

import (
	"cmp"
	"strconv"

	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum/format"
)

var (
	ruleEncoding        = Rule{Name: "encoding", Severity: Error, Doc: "The file has a byte-order mark or is in UTF-16."}
	ruleUnknownField    = Rule{Name: "unknown-field", Severity: Error, Doc: "A table has a field that it does not take, such as an option written below a table header."}
	ruleWrongType       = Rule{Name: "wrong-type", Severity: Error, Doc: "A value has the wrong type."}
	ruleBadValue        = Rule{Name: "bad-value", Severity: Error, Doc: "`THRESHOLD_PERCENT` is not 1 to 100, `FAILURE_SAFETY` is below -1, or a secret is a `$FILE:` on the public network."}
	ruleBadKey          = Rule{Name: "bad-key", Severity: Error, Doc: "A key or seed fails its checksum, or a key is in lower case, a prefix or a secret seed."}
	ruleUnknownName     = Rule{Name: "unknown-name", Severity: Error, Doc: "A `$name` is not defined."}
	ruleDuplicateName   = Rule{Name: "duplicate-name", Severity: Error, Doc: "A name is used twice, or a key is named twice."}
	ruleNameOrder       = Rule{Name: "name-order", Severity: Warning, Doc: "A `$name` is defined in another table, and stellar-core reads tables in no fixed order."}
	ruleDuplicateDomain = Rule{Name: "duplicate-domain", Severity: Error, Doc: "A home domain is listed twice."}
	ruleMissingField    = Rule{Name: "missing-field", Severity: Error, Doc: "An entry lacks a field that is required."}
	ruleBadQuality      = Rule{Name: "bad-quality", Severity: Error, Doc: "A quality is missing, unknown, or given by both a validator and its domain."}
	ruleUnknownOption   = Rule{Name: "unknown-option", Severity: Warning, Doc: "An option is a near miss of a quorum option. Any other unknown one is a note, since forks add options."}
	rulePlaceholder     = Rule{Name: "placeholder", Severity: Error, Doc: "The quorum set depends on a template. Elsewhere a placeholder is a warning or a note."}
)

var readingCheck = check{
	rules: []*Rule{
		&ruleEncoding, &ruleUnknownField, &ruleWrongType, &ruleBadValue, &ruleBadKey, &ruleUnknownName,
		&ruleDuplicateName, &ruleNameOrder, &ruleDuplicateDomain, &ruleMissingField, &ruleBadQuality,
		&ruleUnknownOption, &rulePlaceholder,
	},
	config: (*linter).faults,
}

// faults reports what showed while a config was read.
func (l *linter) faults() {
	for _, f := range l.cfg.Faults {
		// With --self, the seed's line was left out on purpose.
		if f.Message != corecfg.ImpliedSelf || l.doc.Self == format.Unnamed || l.cfg.Lines["NODE_SEED"] > 0 {
			l.findings = append(l.findings, Finding{
				Rule: f.Rule, Severity: []Severity{Note, Warning, Error, Error}[f.Weight], Message: f.Message, Fix: f.Fix, File: l.doc.Name, Line: f.Line,
			})
			if f.Right != "" || f.Needless {
				l.mendFault(f)
			}
		}
	}
}

// mendFault offers the edit that the reader has for a fault. Lines move, so faults of one
// rule are told apart by how many follow.
func (l *linter) mendFault(f corecfg.Fault) {
	later := 0
	for _, other := range l.cfg.Faults {
		if other.Rule == f.Rule && (other.Right != "" || other.Needless) && cmp.Or(other.Line-f.Line, other.Column-f.Column) > 0 {
			later++
		}
	}
	do := "write " + f.Right
	if f.Needless {
		do = "remove this one"
	}
	l.mend(strconv.Itoa(later), only(option{do, "that", func(d *cfgedit.Draft) { d.Mend(f) }}))
}
