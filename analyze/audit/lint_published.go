package audit

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/internal/stellar/sep1"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

var (
	ruleKeyMismatch     = Rule{Name: "key-mismatch", Severity: Warning, Doc: "A stellar.toml gives another key for the same name or address, or lacks a key that is listed under its domain."}
	ruleDomainMismatch  = Rule{Name: "domain-mismatch", Severity: Warning, Doc: "Keys that one stellar.toml claims have different home domains in the config."}
	ruleAddressMismatch = Rule{Name: "address-mismatch", Severity: Warning, Doc: "A validator's `ADDRESS` is not the `HOST` that a stellar.toml gives for its key."}
	ruleHistoryMismatch = Rule{Name: "history-mismatch", Severity: Warning, Doc: "A validator's `HISTORY` fetches from another URL than a stellar.toml gives for its key."}
	ruleUnrelatedTOML   = Rule{Name: "unrelated-toml", Severity: Note, Doc: "A stellar.toml has nothing in common with the config."}
)

var publishedCheck = check{
	rules:  []*Rule{&ruleKeyMismatch, &ruleDomainMismatch, &ruleAddressMismatch, &ruleHistoryMismatch, &ruleUnrelatedTOML},
	config: (*linter).stellarTOMLs,
}

func (l *linter) stellarTOMLs() {
	for _, other := range l.docs {
		if other.Format == format.StellarTOML {
			l.published(other)
			l.publishedPlaces(other)
		}
	}
}

// published compares a config's keys with those that a stellar.toml claims.
func (l *linter) published(toml *format.Document) {
	entries := namedEntries(l.doc)
	byKey, byName, byHost, domains := map[string]bool{}, map[string]*quorum.Node{}, map[string]*quorum.Node{}, map[string]bool{}
	for i := range toml.Nodes {
		n := &toml.Nodes[i]
		byKey[n.ID], domains[bareDomain(n.HomeDomain)] = true, true
		byName[strings.ToLower(n.Name)], byName[strings.ToLower(n.Alias)], byHost[bareHost(n.Address)] = n, n, n
	}
	var firstShared *corecfg.Validator
	for i, v := range entries {
		if !byKey[v.ID] || v.HomeDomain == "" {
			continue
		}
		domains[bareDomain(v.HomeDomain)] = true
		if firstShared = cmp.Or(firstShared, &entries[i]); firstShared.HomeDomain != v.HomeDomain {
			l.add(ruleDomainMismatch, v.Line,
				fmt.Sprintf("%s claims both %s and %s, but their home domains here are %q and %q", toml.Name, firstShared.Label(), v.Label(), firstShared.HomeDomain, v.HomeDomain),
				"use one HOME_DOMAIN, or the organisation counts twice")
		}
	}
	delete(byName, "")
	delete(byHost, "")
	delete(domains, "")
	related := false
	for _, v := range entries {
		same := byHost[bareHost(v.Address)]
		if same == nil && (v.HomeDomain == "" || domains[bareDomain(v.HomeDomain)] || len(domains) == 0) {
			same = byName[strings.ToLower(v.Name)] // names such as core-1 repeat between organisations
		}
		switch {
		case v.ID == format.Unnamed:
			continue
		case same != nil && same.ID != v.ID:
			l.add(ruleKeyMismatch, v.Line, fmt.Sprintf("%s has the key %s here, but %s in %s", v.Label(), v.ID, same.ID, toml.Name),
				"ask its owner which key is current")
			if !l.cfg.Listed(same.ID) && !byKey[v.ID] && !v.Self {
				by := map[bool]string{true: "address", false: "name"}[same == byHost[bareHost(v.Address)]]
				l.mend(v.ID, only(rotating([]corecfg.Validator{v}, []*quorum.Node{same}, []string{by})))
			}
		case !byKey[v.ID] && domains[bareDomain(v.HomeDomain)]:
			l.add(ruleKeyMismatch, v.Line, fmt.Sprintf("%s is listed under %s, but %s does not have its key", v.Label(), v.HomeDomain, toml.Name),
				"ask its owner whether the key is still in use")
		case !byKey[v.ID]:
			continue
		}
		related = true
	}
	if !related {
		l.add(ruleUnrelatedTOML, 0, toml.Name+" shares no key, name, address or domain with this config, so nothing was compared", "")
	}
}

// publishedPlaces compares where a config and a stellar.toml say that one key is. Either
// may be the stale one, so no edit is offered.
func (l *linter) publishedPlaces(toml *format.Document) {
	byKey := map[string]quorum.Node{}
	for _, n := range toml.Nodes {
		byKey[n.ID] = n
	}
	for _, v := range l.cfg.Validators {
		n := byKey[v.ID]
		if here, there := sep1.Peer(v.Address), sep1.Peer(n.Address); here != "" && there != "" && here != there {
			l.add(ruleAddressMismatch, v.AddressLine, fmt.Sprintf("%s has the address %s here, but %s in %s", v.Label(), here, there, toml.Name),
				"ask its owner which address is current, unless this is a private route to it")
		}
		if there := corecfg.ExactArchive(n.HistoryURL); v.Archive != "" && there != "" && spelling.Archive(v.Archive) != spelling.Archive(there) {
			l.add(ruleHistoryMismatch, v.ArchiveLine, fmt.Sprintf("%s has the archive %s here, but %s in %s", v.Label(), v.Archive, there, toml.Name),
				"ask its owner which archive is current, unless this is a mirror of it")
		}
	}
}

// namedEntries returns the validators, and the members of a manual set.
func namedEntries(doc *format.Document) []corecfg.Validator {
	cfg := corecfg.Of(doc)
	entries := cfg.Entries(doc.Selves())
	listed := map[string]bool{}
	for _, v := range entries {
		listed[v.ID] = true
	}
	var walk func(level *corecfg.Level)
	walk = func(level *corecfg.Level) {
		for _, m := range level.Members {
			if !listed[m.ID] {
				entries = append(entries, corecfg.Validator{Node: quorum.Node{ID: m.ID, Name: cfg.Names[m.ID]}, Line: m.Line})
			}
		}
		for _, inner := range level.Inner {
			walk(inner)
		}
	}
	if cfg.Manual != nil {
		walk(cfg.Manual)
	}
	return entries
}

func bareDomain(domain string) string { return strings.TrimPrefix(strings.ToLower(domain), "www.") }

// bareHost drops the default peer port.
func bareHost(address string) string { return strings.TrimSuffix(strings.ToLower(address), ":11625") }
