// Package edits proposes edits that may mend a finding in a config. It does not test them.
package edits

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// A Config is a stellar-core.cfg to propose edits for, with what other inputs say of its validators.
type Config struct {
	*Directory
	doc *format.Document
	cfg *corecfg.Config
}

// For returns the means to edit a document. One that is nil or no config gets no edits of its levels.
func (d *Directory) For(doc *format.Document) Config {
	if doc == nil {
		return Config{Directory: d}
	}
	return Config{d, doc, corecfg.Of(doc)}
}

// OwnSet is the quorum set that a config gives its node.
func OwnSet(doc *format.Document) *quorum.Set { return doc.Nodes[0].QuorumSet }

// one is a list of one candidate.
func one(do, goal string, edit func(*cfgedit.Draft)) []finding.Candidate {
	return []finding.Candidate{{Do: do, Goal: goal, Edit: edit}}
}

// Rate gives a home domain a quality.
func Rate(domain string, q quorum.Quality) finding.Candidate {
	edit := func(d *cfgedit.Draft) { d.Rate(domain, q) }
	return finding.Candidate{Do: fmt.Sprintf("rate %s %s", domain, q), Goal: fmt.Sprintf("rating it %s", q), Edit: edit}
}

// AddArchives gives validators the archives that another input has for them.
func (c Config) AddArchives(validators ...corecfg.Validator) []finding.Candidate {
	var entries []cfgedit.Entry
	var names []string
	for _, v := range validators {
		if e, err := cfgedit.EntryOf(c.node(v.ID), v.HomeDomain, v.Quality); err == nil && e.History != "" && v.HistoryURL == "" {
			entries, names = append(entries, e), append(names, v.Label())
		}
	}
	if entries == nil {
		return nil
	}
	return one("add HISTORY with the archive that is published for "+prose.List(names, 3), "the published archive", func(d *cfgedit.Draft) {
		for _, e := range entries {
			d.SetField(e.Key, "HISTORY", e.History)
		}
	})
}

// CompleteDomain lists the running validators of a home domain that the config lacks.
func (c Config) CompleteDomain(domain string, q quorum.Quality) []finding.Candidate {
	var entries []cfgedit.Entry
	var names []string
	for _, n := range c.network().Nodes() {
		if spelling.Domain(n.HomeDomain) != spelling.Domain(domain) || c.dead(n.ID) || c.has(n.ID) || !c.Vouched(n.ID, domain) {
			continue
		}
		if e, err := cfgedit.EntryOf(&n, domain, q); err == nil && e.History != "" && n.Role != quorum.Watcher {
			entries, names = append(entries, e), append(names, n.Label())
		}
	}
	if entries == nil {
		return nil
	}
	return one("add "+prose.List(names, 3), "adding its other validators", adding(entries))
}

// has reports whether the config lists a key, or is that key's own.
func (c Config) has(id string) bool { return c.cfg.Listed(id) || slices.Contains(c.doc.Selves(), id) }

func adding(entries []cfgedit.Entry) func(*cfgedit.Draft) {
	return func(d *cfgedit.Draft) {
		for _, e := range entries {
			d.AddValidator(e)
		}
	}
}

// Removing is the edit that takes out the entries of some keys.
func Removing(ids ...string) func(*cfgedit.Draft) {
	return func(d *cfgedit.Draft) {
		for _, id := range ids {
			d.RemoveValidator(id)
		}
	}
}

// SetOwnDomain gives the node a home domain that [[HOME_DOMAINS]] has.
func (c Config) SetOwnDomain() []finding.Candidate {
	name := cmp.Or(c.cfg.HomeDomain, cfgedit.Plain(c.node(c.doc.Self).HomeDomain))
	if name == "" {
		return nil
	}
	for _, v := range c.cfg.Validators {
		if spelling.Domain(v.HomeDomain) != spelling.Domain(name) {
			continue
		}
		if _, listed := c.cfg.Domains[v.HomeDomain]; !listed {
			return nil // its validators give their own qualities
		}
		value := cfgedit.Quote(v.HomeDomain)
		return one("set NODE_HOME_DOMAIN="+value, "joining "+v.HomeDomain, func(d *cfgedit.Draft) { d.SetOption("NODE_HOME_DOMAIN", value) })
	}
	return one("list "+name+" in [[HOME_DOMAINS]] as MEDIUM, and as NODE_HOME_DOMAIN", "a MEDIUM domain of its own", func(d *cfgedit.Draft) {
		d.SetOption("NODE_HOME_DOMAIN", cfgedit.Quote(name))
		if d.Config.Domains[name].Line == 0 {
			d.AddDomain(name, quorum.Medium)
		}
	})
}

// A Rotation is a validator's new key, which was recognised By its "name" or its "address".
type Rotation struct {
	Old     corecfg.Validator
	Key, By string
}

// Rotate puts new keys in place of old ones, and keeps the rest of their entries.
func Rotate(rotations ...Rotation) finding.Candidate {
	var parts []string
	for _, r := range rotations {
		parts = append(parts, fmt.Sprintf("give %s the key %s, which now has the same %s", r.Old.Label(), r.Key, r.By))
	}
	return finding.Candidate{Do: strings.Join(parts, "; also "), Goal: "the new key", Edit: func(d *cfgedit.Draft) {
		for _, r := range rotations {
			d.ReplaceKey(r.Old.ID, r.Key)
		}
	}}
}

// Named returns a config's validators, and the members of its manual set.
func Named(doc *format.Document) []corecfg.Validator {
	cfg := corecfg.Of(doc)
	entries := cfg.Entries(doc.Selves())
	listed := map[string]bool{}
	for _, v := range entries {
		listed[v.ID] = true
	}
	for _, level := range cfg.Manual.All() {
		for _, m := range level.Members {
			if !listed[m.ID] {
				entries = append(entries, corecfg.Validator{Node: quorum.Node{ID: m.ID, Name: cfg.Names[m.ID]}, Line: m.Line})
			}
		}
	}
	return entries
}
