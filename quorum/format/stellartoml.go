package format

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/internal/stellar/sep1"
	"github.com/quorate/quorate/quorum"
)

var stellarTOMLSpec = spec{
	format: StellarTOML,
	toml: func(root *value) claim {
		return claimIf(likely, hasAny(root, "DOCUMENTATION", "ACCOUNTS", "CURRENCIES", "PRINCIPALS", "OUR_VALIDATORS", "FEDERATION_SERVER") ||
			validatorHas(root, "ALIAS", "DISPLAY_NAME", "HOST") && !validatorHas(root, "NAME", "ADDRESS") ||
			fitsSEP1(root) && hasSEP1Sign(root))
	},
	readTOML: (*source).readStellarTOML,
}

// fitsSEP1 reports whether a file lists validators, and has nothing that only a config has.
func fitsSEP1(root *value) bool {
	onlyInConfig := func(v *value) bool {
		return v.Key != "VALIDATORS" && v.Key != "NETWORK_PASSPHRASE" && corecfg.IsOption(strings.ToUpper(v.Key))
	}
	return validatorHas(root, "PUBLIC_KEY") && !validatorHas(root, "NAME", "ADDRESS", "QUALITY", "HOME_DOMAIN") &&
		!slices.ContainsFunc(root.Items, onlyInConfig) &&
		!anyHistory(root, func(history string) bool { return strings.Contains(history, "{1}") })
}

// hasSEP1Sign tells such a file from a config that lacks most fields.
func hasSEP1Sign(root *value) bool {
	return hasAny(root, "VERSION", "SIGNING_KEY", "HORIZON_URL", "TRANSFER_SERVER", "WEB_AUTH_ENDPOINT") ||
		anyHistory(root, func(history string) bool { return hostOf(history) != "" })
}

func anyHistory(root *value, is func(string) bool) bool {
	return slices.ContainsFunc(root.Get("VALIDATORS").Items, func(v *value) bool { return v.Get("HISTORY") != nil && is(v.Get("HISTORY").Text) })
}

// readStellarTOML reads the validators that a domain claims under SEP-1. Each
// keeps its HOST in the field "host".
func (s *source) readStellarTOML(root *value) (*Document, *Error) {
	r, about := &treeReader{src: s}, root.Get("DOCUMENTATION")
	orgName, domain := r.text(about.Get("ORG_NAME")), hostOf(r.text(about.Get("ORG_URL")))
	if strings.HasSuffix(s.name, "/.well-known/stellar.toml") {
		domain = cmp.Or(hostOf(s.name), domain)
	}
	doc, listed := &Document{Format: StellarTOML, owner: cmp.Or(domain, orgName, s.name)}, map[string]bool{}
	doc.contacts = publishedContacts(root)
	faults := sep1.Check(root, len(s.raw))
	// Each error about an entry is also a fault, which lint lists and Merge refuses.
	readOn := s.Lenient && r.err == nil && slices.ContainsFunc(faults, func(f corecfg.Fault) bool { return f.Weight == corecfg.Fatal })
	corecfg.OriginOf(doc).Faults = faults
	add := func(at *value, key string, node quorum.Node) {
		id, err := keytext.Key(key)
		if readOn && (err != nil || listed[id]) {
			return
		}
		if r.check(at, err); listed[id] {
			r.fail(at, "node %q is listed twice", id)
		}
		listed[id] = true
		node.ID, node.HomeDomain, node.OrganizationName = r.identity(at, id), cmp.Or(node.HomeDomain, domain), orgName
		doc.Nodes = append(doc.Nodes, node)
	}
	for _, v := range r.items(root.Get("VALIDATORS"), tomltree.Array) {
		if readOn {
			r.err = nil
		}
		if key := v.Get("PUBLIC_KEY"); r.is(v, tomltree.Table) && key != nil {
			node := quorum.Node{
				Name: r.text(v.Get("DISPLAY_NAME")), Alias: r.text(v.Get("ALIAS")),
				HistoryURL: r.text(v.Get("HISTORY")), HomeDomain: r.text(v.Get("HOME_DOMAIN")), Address: r.text(v.Get("HOST")),
			}
			if node.Address != "" {
				node.Fields = map[string]string{"host": node.Address}
			}
			add(key, r.text(key), node)
		}
	}
	// Before 2019 the standard listed validators as a config does.
	keys, names := map[string]string{}, map[string]string{}
	for _, v := range r.items(root.Get("NODE_NAMES"), tomltree.Array) {
		if words := strings.Fields(r.text(v)); len(words) > 1 && keytext.IsKey(words[0]) {
			keys["$"+words[1]], names[words[0]] = words[0], words[1]
		}
	}
	for _, v := range r.items(root.Get("OUR_VALIDATORS"), tomltree.Array) {
		word, _, _ := strings.Cut(r.text(v), " ")
		if key := cmp.Or(keys[word], word); strings.HasPrefix(key, "$") {
			s.warnf("line %d: %s is not defined in NODE_NAMES", s.line(v.Line), word)
		} else if !listed[key] {
			add(v, key, quorum.Node{Alias: names[key]})
		}
	}
	if readOn {
		return doc, nil
	}
	// Lint and fix take a stellar.toml for its keys alone.
	if root.Get("QUORUM_SET") != nil && r.err == nil && !s.Lenient {
		s.publishedSet(root, doc)
	}
	if r.err == nil && len(doc.Nodes) == 0 {
		return nil, s.errorf("this stellar.toml lists no validator with a PUBLIC_KEY")
	}
	return r.finish(doc)
}

// publishedSet reads the [QUORUM_SET] that the standard had before 2019. The file does not
// say who uses it, so all its validators are taken to.
func (s *source) publishedSet(root *value, doc *Document) {
	part, line := &value{}, s.line(root.Get("QUORUM_SET").Line)
	for _, key := range []string{"NODE_NAMES", "QUORUM_SET"} {
		if v := root.Get(key); v != nil {
			part.Add(v)
		}
	}
	if valuesIn(part) > maxConfigValues {
		s.warnf("line %d: [QUORUM_SET] was not read, since it has more values than the limit of %d", line, maxConfigValues)
		return
	}
	cfg := corecfg.Parse(part, s.text)
	if i := slices.IndexFunc(cfg.Faults, func(f corecfg.Fault) bool { return f.Weight == corecfg.Fatal || f.Seedless }); i >= 0 {
		s.warnf("line %d: [QUORUM_SET] was not read, since on line %d %s", line, s.line(cfg.Faults[i].Line), cfg.Faults[i].Message.In(s.line))
		return
	}
	set := cfg.Manual.Set(Unnamed)
	if set.Size() == 0 {
		return
	}
	whose := "every validator that the file claims as its own"
	if len(doc.Nodes) == 0 {
		doc.Nodes, whose = []quorum.Node{{ID: Unnamed}}, "one node, which --self can name"
	}
	for i := range doc.Nodes {
		n := &doc.Nodes[i]
		n.QuorumSet, n.Alias = set, cmp.Or(n.Alias, cfg.Names[n.ID])
		doc.selves = append(doc.selves, n.ID)
	}
	doc.Self = doc.selves[0]
	s.warnf("line %d: a stellar.toml does not say who uses its [QUORUM_SET], so it was taken to be the set of %s; it may be out of date", line, whose)
}

// withoutPublishedSets lets a stellar.toml lend only names beside other files. Its set is
// a guess that may be years old, and must not replace one that they give.
func withoutPublishedSets(docs []*Document) []*Document {
	out := slices.Clone(docs)
	for i, doc := range docs {
		if len(docs) < 2 || doc.Format != StellarTOML || doc.Self == "" {
			continue
		}
		bare := *doc
		bare.Self, bare.selves, bare.Nodes = "", nil, nil
		for _, n := range doc.Nodes {
			if n.QuorumSet = nil; n.ID != Unnamed {
				bare.Nodes = append(bare.Nodes, n)
			}
		}
		bare.Warnings = slices.DeleteFunc(slices.Clone(doc.Warnings), func(w string) bool { return strings.Contains(w, "[QUORUM_SET]") })
		bare.Warnings = append(bare.Warnings, "[QUORUM_SET] was not used, since beside other files a stellar.toml only lends names")
		out[i] = &bare
	}
	return out
}

func hostOf(address string) string {
	u, err := url.Parse(address)
	if err != nil {
		return ""
	}
	return strings.ToLower(u.Hostname())
}
