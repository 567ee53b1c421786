package plan

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/lint"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// A configChange writes the states of a change whose new side is a config. Each is the old
// config with other validators or, where only a snapshot has the old set, the new one.
type configChange struct {
	base        *format.Document
	draft       *cfgedit.Draft
	old, new    []cfgedit.Entry
	had, coming map[lint.Fault]bool // the errors of the old and of the new config
}

// newConfigChange returns nil unless the new side is a config, which it gives to end.
func newConfigChange(change *load.Change, end *state) *configChange {
	docs := change.After.Documents
	last := docs[len(docs)-1]
	if corecfg.Of(last) == nil {
		return nil
	}
	end.doc, end.draft = last, cfgedit.New(corecfg.Of(last))
	c := &configChange{base: last, draft: end.draft, new: end.draft.Entries(), had: lint.Faults(last), coming: lint.Faults(last)}
	for _, doc := range change.Before.Documents {
		if corecfg.Of(doc) != nil && slices.Contains(doc.Selves(), last.Self) {
			c.base, c.draft = doc, cfgedit.New(corecfg.Of(doc))
			c.old, c.had = c.draft.Entries(), lint.Faults(doc)
		}
	}
	return c
}

// isOf reports whether a node adopts the config, if the change is one of a config.
func (c *configChange) isOf(n *quorum.Node) bool {
	return c != nil && slices.Contains(c.base.Selves(), n.ID)
}

func refusals(doc *format.Document) []audit.Finding {
	return slices.DeleteFunc(audit.Lint(doc), func(f audit.Finding) bool { return f.Severity != audit.Error })
}

func (c *configChange) generated() bool { return corecfg.Of(c.base).Manual == nil }

// write gives a state its config, and puts the set that stellar-core reads from that in
// place of the one that was asked for. It reports whether the config will do.
func (c *configChange) write(st *state, s *space, sets []*quorum.Set) bool {
	self, _ := s.end.net.Index(c.base.Self)
	own := slices.IndexFunc(s.classes, func(k *class) bool { return k.nodes.Has(self) })
	if own < 0 {
		return false
	}
	node := func(id string) *quorum.Node { v, _ := s.end.net.Index(id); return s.end.net.Node(v) }
	if st.draft = c.draft.Clone(); c.generated() {
		st.draft.Relist(c.entries(st, s, sets[own], node))
	} else {
		st.draft.Reshape(sets[own], c.base.Self, node)
	}
	if st.draft.Err() != nil || st.draft.Config.Unreadable() {
		return false
	}
	// A validator's config lists whoever runs it. So an adopter that this state is yet to list is left out.
	members := s.end.net.Indexes(sets[own].Members())
	selves := slices.DeleteFunc(c.base.Selves(), func(id string) bool {
		v, _ := s.end.net.Index(id)
		return id != c.base.Self && !members.Has(v)
	})
	st.doc = corecfg.Adopt(c.base, st.draft.Config).WithSelf(selves...)
	isSafety := func(f finding.Finding) bool { return f.Rule == rule.FailureSafety || f.Rule == rule.FailureSafetyZero }
	if set := st.doc.Nodes[0].QuorumSet; corecfg.DirectBlocking(set) > 1 && slices.ContainsFunc(lint.Errors(st.doc), isSafety) {
		st.draft.SetOption("FAILURE_SAFETY", strconv.Itoa(corecfg.DirectBlocking(set)-1))
		st.doc = corecfg.Adopt(c.base, st.draft.Config).WithSelf(selves...)
	}
	for fault := range lint.Faults(st.doc) {
		if !c.had[fault] && !c.coming[fault] {
			return false
		}
		st.inherits = st.inherits || !c.had[fault]
	}
	// Peers that are assumed to copy the config, or a snapshot's nodes that adopt it, all
	// have the one set, whichever they had before.
	for i := range sets {
		sets[i] = st.doc.Nodes[0].QuorumSet
	}
	return sets[own].Size() > 0
}

// entries lists the keys of a set as the old config has them until their move is made, and
// as the new one does from then on. Any other key is written from what the network knows.
func (c *configChange) entries(st *state, s *space, set *quorum.Set, node func(string) *quorum.Node) (entries []cfgedit.Entry) {
	for id := range set.Members() {
		sources := slices.Concat(c.old, c.new)
		if move, ok := s.keyMoves[id]; ok && st.made.Has(move) {
			sources = slices.Concat(c.new, c.old)
		}
		if i := slices.IndexFunc(sources, func(e cfgedit.Entry) bool { return e.Key == id }); i >= 0 {
			entries = append(entries, sources[i])
		} else if id != c.base.Self || !corecfg.Of(c.base).AddsSelf() {
			entries = append(entries, c.entry(s.end.net, node(id), sources))
		}
	}
	return entries
}

// entry writes a node beside its organisation or, if that is not listed, as HIGH.
func (c *configChange) entry(net *quorum.Network, n *quorum.Node, listed []cfgedit.Entry) cfgedit.Entry {
	orgs := net.Organizations()
	v, _ := net.Index(n.ID)
	domain, quality := cfgedit.Plain(cmp.Or(n.HomeDomain, orgs.Group(orgs.Of(v)).Name)), quorum.High
	for _, e := range listed {
		if u, ok := net.Index(e.Key); ok && orgs.Of(u) == orgs.Of(v) {
			domain, quality = e.Domain, e.Quality
		}
	}
	e, _ := cfgedit.EntryOf(n, domain, quality) // lint finds the key or the archive that is missing
	return e
}
