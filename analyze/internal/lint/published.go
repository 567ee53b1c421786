package lint

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/internal/stellar/sep1"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// published compares a config with each stellar.toml beside it.
func (f file) published() (found []finding.Finding) {
	for _, other := range f.docs {
		if other.Kind() == format.KindPublished {
			found = slices.Concat(found, f.publishedKeys(other), f.publishedPlaces(other))
		}
	}
	return found
}

// publishedKeys compares a config's keys with those that a stellar.toml claims.
func (f file) publishedKeys(toml *format.Document) (found []finding.Finding) {
	entries := edits.Named(f.doc)
	claimed, domains := map[string]bool{}, map[string]bool{}
	byName, byHost := map[string]*quorum.Node{}, map[string]*quorum.Node{}
	for i := range toml.Nodes {
		n := &toml.Nodes[i]
		claimed[n.ID], domains[bareDomain(n.HomeDomain)] = true, true
		byName[strings.ToLower(n.Name)], byName[strings.ToLower(n.Alias)], byHost[edits.BareHost(n.Address)] = n, n, n
	}
	var first *corecfg.Validator
	for i, v := range entries {
		if !claimed[v.ID] || v.HomeDomain == "" {
			continue
		}
		domains[bareDomain(v.HomeDomain)] = true
		first = cmp.Or(first, &entries[i])
		if first.HomeDomain != v.HomeDomain {
			message := fmt.Sprintf("%s claims both %s and %s, but their home domains here are %q and %q",
				toml.Name, first.Label(), v.Label(), first.HomeDomain, v.HomeDomain)
			found = append(found, f.at(rule.DomainMismatch, v.Line, message, "use one HOME_DOMAIN, or the organisation counts twice"))
		}
	}
	delete(byName, "")
	delete(byHost, "")
	delete(domains, "")
	related := false
	for _, v := range entries {
		same, by := byHost[edits.BareHost(v.Address)], "address"
		if same == nil && (v.HomeDomain == "" || domains[bareDomain(v.HomeDomain)] || len(domains) == 0) {
			same, by = byName[strings.ToLower(v.Name)], "name" // names such as core-1 repeat between organisations
		}
		switch {
		case v.ID == format.Unnamed:
			continue
		case same != nil && same.ID != v.ID:
			message := fmt.Sprintf("%s has the key %s here, but %s in %s", v.Label(), v.ID, same.ID, toml.Name)
			one := f.at(rule.KeyMismatch, v.Line, message, "ask its owner which key is current")
			if !f.cfg.Listed(same.ID) && !claimed[v.ID] && !v.Self {
				one = one.About(v.ID, same.ID).Try(edits.Rotate(edits.Rotation{Old: v, Key: same.ID, By: by}))
			}
			found = append(found, one)
		case !claimed[v.ID] && domains[bareDomain(v.HomeDomain)]:
			message := fmt.Sprintf("%s is listed under %s, but %s does not have its key", v.Label(), v.HomeDomain, toml.Name)
			found = append(found, f.at(rule.KeyMismatch, v.Line, message, "ask its owner whether the key is still in use"))
		case !claimed[v.ID]:
			continue
		}
		related = true
	}
	if related {
		return found
	}
	message := toml.Name + " shares no key, name, address or domain with this config, so nothing was compared"
	return append(found, f.at(rule.UnrelatedTOML, 0, message, ""))
}

// publishedPlaces compares where a config and a stellar.toml say that one key is. Either
// may be the stale one, so no edit is offered.
func (f file) publishedPlaces(toml *format.Document) (found []finding.Finding) {
	byKey := map[string]quorum.Node{}
	for _, n := range toml.Nodes {
		byKey[n.ID] = n
	}
	for _, v := range f.cfg.Validators {
		here, there := sep1.Peer(v.Address), sep1.Peer(byKey[v.ID].Address)
		if here != "" && there != "" && here != there {
			found = append(found, f.at(rule.AddressMismatch, v.AddressLine,
				fmt.Sprintf("%s has the address %s here, but %s in %s", v.Label(), here, there, toml.Name),
				"ask its owner which address is current, unless this is a private route to it"))
		}
		here, there = v.Archive, corecfg.ExactArchive(byKey[v.ID].HistoryURL)
		if here != "" && there != "" && spelling.Archive(here) != spelling.Archive(there) {
			found = append(found, f.at(rule.HistoryMismatch, v.ArchiveLine,
				fmt.Sprintf("%s has the archive %s here, but %s in %s", v.Label(), here, there, toml.Name),
				"ask its owner which archive is current, unless this is a mirror of it"))
		}
	}
	return found
}

func bareDomain(domain string) string { return strings.TrimPrefix(strings.ToLower(domain), "www.") }
