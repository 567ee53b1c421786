package load

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// A Change is a network before and after. All its networks have the same node
// numbers.
type Change struct {
	Before, After *Situation
	// Both has each node as it is last known, to look up names of either side in.
	// The warnings about the whole change are its own.
	Both *Situation
}

// ResolveChange takes the last document for the new state of the others. If it is
// one node's own, or only gives attributes, it is laid over them. Otherwise it
// replaces those that have quorum sets.
func ResolveChange(opts Options, docs ...*format.Document) (*Change, error) {
	if len(docs) < 2 {
		return nil, errors.New("a change needs two inputs, the old and the new")
	}
	o, err := settle(opts, docs, oldAndNew)
	if err != nil {
		return nil, err
	}
	oldDocs, newDocs, err := sides(o.docs)
	if err != nil {
		return nil, err
	}
	if i := rekeyed(oldDocs, o.docs[len(o.docs)-1]); i >= 0 && !slices.ContainsFunc(opts.Owners, func(o Owner) bool { return o.File != "" }) {
		o.warnings = append(o.warnings, fmt.Sprintf("%s has another NODE_SEED than %s, so the old key was taken to stop voting; if they are two nodes, name each with --self NODE=FILE",
			newDocs[len(newDocs)-1].Name, oldDocs[i].Name))
		newDocs = slices.Insert(slices.Clone(newDocs), len(newDocs)-1, &format.Document{Name: oldDocs[i].Name, Nodes: []quorum.Node{{ID: oldDocs[i].Self, Role: quorum.Watcher}}})
	}
	c := &Change{}
	if c.Before, err = merged(oldDocs, opts.From); err != nil {
		return nil, err
	}
	if c.After, err = merged(newDocs, opts.From); err != nil {
		return nil, err
	}
	warnings := slices.Concat(o.warnings, documentWarnings(o.docs), c.After.networkWarnings(), c.After.reportWarnings(!opts.NoAlarms))
	// An earlier version of an unnamed config is meant to be the same node.
	last := &Situation{Network: c.After.Network, Documents: newDocs[len(newDocs)-1:]}
	if err := c.assume(opts.Unknown); err != nil {
		return nil, err
	}
	if err := c.align(opts.From); err != nil {
		return nil, err
	}
	c.Both.Warnings = slices.Concat(warnings, last.ownerWarnings())
	return c, nil
}

// assume lets the peers of a validator follow its config as it changes. Where only
// one side has such a config, they have that side's throughout.
func (c *Change) assume(how *quorum.Unknown) error {
	before, after := new(*c.Before), new(*c.After)
	for _, s := range []*Situation{c.Before, c.After} {
		sources, how := []*Situation{before, after}, how
		if s == c.After && after.models(false) != nil {
			slices.Reverse(sources)
		}
		// Each config of a watcher has the top tier that it would have by itself.
		if before.models(false) == nil && after.models(false) == nil && s.models(true) != nil {
			sources = []*Situation{new(*s)}
		}
		if how != nil && *how == quorum.Mirror && s.Own() == nil && (before.Own() != nil || after.Own() != nil) {
			how = new(quorum.Offline) // only the other side has a set to copy
		}
		if err := s.assume(how, sources...); err != nil {
			return err
		}
	}
	return nil
}

// align gives the sides the same nodes, and keeps what from trusts in any mixture.
func (c *Change) align(from string) error {
	before, after, err := Align(c.Before.Network, c.After.Network)
	if err != nil {
		return err
	}
	c.Before.setNetwork(before)
	if c.After.setNetwork(after); from != "" {
		keep, err := c.After.Nodes(from)
		if err != nil {
			return fmt.Errorf("--from: %w", err)
		}
		for n := 0; n < keep.Len(); {
			n, keep = keep.Len(), after.Trusted(before.Trusted(keep))
		}
		c.Before.keep(keep)
		c.After.keep(keep)
		return c.align("") // a watcher's set may name nodes that were not kept
	}
	nodes := c.After.Network.Nodes()
	for v := range nodes {
		was := c.Before.Network.Node(v)
		if nodes[v].QuorumSet == nil {
			nodes[v].QuorumSet, nodes[v].Assumed = was.QuorumSet, was.Assumed
		}
		nodes[v].Status = cmp.Or(nodes[v].Status, was.Status)
	}
	both, err := quorum.New(nodes)
	if err != nil {
		return err
	}
	c.Both = new(*c.After)
	c.Both.Unknown = cmp.Or(c.After.Unknown, c.Before.Unknown)
	c.Both.setNetwork(both)
	return nil
}

// Align gives two networks the same nodes, and so the same node numbers. A node
// that one of them lacks is unknown in it, and each borrows the names and
// organisations that only the other has.
func Align(before, after *quorum.Network) (_, _ *quorum.Network, err error) {
	fill := func(net, other *quorum.Network) (*quorum.Network, error) {
		nodes := net.Nodes()
		for _, o := range other.Nodes() {
			v, ok := net.Index(o.ID)
			if !ok {
				o.QuorumSet, o.Assumed, o.Status, o.Report = nil, quorum.Offline, quorum.Unreported, nil
				nodes = append(nodes, o)
				continue
			}
			n := &nodes[v]
			if n.OrganizationID == "" && (n.HomeDomain == "" || strings.EqualFold(n.HomeDomain, o.HomeDomain)) {
				n.OrganizationID, n.OrganizationName, n.HomeDomain = o.OrganizationID, cmp.Or(n.OrganizationName, o.OrganizationName), o.HomeDomain
			}
			if n.Country == "" && n.CountryCode == "" {
				n.Country, n.CountryCode = o.Country, o.CountryCode
			}
			n.Name, n.ISP = cmp.Or(n.Name, o.Name), cmp.Or(n.ISP, o.ISP)
		}
		return quorum.New(nodes)
	}
	b, err := fill(before, after)
	if err != nil {
		return nil, nil, err
	}
	a, err := fill(after, before)
	return b, a, err
}

// sides divides the documents between the old state and the new.
func sides(docs []*format.Document) (before, after []*format.Document, err error) {
	before, last := slices.Clone(docs[:len(docs)-1]), docs[len(docs)-1]
	// After two files with sets, a file of names is more likely misplaced, and would hide the change between them.
	withSets := slices.DeleteFunc(slices.Clone(before), func(d *format.Document) bool { return !d.HasSets() })
	isOverlay := last.Kind() == format.KindNames && last.Date.IsZero() && len(withSets) <= 1
	if !isOverlay && !givesSets(last, nil) {
		return nil, nil, fmt.Errorf("%s has no quorum set, so it cannot be NEW; give names and organisations before it", last.Name)
	}
	if err := needSets(before); err != nil {
		return nil, nil, err
	}
	if isOverlay {
		return before, docs, nil
	}
	if last.Self == "" || givesSets(last, last.Selves()) {
		// A snapshot takes the place of the old ones, among the files that lend names.
		at := slices.IndexFunc(before, (*format.Document).HasSets)
		after = slices.DeleteFunc(slices.Clone(before), (*format.Document).HasSets)
		return before, slices.Insert(after, at, last), nil
	}
	// Two versions of a config are the same node's, though only one may say whose.
	old := (&Situation{Documents: before}).Own()
	if i := slices.IndexFunc(before, func(d *format.Document) bool { return d.Self == format.Unnamed }); i >= 0 {
		if last.Self != format.Unnamed {
			before[i] = before[i].WithSelf(last.Selves()...)
		}
	} else if old != nil && last.Self == format.Unnamed {
		if slices.ContainsFunc(before, func(d *format.Document) bool { return d.Self != "" && !slices.Contains(old.Selves(), d.Self) }) {
			return nil, nil, fmt.Errorf("%s does not say whose it is, and the old files are those of several nodes; name it with --self NODE=%[1]s", last.Name)
		}
		last = last.WithSelf(old.Selves()...)
	}
	// The validators that the config comes to trust exist already.
	peers := &format.Document{Name: last.Name}
	for _, n := range last.Nodes {
		if !slices.Contains(last.Selves(), n.ID) {
			peers.Nodes = append(peers.Nodes, quorum.Node{ID: n.ID})
		}
	}
	return append(slices.Clone(before), peers), append(before, last), nil
}

// rekeyed returns the place of the one old config, if the new one has a seed in place of its
// seed that no old file knows as a validator's. Otherwise it returns -1.
func rekeyed(old []*format.Document, last *format.Document) int {
	configs := slices.DeleteFunc(slices.Clone(old), func(d *format.Document) bool { return corecfg.Of(d) == nil })
	seeded := func(d *format.Document) bool { return corecfg.Of(d) != nil && corecfg.Of(d).SeedKey == d.Self }
	if len(configs) != 1 || !seeded(configs[0]) || !seeded(last) || slices.ContainsFunc(old, func(d *format.Document) bool {
		return slices.ContainsFunc(d.Nodes, func(n quorum.Node) bool { return n.ID == last.Self && n.QuorumSet != nil })
	}) {
		return -1
	}
	return slices.Index(old, configs[0])
}

// givesSets reports whether a document has a quorum set for any node but these.
func givesSets(doc *format.Document, except []string) bool {
	return slices.ContainsFunc(doc.Nodes, func(n quorum.Node) bool { return n.QuorumSet != nil && !slices.Contains(except, n.ID) })
}
