package audit

import (
	"fmt"
	"slices"
	"time"

	"github.com/quorate/quorate/quorum/format"
)

var ruleTooOld = Rule{Name: "too-old", Severity: Error, Doc: "The snapshot is older than `--max-age`, or does not say when it was taken."}

var ageCheck = check{rules: []*Rule{&ruleTooOld}, audit: (*auditor).age}

// age passes only input that is known to be fresh.
func (a *auditor) age() (findings []Finding) {
	if a.opts.MaxAge == 0 {
		return nil
	}
	docs := a.opts.Documents
	if !slices.ContainsFunc(docs, func(d *format.Document) bool { return !d.Date.IsZero() }) {
		return ruleTooOld.found("no input says when it was taken, so its age cannot be checked", "give a snapshot that has dates, as Radar's do, or leave out --max-age")
	}
	for _, doc := range docs {
		if age := a.opts.Now.Sub(doc.Date); !doc.Date.IsZero() && age > a.opts.MaxAge {
			findings = append(findings, ruleTooOld.foundAt(doc.Name, 0,
				fmt.Sprintf("the snapshot is of %s UTC, which is longer ago than --max-age allows", doc.Date.UTC().Format(time.DateTime)), "fetch a new one")...)
		}
	}
	return findings
}
