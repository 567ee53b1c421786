package format

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

var nativeSpec = spec{
	format: Native, aliases: []string{"toml"},
	toml: func(root *value) claim {
		return claimIf(sure, root.Find("quorate") != nil || root.Find("nodes") != nil || root.Find("sets") != nil)
	},
	readTOML: (*source).readNative, write: (*writer).native,
}

const nativeVersion = 1

// A textField is a node's attribute under its name in the native format.
type textField struct {
	key   string
	value *string
}

func textFields(n *quorum.Node) []textField {
	return []textField{
		{"name", &n.Name}, {"alias", &n.Alias}, {"org", &n.OrganizationID}, {"org_name", &n.OrganizationName},
		{"domain", &n.HomeDomain}, {"country", &n.Country}, {"country_code", &n.CountryCode},
		{"isp", &n.ISP}, {"address", &n.Address}, {"history", &n.HistoryURL}, {"hash", &n.AdvertisedHash},
	}
}

type nativeReader struct {
	treeReader
	definitions *value
	sets        map[*value]*namedSet
	nodes       map[string]string // a table's name or a node's identity, to the identity
}

func (s *source) readNative(root *value) (*Document, *Error) {
	r := &nativeReader{treeReader: treeReader{src: s}, definitions: root.Find("sets"), sets: map[*value]*namedSet{}, nodes: map[string]string{}}
	switch version := root.Find("quorate"); {
	case version == nil:
		r.fail(root, "the first line must give the format's version: quorate = %d", nativeVersion)
	case r.count(version) != nativeVersion:
		r.fail(version, "this is version %d of the format, and this program reads version %d", version.Int, nativeVersion)
	}
	r.only(root, "quorate", "self", "date", "network_id", "sets", "nodes")
	doc, tables := &Document{Format: Native, unplaced: true, named: map[string]bool{}}, r.items(root.Find("nodes"), tomltree.Table)
	corecfg.OriginOf(doc).WholeNetwork = true
	doc.Date, doc.NetworkID = r.date(root.Find("date")), r.text(root.Find("network_id"))
	for _, table := range tables {
		n := r.node(table)
		doc.Nodes = append(doc.Nodes, n)
		doc.named[n.ID] = table.Find("key") == nil && !keytext.IsKey(n.ID)
	}
	for _, set := range r.items(r.definitions, tomltree.Table) {
		if r.nodes[set.Key] != "" {
			r.fail(set, "%q names both a node and a set", set.Key)
		}
		r.set(set, 1)
	}
	for i, table := range tables {
		if trusts := table.Find("trusts"); trusts != nil && r.err == nil {
			var err error
			doc.Nodes[i].QuorumSet, err = s.whole(r.trusted(trusts))
			if r.check(trusts, err); doc.Nodes[i].QuorumSet == nil {
				s.emptySets = true
				s.warnf("line %d: this set has no members, so the node's quorum set was taken to be unknown", s.line(trusts.Line))
			}
		}
	}
	if self := root.Find("self"); self != nil {
		if doc.Self = r.nodes[r.text(self)]; doc.Self == "" {
			r.fail(self, "self names no node under [nodes]")
		}
	}
	return r.finish(doc)
}

func (r *nativeReader) date(v *value) time.Time {
	if v == nil {
		return time.Time{}
	}
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if date, err := time.Parse(layout, v.Text); err == nil {
			return date
		}
	}
	r.fail(v, `date must be in quotes, as "2025-11-13" or "2025-11-13T08:00:00Z"`)
	return time.Time{}
}

func (r *nativeReader) node(table *value) (n quorum.Node) {
	r.only(table, "key", "trusts", "name", "alias", "org", "org_name", "domain", "country", "country_code", "isp", "address", "history", "hash",
		"quality", "validating", "role", "exact", "fields")
	if key := table.Find("key"); key != nil {
		n.ID, n.Name = r.identity(key, r.text(key)), table.Key
	} else {
		n.ID = r.identity(table, table.Key)
	}
	for _, name := range []string{table.Key, n.ID} {
		if r.nodes[name] != "" {
			r.fail(table, "%q is already the name or key of another node", name)
		}
	}
	r.nodes[table.Key], r.nodes[n.ID] = n.ID, n.ID
	for _, field := range textFields(&n) {
		*field.value = cmp.Or(r.text(table.Find(field.key)), *field.value)
	}
	if v := table.Find("quality"); v != nil {
		var ok bool
		if n.Quality, ok = corecfg.ParseQuality(r.text(v)); !ok {
			r.fail(v, "quality is not CRITICAL, HIGH, MEDIUM or LOW")
		}
	}
	if v := table.Find("validating"); r.is(v, tomltree.Bool) {
		if n.Status = quorum.NotValidating; v.Int == 1 {
			n.Status = quorum.Validating
		}
	}
	if v := table.Find("role"); v != nil {
		roles := map[string]quorum.Role{"validator": quorum.Validator, "watcher": quorum.Watcher}
		if n.Role = roles[strings.ToLower(r.text(v))]; n.Role == quorum.Unstated {
			r.fail(v, `role is not "validator" or "watcher"`)
		}
	}
	for _, v := range r.items(table.Find("exact"), tomltree.Array) {
		if n.Exact = append(n.Exact, strings.ToLower(r.text(v))); !mayBeExact(n.Exact[len(n.Exact)-1]) {
			r.fail(v, `exact may list "org", "country" and "isp"`)
		}
	}
	for _, v := range r.items(table.Find("fields"), tomltree.Table) {
		setField(&n, v.Key, r.text(v))
	}
	return n
}

func (r *nativeReader) trusted(v *value) *namedSet {
	if v.Kind != tomltree.String {
		return r.set(v, 1)
	}
	set := r.definitions.Get(r.text(v))
	if set == nil {
		r.fail(v, "there is no set %q under [sets]", v.Text)
	}
	return r.set(set, 1)
}

func (r *nativeReader) set(table *value, level int) *namedSet {
	if !r.is(table, tomltree.Table) {
		return &namedSet{}
	}
	set := cmp.Or(r.sets[table], &namedSet{})
	if r.sets[table] = set; set.done {
		return set
	}
	r.check(table, set.start(table.Key, level))
	r.only(table, "threshold", "members")
	for _, m := range r.items(r.need(table, "members"), tomltree.Array) {
		inner := m
		if m.Kind != tomltree.Table {
			inner = r.definitions.Get(r.text(m))
		}
		if inner != nil {
			r.check(m, set.addSet(r.set(inner, level+1)))
		} else {
			set.addNode(r.member(m))
		}
	}
	set.set.Threshold, set.done = r.threshold(r.need(table, "threshold"), set.set.Size()), true
	if t, n := set.set.Threshold, set.set.Size(); t > n {
		r.src.warnf("line %d: this set needs %d of %d members, so it is never satisfied", r.src.line(table.Line), t, n)
	}
	return set
}

// member takes an undeclared name only if it is a key, whose checksum rules
// out a slip.
func (r *nativeReader) member(v *value) string {
	name := r.text(v)
	if id := r.nodes[name]; id != "" {
		return id
	}
	id := r.identity(v, name)
	if !keytext.IsKey(id) {
		r.fail(v, "%q is neither under [nodes] nor under [sets]", name)
	}
	return id
}

func (r *nativeReader) threshold(v *value, n int) int {
	if v == nil || v.Kind != tomltree.String {
		return r.count(v)
	}
	text := strings.ToLower(r.text(v))
	digits, isPercent := strings.CutSuffix(text, "%")
	switch percent, _ := strconv.Atoi(strings.TrimSpace(digits)); {
	case text == "all":
		return n
	case text == "majority":
		return corecfg.Majority(n)
	case text == "byzantine":
		return corecfg.Byzantine(n)
	case isPercent && percent >= 1 && percent <= 100:
		return corecfg.Threshold(n, percent)
	}
	r.fail(v, `threshold must be a number without quotes, "majority", "byzantine", "all" or a percentage such as "67%%"`)
	return 0
}
