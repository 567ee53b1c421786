package edits

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// ReplaceDead follows the keys of lost that were rotated and drops the other dead ones: all
// of them, or else those of one organisation.
func (c Config) ReplaceDead(net *quorum.Network, lost quorum.NodeSet) (all []finding.Candidate) {
	var rotations []Rotation
	var gone quorum.NodeSet
	taken := func(id string) bool {
		return c.has(id) || slices.ContainsFunc(rotations, func(r Rotation) bool { return r.Key == id })
	}
	for _, entry := range Named(c.doc) {
		v, ok := net.Index(entry.ID)
		if !ok || !lost.Has(v) || !c.dead(entry.ID) || c.IsOwn(entry.ID) {
			continue
		}
		if heir, by := c.successor(entry, taken); heir != nil {
			rotations = append(rotations, Rotation{entry, heir.ID, by})
		} else {
			gone.Add(v)
		}
	}
	drops := c.drop(net, gone)
	if rotations != nil {
		rotate := Rotate(rotations...)
		for _, drop := range drops {
			all = append(all, one(drop.Do+"; also "+rotate.Do, drop.Goal, inTurn(drop.Edit, rotate.Edit))...)
		}
		all = append(all, rotate)
	}
	all = append(all, drops...)
	if orgs := net.Organizations(); len(orgs.Touched(gone)) > 1 {
		for _, i := range orgs.Touched(gone) {
			all = append(all, c.drop(net, quorum.NewNodeSet(orgs.Group(i).Nodes...).Intersect(gone))...)
		}
	}
	return all
}

func inTurn(first, second func(*cfgedit.Draft)) func(*cfgedit.Draft) {
	return func(d *cfgedit.Draft) {
		first(d)
		second(d)
	}
}

// drop deletes keys. A manual set keeps its percentages, or else its kind of threshold.
func (c Config) drop(net *quorum.Network, gone quorum.NodeSet) (all []finding.Candidate) {
	if gone.Empty() {
		return nil
	}
	ids, keys := net.IDs(gone), "their keys are"
	if len(ids) == 1 {
		keys = "its key is"
	}
	do := fmt.Sprintf("drop %s, unless %s newer than %s", prose.Brief(net, gone, 6), keys, c.asOf())
	goal := "dropping " + prose.Brief(net, gone, 3)
	if !c.isManual() {
		return one(do, goal, Removing(ids...))
	}
	kept, customary := Pruned(c.set(), c.cfg.Manual, ids, 0), Pruned(c.set(), nil, ids, 0)
	if kept.Hash() != customary.Hash() {
		all = c.reshape(do+"; also set THRESHOLD_PERCENT to suit the entries that are left", goal, customary)
	}
	return append(all, c.reshape(do, goal, kept)...)
}

// A Tier is the top tier of a network that has the config in it.
type Tier struct {
	Net    *quorum.Network
	Nodes  quorum.NodeSet
	Set    *quorum.Set    // that most of its nodes use
	Absent quorum.NodeSet // the keys that the snapshot lacks
}

// Follow takes up the top tier's set: its newcomers and its departures, or else the newcomers alone.
func (c Config) Follow(tier Tier) (all []finding.Candidate) {
	net := tier.Net
	common, listed := net.Indexes(tier.Set.Members()), net.Indexes(c.set().Members())
	selves := net.Indexes(slices.Values(c.doc.Selves()))
	// A config with a published key that the snapshot lacks is the newer of the two.
	if !c.hasSnapshot() || slices.ContainsFunc(net.IDs(listed.Intersect(tier.Absent)), c.published) {
		return nil
	}
	// One that trusts nobody in the tier is a test's, or of another network.
	if listed.Intersect(common).Minus(selves).Empty() {
		return nil
	}
	if c.isManual() {
		// The operator's own keys may stand above the table that has the top tier.
		var holder []int
		for _, path := range c.paths() {
			level := measure.LevelAt(c.set(), path)
			if len(level.InnerSets) > 0 && listed.Intersect(common).SubsetOf(net.Indexes(level.Members())) {
				holder = path
			}
		}
		target := c.set().Clone()
		*measure.LevelAt(target, holder) = *tier.Set.Clone()
		return c.reshape(following(net, listed, net.Indexes(target.Members())), "the top tier's set", target)
	}
	joining, quality := c.newcomers(tier, common.Minus(listed).Minus(selves))
	if joining == nil {
		return nil
	}
	after := listed.Clone()
	for _, e := range joining {
		v, _ := net.Index(e.Key)
		after.Add(v)
	}
	var leaving []string
	for _, v := range c.cfg.Validators {
		// Lower qualities, and the node's own organisation, are the operator's own choice.
		chosen := v.Quality < quality || c.IsOwn(v.ID)
		if i, _ := net.Index(v.ID); !common.Has(i) && !chosen && !c.published(v.ID) {
			leaving = append(leaving, v.ID)
		}
	}
	if leaving != nil {
		do := following(net, listed, after.Minus(net.Indexes(slices.Values(leaving))))
		all = one(do, "the top tier's set", inTurn(Removing(leaving...), adding(joining)))
	}
	return append(all, one(following(net, listed, after), "adding them", adding(joining))...)
}

// following words a change of the listed keys.
func following(net *quorum.Network, before, after quorum.NodeSet) string {
	var parts []string
	if joining := after.Minus(before); !joining.Empty() {
		parts = append(parts, "add "+prose.Brief(net, joining, 6))
	}
	if leaving := before.Minus(after); !leaving.Empty() {
		parts = append(parts, "drop "+prose.Brief(net, leaving, 6))
	}
	return "follow the top tier: " + strings.Join(parts, ", and ")
}

// newcomers makes entries for top-tier validators, at the quality that the config gives
// that tier. Each joins the home domain under which the config has its organisation.
func (c Config) newcomers(tier Tier, nodes quorum.NodeSet) (entries []cfgedit.Entry, quality quorum.Quality) {
	orgs, homes := tier.Net.Organizations(), map[int]corecfg.Validator{}
	for _, v := range c.cfg.Entries(c.doc.Selves()) {
		if i, ok := tier.Net.Index(v.ID); ok {
			homes[orgs.Of(i)] = v
			if tier.Nodes.Has(i) {
				quality = max(quality, min(v.Quality, quorum.High))
			}
		}
	}
	quality = cmp.Or(quality, quorum.High)
	for v := range nodes.All() {
		n := c.node(tier.Net.Node(v).ID)
		home, ok := homes[orgs.Of(v)]
		if !ok {
			home.HomeDomain, home.Quality = cfgedit.Plain(cmp.Or(n.HomeDomain, orgs.Group(orgs.Of(v)).Name)), quality
			homes[orgs.Of(v)] = home
		}
		if e, err := cfgedit.EntryOf(n, home.HomeDomain, home.Quality); err == nil && !c.dead(n.ID) {
			entries = append(entries, e)
		}
	}
	slices.SortFunc(entries, func(x, y cfgedit.Entry) int {
		return cmp.Or(cmp.Compare(x.Domain, y.Domain), cmp.Compare(x.Name, y.Name))
	})
	return entries, quality
}
