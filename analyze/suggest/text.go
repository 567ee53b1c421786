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
	takes := func(of func(audit.Margin) audit.Witness) string {
		if !of(own[0]).Found || !of(own[1]).Found {
			return "more nodes than there are"
		}
		return prose.Count(of(own[0]).Size, "node") + " or " + prose.Count(of(own[1]).Size, "organisation")
	}
	lines = append(lines,
		"Margins: it takes "+takes(func(m audit.Margin) audit.Witness { return m.Blocking })+" to halt this node,",
		"and "+takes(func(m audit.Margin) audit.Witness { return m.SplittingCore })+" to fork it.")
	return "# " + strings.Join(lines, "\n# ") + "\n\n"
}

// ParseRating reads ORGANISATION=QUALITY, with the quality in any letter case.
func ParseRating(text string) (Rating, error) {
	at := strings.LastIndexByte(text, '=')
	if q, ok := corecfg.ParseQuality(text[at+1:]); ok && at > 0 {
		return Rating{text[:at], q}, nil
	}
	return Rating{}, fmt.Errorf("%q is not an organisation and a quality, such as alder.example=%s", text, quorum.Medium)
}
