package load

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/internal/stellar/progress"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

func documentWarnings(docs []*format.Document) (warnings []string) {
	for _, doc := range docs {
		for _, warning := range doc.Warnings {
			warnings = append(warnings, doc.Name+": "+warning)
		}
	}
	return warnings
}

// ownerWarnings say where a node's own file does not count as its author may think.
func (s *Situation) ownerWarnings() (warnings []string) {
	warn := func(doc *format.Document, format string, args ...any) {
		warnings = append(warnings, doc.Name+fmt.Sprintf(format, args...))
	}
	for _, doc := range s.Documents {
		if doc.Self == "" {
			continue
		}
		cfg, own := corecfg.Of(doc), ownNode(doc)
		for v := range s.Selves(doc).All() {
			if n := s.Network.Node(v); own.QuorumSet != nil && !isReport(doc) && !sameSet(n.QuorumSet, own.QuorumSet) {
				warnings = append(warnings, fmt.Sprintf("a later file replaces the quorum set that %s gives %s; to judge the config, give it last", doc.Name, s.Network.Label(v)))
				break
			}
		}
		if cfg != nil && doc.Generated && cfg.Domains[cfg.HomeDomain].Line > 0 && cfg.AddsSelf() && cfg.Listed(doc.Self) {
			warn(doc, ": the node is also in [[VALIDATORS]], which stellar-core refuses; it was counted once")
		}
		if cfg != nil && cfg.Standalone && own.Role != quorum.Watcher && !s.OwnFilesOnly() {
			warn(doc, ": RUN_STANDALONE keeps the node from talking to any peer, but it was analysed as part of the network")
		}
	}
	return append(warnings, s.unnamedWarning()...)
}

// unnamedWarning says that a validator's file was added as a node that nobody
// trusts. A watcher is such a node anyway.
func (s *Situation) unnamedWarning() []string {
	v, ok := s.Network.Index(format.Unnamed)
	i := slices.IndexFunc(s.Documents, func(d *format.Document) bool { return d.Self == format.Unnamed })
	if !ok || i < 0 || !s.Network.Node(v).Votes() || s.Network.Select((*quorum.Node).HasSet).Len() == 1 {
		return nil
	}
	return []string{s.Documents[i].Name + " does not say whose it is, so it was added as a new node, self. " +
		"If the network already has that node, name it with --self" + s.likelySelf(v)}
}

// likelySelf suggests the validator of the same organisation that the config
// does not list.
func (s *Situation) likelySelf(v int) string {
	orgs, listed := s.Network.Organizations(), s.Network.ListedBy(quorum.NewNodeSet(v))
	var others []int
	for _, u := range orgs.Group(orgs.Of(v)).Nodes {
		if u != v && s.Network.Node(u).QuorumSet != nil && !listed.Has(u) {
			others = append(others, u)
		}
	}
	if len(others) != 1 {
		return ""
	}
	return fmt.Sprintf(" (is it %q?)", s.Network.Label(others[0]))
}

func (s *Situation) networkWarnings() (warnings []string) {
	if doc, why := Foreign(s.Documents); doc != nil {
		warnings = append(warnings, doc.Name+": "+why+", so it may be for another network")
	}
	return slices.Concat(warnings,
		s.newGroups("org", func(n *quorum.Node) string { return n.OrganizationID }),
		s.newGroups("country", func(n *quorum.Node) string { return cmp.Or(n.Country, n.CountryCode) }),
		s.newGroups("isp", func(n *quorum.Node) string { return n.ISP }))
}

// newGroups names the groups that an overlay moves nodes to and no other node is in. A slip of the pen would pass for a gain.
func (s *Situation) newGroups(attribute string, value func(*quorum.Node) string) (warnings []string) {
	if !slices.ContainsFunc(s.Documents, func(d *format.Document) bool { return d.Kind() == format.KindNames }) {
		return nil
	}
	by, _ := s.Network.GroupBy(attribute) // a built-in attribute cannot fail
	earlier, known := map[string]string{}, map[string]bool{}
	for _, doc := range s.Documents {
		var moved quorum.NodeSet
		for _, n := range doc.Nodes {
			was, is := earlier[n.ID], value(&n)
			if v, ok := s.Network.Index(n.ID); ok && doc.Kind() == format.KindNames && was != "" && is != "" && is != was {
				moved.Add(v)
			}
			known[was] = true
			earlier[n.ID] = cmp.Or(is, was)
		}
		var names []string
		for _, i := range by.Touched(moved) {
			if g := by.Group(i); quorum.NewNodeSet(g.Nodes...).SubsetOf(moved) && !known[g.ID] {
				names = append(names, strconv.Quote(g.ID))
			}
		}
		if names != nil {
			warnings = append(warnings, fmt.Sprintf("%s: no other node has the %s %s, so it counts as a new one",
				doc.Name, prose.Noun(by), prose.List(names, 4)))
		}
	}
	return warnings
}

// Foreign returns a node's own file that seems not to belong to the network of
// the other documents, and why it seems so. It returns nil if there is none.
func Foreign(docs []*format.Document) (doc *format.Document, why string) {
	for _, doc := range docs {
		if doc.Self == "" || ownSet(doc) == nil {
			continue
		}
		trusted := map[string]bool{}
		for id := range ownSet(doc).Members() {
			trusted[id] = id != doc.Self
		}
		var snapshots []*format.Document
		for _, other := range docs {
			if other.NetworkID != "" && doc.NetworkID != "" && other.NetworkID != doc.NetworkID {
				return doc, "its network passphrase is not that of " + other.Name
			}
			if other.Self == "" && other.HasSets() {
				snapshots = append(snapshots, other)
			}
		}
		lists := func(d *format.Document) bool {
			return slices.ContainsFunc(d.Nodes, func(n quorum.Node) bool { return trusted[n.ID] })
		}
		if snapshots != nil && slices.Contains(slices.Collect(maps.Values(trusted)), true) && !slices.ContainsFunc(snapshots, lists) {
			return doc, "no key that it trusts is in " + fileNames(snapshots)
		}
	}
	return nil, ""
}

// reportWarnings keep a node's alarm in sight of every question, since most look
// at quorum sets alone.
func (s *Situation) reportWarnings(alarms bool) (warnings []string) {
	for _, doc := range s.Documents {
		for _, n := range doc.Nodes {
			if n.Report == nil {
				continue
			}
			v, _ := s.Network.Index(n.ID)
			switch kept := s.Network.Node(v).Report; {
			case kept != n.Report && kept.Source != n.Report.Source:
				warnings = append(warnings, fmt.Sprintf("%s: %s has a later report in %s, so this one was not used", doc.Name, s.Network.Label(v), kept.Source))
			case !alarms || kept != n.Report:
			case n.Report.Split():
				warnings = append(warnings, fmt.Sprintf("%s: %s reports that the network is split; margins worked out from the quorum sets alone may be too high", doc.Name, s.Network.Label(v)))
			case n.Report.Disagreeing > 0 || s.Network.Node(v).ReportsBlocked() && progress.Of(kept) != progress.Closing:
				warnings = append(warnings, fmt.Sprintf("%s: %s reports that it is not in consensus with its peers, which 'quorate diagnose' explains", doc.Name, s.Network.Label(v)))
			}
		}
	}
	return warnings
}
