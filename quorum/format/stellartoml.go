package format

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/quorum"
)

var stellarTOMLSpec = spec{
	format: StellarTOML,
	toml: func(root *value) claim {
		return claimIf(likely, hasAny(root, "DOCUMENTATION", "ACCOUNTS", "CURRENCIES", "PRINCIPALS", "OUR_VALIDATORS", "FEDERATION_SERVER") ||
			validatorHas(root, "ALIAS", "DISPLAY_NAME", "HOST") && !validatorHas(root, "NAME", "ADDRESS"))
	},
	readTOML: (*source).readStellarTOML,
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
	add := func(at *value, key string, node quorum.Node) {
		id, err := keytext.Key(key)
		if r.check(at, err); listed[id] {
			r.fail(at, "node %q is listed twice", id)
		}
		listed[id] = true
		node.ID, node.HomeDomain, node.OrganizationName = r.identity(at, id), cmp.Or(node.HomeDomain, domain), orgName
		doc.Nodes = append(doc.Nodes, node)
	}
	for _, v := range r.items(root.Get("VALIDATORS"), tomltree.Array) {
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
			s.warnf("line %d: %s is not defined in NODE_NAMES", v.Line, word)
		} else if !listed[key] {
			add(v, key, quorum.Node{Alias: names[key]})
		}
	}
	if set := root.Get("QUORUM_SET"); set != nil {
		s.warnf("line %d: [QUORUM_SET] was not read, since a stellar.toml does not say which node uses it", set.Line)
	}
	if r.err == nil && len(doc.Nodes) == 0 {
		return nil, s.errorf("this stellar.toml lists no validator with a PUBLIC_KEY")
	}
	return r.finish(doc)
}

func hostOf(address string) string {
	u, err := url.Parse(address)
	if err != nil {
		return ""
	}
	return strings.ToLower(u.Hostname())
}
