package suggest

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// body writes the options and the tables.
func (r *roster) body() (string, error) {
	if !slices.ContainsFunc(r.orgs, func(o *organization) bool { return !o.nodes.Empty() }) {
		return "", errors.New("there is no validator to list; give a snapshot or stellar.toml files")
	}
	var options []string
	if r.self != "" {
		options = append(options, "# NODE_SEED must be the seed of "+r.self+".", "NODE_IS_VALIDATOR=true", "NODE_HOME_DOMAIN="+cfgedit.Quote(r.own.domain))
	}
	if set := r.set(); corecfg.DirectBlocking(set) > 1 && !corecfg.DefaultSafetyFits(set) {
		options = append(options, "FAILURE_SAFETY=1")
	}
	var blocks []string
	if options != nil {
		blocks = append(blocks, "# These options must stand above every table of the config.\n"+strings.Join(options, "\n"))
	}
	for _, o := range r.orgs {
		blocks = append(blocks, strings.Join(cfgedit.DomainLines(o.domain, o.quality), "\n"))
	}
	taken := map[string]bool{format.Unnamed: true}
	for _, o := range r.orgs {
		var entries []cfgedit.Entry
		for v := range o.nodes.All() {
			e, err := cfgedit.EntryOf(r.Network.Node(v), o.domain, o.quality)
			if err != nil {
				return "", fmt.Errorf("%w; --drop leaves it out", err)
			}
			warning := "the address of " + e.Name + " is not a host and port that stellar-core dials, so it was left out"
			if e.Address == "" && r.Network.Node(v).Address != "" && !slices.Contains(r.warnings, warning) {
				r.warnings = append(r.warnings, warning)
			}
			entries = append(entries, e)
		}
		slices.SortStableFunc(entries, func(a, b cfgedit.Entry) int { return cmp.Compare(a.Name, b.Name) })
		for _, e := range entries {
			for taken[e.Name] {
				e.Name += " " + e.Key[:8]
			}
			taken[e.Name] = true
			blocks = append(blocks, strings.Join(e.Lines(), "\n"))
		}
	}
	return strings.Join(blocks, "\n\n") + "\n", nil
}

// header says where the config comes from and what it gives.
func (r *roster) header(s *Suggestion) string {
	var sources []string
	for _, doc := range r.Documents {
		name := doc.Name
		if !strings.Contains(name, "://") {
			name = filepath.Base(name)
		}
		sources = append(sources, keytext.EscapeRunnerCommands(cfgedit.Plain(name)))
	}
	lines := []string{"The quorum part of a stellar-core.cfg, written by 'quorate suggest'.", "Source: " + prose.List(sources, 8)}
	switch {
	case !r.Date.IsZero():
		lines = append(lines, "Date of the snapshot: "+r.Date.UTC().Format(time.DateOnly))
	case r.follows:
		lines = append(lines, "Date of the snapshot: not given")
	default:
		lines = append(lines, "Date: not given. With no snapshot, the margins assume that the peers use this set too.")
	}
	lines = append(lines, "Quorum set hash: "+s.Hash)
	own := s.Report.Own
	halt := takes(own[0].Blocking, own[1].Blocking, s.Report.Outage)
	fork := takes(own[0].SplittingCore, own[1].SplittingCore, nil)
	lines = append(lines, "Margins: it takes "+halt+" to halt this node,", "and "+fork+" to fork it.")
	if s.EndsHalt {
		lines = append(lines, "The network is halted now. These margins assume that the top tier adopts this set.")
	} else if s.Organization {
		lines = append(lines, "These margins assume that the node's whole organisation adopts this set.")
	}
	if fellows := r.unstarted(); !fellows.Empty() {
		names := keytext.EscapeRunnerCommands(cfgedit.Plain(prose.Labels(r.Network, fellows, 6)))
		lines = append(lines, "Not in the snapshot, and assumed to start with the same set: "+names+".")
	}
	return "# " + strings.Join(lines, "\n# ") + "\n\n"
}

// takes words a margin of the node, and what an outage leaves of it where that differs.
func takes(nodes, orgs audit.Witness, outage *audit.Outage) string {
	if !nodes.Found || !orgs.Found {
		return "more nodes than there are"
	}
	count := func(row int, best audit.Witness, unit string) string {
		if outage == nil || outage.Own[row].Blocking.Size == best.Size {
			return prose.Count(best.Size, unit)
		}
		return fmt.Sprintf("%s (now %d)", prose.Count(best.Size, unit), outage.Own[row].Blocking.Size)
	}
	return count(0, nodes, "node") + " or " + count(1, orgs, "organisation")
}

// ParseRating reads ORGANISATION=QUALITY, with the quality in any letter case.
func ParseRating(text string) (Rating, error) {
	at := strings.LastIndexByte(text, '=')
	if q, ok := corecfg.ParseQuality(text[at+1:]); ok && at > 0 {
		return Rating{text[:at], q}, nil
	}
	return Rating{}, fmt.Errorf("%q is not an organisation and a quality, such as alder.example=%s", text, quorum.Medium)
}
