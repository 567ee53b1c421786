package audit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// ownConfig returns the operator's file if it is a config, or else nil.
func (a *auditor) ownConfig() *format.Document {
	if doc := a.ownDocument(); doc != nil && corecfg.Of(doc) != nil {
		return doc
	}
	return nil
}

// placeOf is the file and the first line on which the operator's config lists any of
// some nodes, or else on which its quorum set starts.
func (a *auditor) placeOf(nodes quorum.NodeSet) (file string, line int) {
	doc := a.ownConfig()
	if doc == nil {
		return "", 0
	}
	for _, v := range namedEntries(doc) {
		if i, ok := a.net.Index(v.ID); ok && nodes.Has(i) && (line == 0 || v.Line < line) {
			line = v.Line
		}
	}
	if cfg := corecfg.Of(doc); cfg.Manual != nil {
		return doc.Name, cmp.Or(line, cfg.Manual.Line)
	}
	return doc.Name, cmp.Or(line, corecfg.Of(doc).Lines["VALIDATORS"])
}

// stepping gives a finding on the operator's node the option of a threshold that is
// higher or lower by one.
func (a *auditor) stepping(found []Finding, by int) []Finding {
	return mendable(found, "", onManual(a.ownConfig(), func(m manual) []option { return m.stepping(by) }))
}

// deadOptions follow the keys that were rotated and drop the other dead ones: all of
// them, or else those of one organisation.
func (a *auditor) deadOptions(lost quorum.NodeSet) func(*directory) []option {
	return func(known *directory) (options []option) {
		doc := a.ownConfig()
		var old []corecfg.Validator
		var heirs []*quorum.Node
		var by []string
		var gone quorum.NodeSet
		taken := func(id string) bool {
			return corecfg.Of(doc).Listed(id) || slices.Contains(doc.Selves(), id) || slices.ContainsFunc(heirs, func(n *quorum.Node) bool { return n.ID == id })
		}
		for _, entry := range namedEntries(doc) {
			if v, ok := a.net.Index(entry.ID); !ok || !lost.Has(v) || !known.dead(entry.ID) {
				continue
			} else if heir, same := known.successor(entry, taken); heir != nil {
				old, heirs, by = append(old, entry), append(heirs, heir), append(by, same)
			} else if !known.mayBeNewer(entry.ID) {
				gone.Add(v)
			}
		}
		var rotation option
		if old != nil {
			rotation = rotating(old, heirs, by)
		}
		drops := a.dropping(known, doc, gone)
		for _, drop := range drops {
			if old != nil {
				options = append(options, option{drop.do + "; also " + rotation.do, drop.goal, func(d *cfgedit.Draft) { drop.edit(d); rotation.edit(d) }})
			}
		}
		if old != nil {
			options = append(options, rotation)
		}
		options = append(options, drops...)
		if orgs := a.net.Organizations(); len(orgs.Touched(gone)) > 1 {
			for _, i := range orgs.Touched(gone) {
				options = append(options, a.dropping(known, doc, quorum.NewNodeSet(orgs.Group(i).Nodes...).Intersect(gone))...)
			}
		}
		return options
	}
}

// dropping deletes keys. A manual set keeps its percentages, or else its kind of threshold.
func (a *auditor) dropping(known *directory, doc *format.Document, gone quorum.NodeSet) []option {
	if gone.Empty() {
		return nil
	}
	ids := a.net.IDs(gone)
	goal := "dropping " + prose.Brief(a.net, gone, 3)
	do := fmt.Sprintf("drop %s, unless %s newer than %s", prose.Brief(a.net, gone, 6), map[bool]string{true: "its key is", false: "their keys are"}[len(ids) == 1], known.asOf())
	if corecfg.Of(doc).Manual == nil {
		return []option{{do, goal, func(d *cfgedit.Draft) {
			for _, id := range ids {
				d.RemoveValidator(id)
			}
		}}}
	}
	return onManual(doc, func(m manual) (options []option) {
		drop := func(id string) bool { return slices.Contains(ids, id) }
		kept, customary := pruned(m.set, m.cfg.Manual, drop, 0), pruned(m.set, nil, drop, 0)
		if kept.Hash() != customary.Hash() {
			options = append(options, m.reshape(do+"; also set THRESHOLD_PERCENT to suit the entries that are left", goal, customary))
		}
		return append(options, m.reshape(do, goal, kept))
	})(known)
}

// followOptions take up the top tier's set: its newcomers and its departures, or else the
// newcomers alone.
func (a *auditor) followOptions(known *directory) (options []option) {
	doc := a.ownConfig()
	common, listed := a.net.Indexes(a.CommonSet.Members()), a.net.Indexes(ownSet(doc).Members())
	// A config with a published key that the snapshot lacks is the newer of the two.
	if !known.hasSnapshot() || slices.ContainsFunc(a.net.IDs(listed.Intersect(a.absent())), known.published) {
		return nil
	}
	// One that trusts nobody in the tier is a test's, or of another network.
	if listed.Intersect(common).Minus(a.selves()).Empty() {
		return nil
	}
	words := func(after quorum.NodeSet) string {
		var parts []string
		if joining := after.Minus(listed); !joining.Empty() {
			parts = append(parts, "add "+prose.Brief(a.net, joining, 6))
		}
		if leaving := listed.Minus(after); !leaving.Empty() {
			parts = append(parts, "drop "+prose.Brief(a.net, leaving, 6))
		}
		return "follow the top tier: " + strings.Join(parts, ", and ")
	}
	if corecfg.Of(doc).Manual != nil {
		return onManual(doc, func(m manual) []option {
			// The operator's own keys may stand above the table that has the top tier.
			var holder []int
			for _, path := range paths(m.set) {
				if level := levelAt(m.set, path); len(level.InnerSets) > 0 && listed.Intersect(common).SubsetOf(a.net.Indexes(level.Members())) {
					holder = path
				}
			}
			target := m.set.Clone()
			*levelAt(target, holder) = *a.CommonSet.Clone()
			return []option{m.reshape(words(a.net.Indexes(target.Members())), "the top tier's set", target)}
		})(known)
	}
	joining, tier := a.newcomers(known, doc, common.Minus(listed).Minus(a.selves()))
	if joining == nil {
		return nil
	}
	after := listed.Clone()
	for _, e := range joining {
		after = after.Union(a.net.Indexes(slices.Values([]string{e.Key})))
	}
	join := func(d *cfgedit.Draft) {
		for _, e := range joining {
			d.AddValidator(e)
		}
	}
	// Lower qualities, and the node's own organisation, are the operator's own choice.
	var leaving []string
	for _, v := range corecfg.Of(doc).Validators {
		if i, _ := a.net.Index(v.ID); !common.Has(i) && v.Quality >= tier && v.HomeDomain != corecfg.Of(doc).HomeDomain && !known.published(v.ID) && !known.mayBeNewer(v.ID) {
			leaving = append(leaving, v.ID)
		}
	}
	if leaving != nil {
		options = append(options, option{words(after.Minus(a.net.Indexes(slices.Values(leaving)))), "the top tier's set", func(d *cfgedit.Draft) {
			for _, id := range leaving {
				d.RemoveValidator(id)
			}
			join(d)
		}})
	}
	return append(options, option{words(after), "adding them", join})
}

// newcomers makes entries for top-tier validators, at the quality that the config gives
// that tier. Each joins the home domain under which the config has its organisation.
func (a *auditor) newcomers(known *directory, doc *format.Document, nodes quorum.NodeSet) (entries []cfgedit.Entry, tier quorum.Quality) {
	orgs, homes := a.net.Organizations(), map[int]corecfg.Validator{}
	for _, v := range corecfg.Of(doc).Entries(doc.Selves()) {
		if i, ok := a.net.Index(v.ID); ok {
			if homes[orgs.Of(i)] = v; a.TopTier.Has(i) {
				tier = max(tier, min(v.Quality, quorum.High))
			}
		}
	}
	tier = cmp.Or(tier, quorum.High)
	for v := range nodes.All() {
		n := known.node(a.net.Node(v).ID)
		home, ok := homes[orgs.Of(v)]
		if !ok {
			home.HomeDomain, home.Quality = cfgedit.Plain(cmp.Or(n.HomeDomain, orgs.Group(orgs.Of(v)).Name)), tier
			homes[orgs.Of(v)] = home
		}
		if e, err := cfgedit.EntryOf(n, home.HomeDomain, home.Quality); err == nil && !known.dead(n.ID) {
			entries = append(entries, e)
		}
	}
	slices.SortFunc(entries, func(x, y cfgedit.Entry) int {
		return cmp.Or(cmp.Compare(x.Domain, y.Domain), cmp.Compare(x.Name, y.Name))
	})
	return entries, tier
}

// repairOptions make the operator's part of a repair.
func (a *auditor) repairOptions(m manual) []option {
	repair := a.Repair
	if a.brief {
		repair = a.repair(a.Intersection)
	}
	if repair == nil || a.self < 0 || (meanings{}).same(repair.Network.Node(a.self).QuorumSet, m.set) {
		return nil
	}
	target := repair.Network.Node(a.self).QuorumSet
	var parts []string
	for _, path := range paths(m.set) {
		for _, o := range m.needing(path, levelAt(target, path).Threshold) {
			parts = append(parts, o.do)
		}
	}
	return []option{m.reshape(strings.Join(parts, "; also "), "this config's part of that alone", target)}
}
