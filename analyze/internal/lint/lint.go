// Package lint has the rules on a file by itself.
package lint

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// A file is a document that is being linted.
type file struct {
	doc    *format.Document
	docs   []*format.Document // all that are linted together
	cfg    *corecfg.Config    // nil unless it is a stellar-core.cfg
	edit   edits.Config
	labels map[string]string
}

// configChecks are the checks of a stellar-core.cfg. The findings of one line come in this order.
func configChecks() []func(file) []finding.Finding {
	return []func(file) []finding.Finding{
		file.readingFaults, file.validators, file.ownDomain, file.domains, file.wholeSet,
		file.sharing, file.ownChain, file.sharedSeed, file.published,
	}
}

// All returns the findings in some documents, in order of file and line.
func All(docs []*format.Document, known *edits.Directory) (found []finding.Finding) {
	for _, doc := range docs {
		found = append(found, One(doc, docs, known)...)
	}
	return found
}

// One returns the findings in one of some documents. If any is a node's own, the others
// only lend names.
func One(doc *format.Document, docs []*format.Document, known *edits.Directory) (found []finding.Finding) {
	f := file{doc: doc, docs: docs, cfg: corecfg.Of(doc), edit: known.For(doc), labels: map[string]string{}}
	for i := range doc.Nodes {
		f.labels[doc.Nodes[i].ID] = doc.Nodes[i].Label()
	}
	if f.cfg != nil {
		for _, check := range configChecks() {
			found = append(found, check(f)...)
		}
	} else if doc.Self != "" || !slices.ContainsFunc(docs, func(d *format.Document) bool { return d.Self != "" }) {
		found = f.distinctSets()
	}
	found = slices.Concat(found, f.stellarTOMLFaults(), Refusals(doc.Nodes))
	// What is counted in a template says nothing of the config that is made from it.
	if f.cfg != nil && f.cfg.NeedsRendering() {
		found = slices.DeleteFunc(found, func(f finding.Finding) bool { return f.Rule != rule.Placeholder })
	}
	slices.SortStableFunc(found, func(a, b finding.Finding) int { return cmp.Compare(a.Line, b.Line) })
	return found
}

// Refusals returns a finding for each of some nodes whose log shows that it did not start.
func Refusals(nodes []quorum.Node) (found []finding.Finding) {
	for i := range nodes {
		if r := nodes[i].Report; r != nil && r.Ledgers != nil && r.Ledgers.Refusal != nil {
			refusal := r.Ledgers.Refusal
			f := finding.New(rule.RefusedStart, "stellar-core refused to start: "+refusal.Error, "lint its config, which shows what to change")
			found = append(found, f.At(refusal.Source, refusal.Line))
		}
	}
	return found
}

// A Fault is what two versions of a config can have in common of a finding.
type Fault struct {
	Rule           *rule.Rule
	Subject, State string
}

// FaultOf identifies a finding, whatever its line and its wording.
func FaultOf(f finding.Finding) Fault { return Fault{f.Rule, f.Subject, f.State} }

// Errors returns the errors in a config by itself.
func Errors(doc *format.Document) []finding.Finding {
	all := One(doc, []*format.Document{doc}, edits.NewDirectory(context.Background(), nil, time.Time{}))
	return slices.DeleteFunc(all, func(f finding.Finding) bool { return f.Severity != rule.Error })
}

func (f file) at(r *rule.Rule, line int, message, fix string) finding.Finding {
	return finding.New(r, message, fix).At(f.doc.Name, line)
}

// waivable is a refusal that UNSAFE_QUORUM lifts.
func (f file) waivable(r *rule.Rule, line int, message, fix string) finding.Finding {
	switch {
	case f.cfg == nil:
	case f.cfg.Unsafe:
		message += " (waived by UNSAFE_QUORUM)"
	case f.cfg.Templated["UNSAFE_QUORUM"]:
		message += " (refused unless UNSAFE_QUORUM is filled in as true)"
	default:
		return f.at(r, line, message, fix)
	}
	return f.at(r, line, message, fix).As(rule.Warning)
}

func (f file) label(id string) string { return cmp.Or(f.labels[id], (&quorum.Node{ID: id}).Label()) }

// Faults returns what identifies each of a config's errors.
func Faults(doc *format.Document) map[Fault]bool {
	all := map[Fault]bool{}
	for _, f := range Errors(doc) {
		all[FaultOf(f)] = true
	}
	return all
}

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
