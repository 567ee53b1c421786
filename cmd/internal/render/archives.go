package render

import (
	"cmp"
	"fmt"

	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/stellar/probe"
	"github.com/quorate/quorate/quorum"
)

// ArchivesJSON returns the keys that --probe adds, or none if r is nil.
func ArchivesJSON(net *quorum.Network, r *probe.Report) Object {
	if r == nil {
		return nil
	}
	type entry struct {
		URL    string      `json:"url"`
		Ledger *uint32     `json:"ledger"`
		State  probe.State `json:"state"`
		Reason string      `json:"reason,omitempty"`
	}
	archives := map[string]entry{}
	for _, a := range r.Archives {
		archives[net.Node(a.Node).ID] = entry{a.URL, a.Ledger, a.State, a.Reason}
	}
	return Object{Field("archives", archives), Field("archive_notes", append([]string{}, r.Notes...))}
}

// ArchiveLines lists the archives that are lost or were not probed, and what the probe cannot show. It is empty if r is nil.
func ArchiveLines(net *quorum.Network, r *probe.Report) []string {
	if r == nil {
		return nil
	}
	lines, current := []string{""}, 0
	for _, a := range r.Archives {
		if a.State == probe.Current {
			current++
		}
		if a.State != probe.Current || a.Flagged {
			line := fmt.Sprintf("  %s (%s) is %s: %s.", net.Label(a.Node), cmp.Or(a.URL, "no URL"), a.State, a.Reason)
			lines = append(lines, text.Safe(line))
		}
	}
	lines[0] = fmt.Sprintf("Nodes whose archive is current: %d of %d.", current, len(r.Archives))
	for _, note := range r.Notes {
		lines = append(lines, text.Safe(note))
	}
	return lines
}
