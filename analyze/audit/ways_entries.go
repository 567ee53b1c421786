package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

func rating(domain string, q quorum.Quality) option {
	return option{fmt.Sprintf("rate %s %s", domain, q), fmt.Sprintf("rating it %s", q), func(d *cfgedit.Draft) { d.Rate(domain, q) }}
}

// addingArchives gives validators the archives that another input has for them.
func addingArchives(known *directory, validators ...corecfg.Validator) []option {
	var entries []cfgedit.Entry
	var names []string
	for _, v := range validators {
		if e, err := cfgedit.EntryOf(known.node(v.ID), v.HomeDomain, v.Quality); err == nil && e.History != "" && v.HistoryURL == "" {
			entries, names = append(entries, e), append(names, v.Label())
		}
	}
	if entries == nil {
		return nil
	}
	return []option{{"add HISTORY with the archive that is published for " + prose.List(names, 3), "the published archive", func(d *cfgedit.Draft) {
		for _, e := range entries {
			d.SetField(e.Key, "HISTORY", e.History)
		}
	}}}
}

// completing lists the running validators of a home domain that the config lacks.
func (l *linter) completing(known *directory, domain string, q quorum.Quality) []option {
	var entries []cfgedit.Entry
	var names []string
	for _, n := range known.network().Nodes() {
		if spelling.Domain(n.HomeDomain) != spelling.Domain(domain) || known.dead(n.ID) || l.cfg.Listed(n.ID) || slices.Contains(l.doc.Selves(), n.ID) {
			continue
		}
		if e, err := cfgedit.EntryOf(&n, domain, q); err == nil && e.History != "" && n.Role != quorum.Watcher {
			entries, names = append(entries, e), append(names, n.Label())
		}
	}
	if entries == nil {
		return nil
	}
	return []option{{"add " + prose.List(names, 3), "adding its other validators", func(d *cfgedit.Draft) {
		for _, e := range entries {
			d.AddValidator(e)
		}
	}}}
}

// ownDomainOptions give the node a home domain that [[HOME_DOMAINS]] has.
func (l *linter) ownDomainOptions(known *directory) []option {
	name := l.cfg.HomeDomain
	if name == "" {
		name = cfgedit.Plain(known.node(l.doc.Self).HomeDomain)
	}
	if name == "" {
		return nil
	}
	setting := func(d *cfgedit.Draft, name string) { d.SetOption("NODE_HOME_DOMAIN", cfgedit.Quote(name)) }
	for _, v := range l.cfg.Validators {
		if _, listed := l.cfg.Domains[v.HomeDomain]; spelling.Domain(v.HomeDomain) == spelling.Domain(name) {
			if !listed {
				return nil // its validators give their own qualities
			}
			return []option{{"set NODE_HOME_DOMAIN=" + cfgedit.Quote(v.HomeDomain), "joining " + v.HomeDomain, func(d *cfgedit.Draft) { setting(d, v.HomeDomain) }}}
		}
	}
	return []option{{fmt.Sprintf("list %s in [[HOME_DOMAINS]] as MEDIUM, and as NODE_HOME_DOMAIN", name), "a MEDIUM domain of its own", func(d *cfgedit.Draft) {
		if setting(d, name); d.Config.Domains[name].Line == 0 {
			d.AddDomain(name, quorum.Medium)
		}
	}}}
}

func removing(v corecfg.Validator) option {
	return option{"remove this entry", "removing it", func(d *cfgedit.Draft) { d.RemoveValidator(v.ID) }}
}

// rotating puts new keys in place of old ones, and keeps the rest of their entries.
func rotating(old []corecfg.Validator, heirs []*quorum.Node, by []string) option {
	var parts []string
	for i, v := range old {
		parts = append(parts, fmt.Sprintf("give %s the key %s, which now has the same %s", v.Label(), heirs[i].ID, by[i]))
	}
	return option{strings.Join(parts, "; also "), "the new key", func(d *cfgedit.Draft) {
		for i, v := range old {
			d.ReplaceKey(v.ID, heirs[i].ID)
		}
	}}
}
