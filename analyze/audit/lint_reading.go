package audit

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum/format"
)

var (
	ruleEncoding        = Rule{Name: "encoding", Severity: Error, Doc: "The file has a byte-order mark, is in UTF-16, has line ends other than LF and CRLF, or ends in NUL bytes or Ctrl-Z."}
	ruleSyntax          = Rule{Name: "syntax", Severity: Error, Doc: "The TOML is of a kind that stellar-core's older parser refuses."}
	ruleUnknownField    = Rule{Name: "unknown-field", Severity: Error, Doc: "A table has a field that it does not take, such as an option written below a table header."}
	ruleWrongType       = Rule{Name: "wrong-type", Severity: Error, Doc: "A value has the wrong type."}
	ruleBadValue        = Rule{Name: "bad-value", Severity: Error, Doc: "stellar-core refuses a value, or two options together. It is a warning where it would misread a value or never dial an address."}
	ruleBadKey          = Rule{Name: "bad-key", Severity: Error, Doc: "A key or seed fails its checksum, or a key is in lower case, a prefix or a secret seed. Or the seed is a public key, or the space after either is not ASCII."}
	ruleUnknownName     = Rule{Name: "unknown-name", Severity: Error, Doc: "A `$name` is not defined. It is a note where the name can come with a seed from a file or a variable."}
	ruleDuplicateName   = Rule{Name: "duplicate-name", Severity: Error, Doc: "A name is used twice, or a key is named twice."}
	ruleNameOrder       = Rule{Name: "name-order", Severity: Warning, Doc: "A `$name` is defined in another table, and stellar-core reads tables in no fixed order."}
	ruleDuplicateDomain = Rule{Name: "duplicate-domain", Severity: Error, Doc: "A home domain is listed twice."}
	ruleMissingField    = Rule{Name: "missing-field", Severity: Error, Doc: "An entry lacks a required field. A validator without `NODE_SEED` is a warning, and a watcher's table without `THRESHOLD_PERCENT` a note."}
	ruleBadQuality      = Rule{Name: "bad-quality", Severity: Error, Doc: "A quality is missing, unknown, or given by both a validator and its domain."}
	ruleUnknownOption   = Rule{Name: "unknown-option", Severity: Warning, Doc: corecfg.Release + " does not have an option: it is misspelt, was removed, or belongs to a fork or a test build."}
	rulePlaceholder     = Rule{Name: "placeholder", Severity: Error, Doc: "The quorum set depends on a template. Elsewhere a placeholder is a warning or a note."}
	ruleBadArchive      = Rule{Name: "bad-archive", Severity: Error, Doc: "A `[HISTORY.name]` table has no `get` command."}
	ruleNoArchive       = Rule{Name: "no-archive", Severity: Warning, Doc: "A whole config has no archive to read, and no `RUN_STANDALONE`. A host of captive core may add one."}
	rulePassphrase      = Rule{Name: "passphrase", Severity: Warning, Doc: "`NETWORK_PASSPHRASE` is missing from a validator's config, or is a near miss of that of the public network, testnet, futurenet or a standalone network."}
)

var readingCheck = check{
	rules: []*Rule{
		&ruleEncoding, &ruleSyntax, &ruleUnknownField, &ruleWrongType, &ruleBadValue, &ruleBadKey, &ruleUnknownName,
		&ruleDuplicateName, &ruleNameOrder, &ruleDuplicateDomain, &ruleMissingField, &ruleBadQuality,
		&ruleUnknownOption, &rulePlaceholder, &ruleBadArchive, &ruleNoArchive, &rulePassphrase,
	},
	config: (*linter).faults,
}

// faults reports what showed while a config was read.
func (l *linter) faults() {
	frame := corecfg.OriginOf(l.doc).Frame
	partial := frame != nil && frame.Partial
	faults := slices.Concat(l.cfg.Faults, l.cfg.Conflicts(partial))
	if !partial {
		faults = append(faults, l.cfg.Absent(l.doc.Self != format.Unnamed)...)
	}
	for _, f := range faults {
		if partial && f.Rule.Name == ruleNoArchive.Name {
			continue // a chart or an image may add one
		}
		// With --self, the seed's line was left out on purpose.
		if !f.Seedless || l.doc.Self == format.Unnamed || l.cfg.Lines["NODE_SEED"] > 0 {
			l.addFault(f)
			if f.Right != "" || f.Needless {
				l.mendFault(f)
			}
		}
	}
}

func (l *linter) addFault(f corecfg.Fault) {
	l.add(Rule{Name: f.Rule.Name, Severity: []Severity{Note, Warning, Error, Error}[f.Weight]}, f.Line, f.Message.In(l.cited), f.Fix)
}

func (l *linter) cited(line int) int { return corecfg.OriginOf(l.doc).Frame.Line(line) }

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
