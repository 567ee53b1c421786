package lint

import (
	"slices"
	"strconv"

	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum/format"
)

// readingFaults reports what showed while a config was read.
func (f file) readingFaults() (found []finding.Finding) {
	frame := corecfg.OriginOf(f.doc).Frame
	partial, named := frame != nil && frame.Partial, f.doc.Self != format.Unnamed
	faults := slices.Concat(f.cfg.Faults, f.cfg.Conflicts(partial))
	if !partial {
		faults = append(faults, f.cfg.Absent(named)...)
	}
	later := map[Fault]int{}
	for _, fault := range slices.Backward(faults) {
		// A chart or an image may add an archive. With --self, the seed's line was left out on purpose.
		if partial && fault.Rule == rule.NoArchive || fault.Seedless && named && f.cfg.Lines["NODE_SEED"] == 0 {
			continue
		}
		one := f.fromFault(fault)
		if fault.Right != "" || fault.Needless {
			// Copies of one entry each have an edit of their own, so they are numbered, from the last.
			kind := Fault{Rule: fault.Rule, Subject: fault.Subject}
			one.Subject += "#" + strconv.Itoa(later[kind])
			later[kind]++
			one = one.Try(respelling(fault))
		}
		found = append(found, one)
	}
	slices.Reverse(found)
	return found
}

func (f file) fromFault(fault corecfg.Fault) finding.Finding {
	found := f.at(fault.Rule, fault.Line, "", fault.Fix).About(fault.Subject, fault.State)
	found.Message = fault.Message
	return found.As([]rule.Severity{rule.Note, rule.Warning, rule.Error, rule.Error}[fault.Weight])
}

// respelling is the edit that the reader has for a fault.
func respelling(fault corecfg.Fault) finding.Candidate {
	do := "write " + fault.Right
	if fault.Needless {
		do = "remove this one"
	}
	return finding.Candidate{Do: do, Goal: "that", Edit: func(d *cfgedit.Draft) { d.Mend(fault) }}
}

// stellarTOMLFaults reports a stellar.toml's own faults. Beside other files it is someone else's,
// and only those count that keep an entry from being compared.
func (f file) stellarTOMLFaults() (found []finding.Finding) {
	alone := !slices.ContainsFunc(f.docs, func(d *format.Document) bool { return d.Kind() != format.KindPublished })
	for _, fault := range corecfg.OriginOf(f.doc).Faults {
		if alone || fault.Weight == corecfg.Fatal {
			found = append(found, f.fromFault(fault))
		}
	}
	return found
}
