package format

import (
	"cmp"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

var coreConfigSpec = spec{
	format: CoreConfig, aliases: []string{"cfg", "stellar-core-cfg", "quorum-set"},
	toml: func(root *value) claim {
		if hasAny(root, "HOME_DOMAINS", "NODE_SEED", "NODE_IS_VALIDATOR") || validatorHas(root, "QUALITY") {
			return likely
		}
		return claimIf(possible, slices.ContainsFunc(root.Items, func(v *value) bool { return corecfg.IsOption(strings.ToUpper(v.Key)) }))
	},
	readTOML: (*source).readConfig, writeSet: (*writer).stanza,
}

func (s *source) readConfig(root *value) (*Document, *Error) {
	// A list of bare keys fits both formats, so only the file's name can tell.
	if s.Format == Auto && strings.HasSuffix(s.name, "stellar.toml") && fitsSEP1(root) {
		return s.readStellarTOML(root)
	}
	if valuesIn(root) > maxConfigValues {
		return nil, s.errorf("the config has more values than the limit of %d", maxConfigValues)
	}
	cfg := corecfg.Parse(root, s.text)
	cfg.CheckBytes(s.raw, s.marked)
	if s.frame != nil {
		cfg.AddSlips(root, s.frame.Slips)
	}
	doc := &Document{Name: s.name, Format: CoreConfig, NetworkID: networkID(cfg.Passphrase)}
	*corecfg.OriginOf(doc) = corecfg.Origin{Config: cfg, Frame: s.frame}
	doc.adoptConfig([]string{cmp.Or(cfg.SeedKey, Unnamed)})
	if err := doc.unreadable(); err != nil && !s.Lenient {
		return nil, err
	}
	for _, f := range slices.Concat(cfg.Faults, cfg.Conflicts(true)) {
		if f.Assumed || (f.Weight == corecfg.Doubt || f.Weight == corecfg.Refusal) && !f.Aside && !f.Seedless {
			s.warnf("line %d: %s; %s", s.line(f.Line), f.Message.In(s.line), f.Fix)
		}
	}
	if keys := slices.Sorted(doc.Nodes[0].QuorumSet.Members()); len(slices.Compact(keys)) < len(keys) {
		s.warnf("a key is in the quorum set twice, and counts twice; stellar-core refuses that")
	}
	if line := cfg.Lines["NODE_IS_VALIDATOR"]; line > 0 && cfg.Role == quorum.Unstated {
		s.warnf("line %d: NODE_IS_VALIDATOR is neither true nor false, so the node keeps its role, or else is a validator; "+
			"--role says which it is", s.line(line))
	}
	if _, ok := cfg.Domains[cfg.HomeDomain]; doc.Generated && cfg.AddsSelf() && !ok {
		s.warnf("NODE_HOME_DOMAIN is unset or not in [[HOME_DOMAINS]], so the node was left out of its own quorum set")
	}
	return doc, nil
}

func valuesIn(v *value) int {
	n := 1
	for _, item := range v.Items {
		n += valuesIn(item)
	}
	return n
}

// unreadable returns the first fault that hides a config's quorum set, or a validator of a stellar.toml.
func (d *Document) unreadable() *Error {
	origin := corecfg.OriginOf(d)
	cfg, faults := origin.Config, origin.Faults
	if cfg != nil {
		faults = cfg.Faults
	}
	for _, f := range faults {
		if f.Weight == corecfg.Fatal {
			return &Error{d.Name, f.Line, f.Column, f.Message.In(origin.Frame.Line) + "; " + f.Fix}
		}
	}
	if cfg != nil && d.Nodes[0].QuorumSet.Size() == 0 {
		return &Error{File: d.Name, Cause: "the config has no quorum set: neither [[VALIDATORS]] nor [QUORUM_SET] lists a key"}
	}
	return nil
}

// adoptConfig lists the nodes that run the config, then the others in its set.
func (d *Document) adoptConfig(selves []string) {
	cfg := corecfg.Of(d)
	set, known := cfg.QuorumSet(selves), map[string]quorum.Node{}
	for _, v := range cfg.Entries(selves) {
		known[v.ID] = v.Node
	}
	d.Self, d.selves, d.Nodes, d.Generated = selves[0], selves, nil, cfg.Manual == nil
	listed := map[string]bool{}
	for i, id := range slices.AppendSeq(slices.Clone(selves), set.Members()) {
		if listed[id] {
			continue
		}
		listed[id] = true
		node := known[id]
		node.ID, node.Name = id, cmp.Or(node.Name, cfg.Names[id])
		if i < len(selves) {
			node.QuorumSet, node.HomeDomain, node.Role = set, cmp.Or(node.HomeDomain, cfg.HomeDomain), cfg.Role
		}
		if i == 0 {
			node.HistoryURL = cmp.Or(node.HistoryURL, cfg.OwnArchive)
		}
		d.Nodes = append(d.Nodes, node)
	}
}

// Selves returns the nodes whose own file this is. Self is the first.
func (d *Document) Selves() []string {
	if d.selves == nil && d.Self != "" {
		return []string{d.Self}
	}
	return slices.Clone(d.selves)
}

// WithSelf returns one node's file as it reads when the given nodes all adopt
// it. In a generated set they join the validators that are listed. Any other
// document is returned as it is.
func (d *Document) WithSelf(ids ...string) *Document {
	if d.Self == "" || len(ids) == 0 {
		return d
	}
	out := *d
	selves := slices.Compact(slices.Sorted(slices.Values(ids)))
	// The file is written from the view of the one that it does not list.
	own := slices.Index(selves, d.Self)
	if own < 0 && corecfg.Of(d) != nil {
		own = slices.IndexFunc(selves, func(id string) bool { return !corecfg.Of(d).Listed(id) })
	}
	if own > 0 {
		selves[0], selves[own] = selves[own], selves[0]
	}
	if corecfg.Of(d) != nil {
		out.adoptConfig(selves)
		return &out
	}
	was := d.Nodes[slices.IndexFunc(d.Nodes, func(n quorum.Node) bool { return n.ID == d.Self })]
	set := was.QuorumSet
	if set != nil {
		set = renameSet(set, map[string]string{d.Self: selves[0]})
	}
	out.Self, out.selves = selves[0], selves
	out.Nodes = slices.DeleteFunc(slices.Clone(d.Nodes), func(n quorum.Node) bool { return n.ID == d.Self && !slices.Contains(selves, n.ID) })
	for _, id := range selves {
		i := slices.IndexFunc(out.Nodes, func(n quorum.Node) bool { return n.ID == id })
		if i < 0 {
			i, out.Nodes = len(out.Nodes), append(out.Nodes, quorum.Node{ID: id})
		}
		if out.Nodes[i].QuorumSet, out.Nodes[i].Role = set, was.Role; id == selves[0] {
			out.Nodes[i].Report = renameReport(was.Report, func(id string) string { return map[string]string{d.Self: selves[0]}[id] })
		}
	}
	// In a file that holds other nodes' sets too, those name the node as well.
	if selves[0] != d.Self {
		for i, n := range out.Nodes {
			if n.QuorumSet != nil && !slices.Contains(selves, n.ID) && d.abbreviated && !keytext.IsKey(d.Self) {
				out.Nodes[i].QuorumSet = renameSet(n.QuorumSet, map[string]string{d.Self: selves[0]})
			}
		}
	}
	return &out
}

// WithRole returns one node's file as it would read if it gave that node this
// role. Any other document is returned as it is.
func (d *Document) WithRole(role quorum.Role) *Document {
	if d.Self == "" || role == quorum.Unstated {
		return d
	}
	out := *d
	if corecfg.Of(d) != nil {
		cfg := *corecfg.Of(d)
		cfg.Role, cfg.IsValidator = role, role == quorum.Validator
		corecfg.OriginOf(&out).Config = &cfg
		out.adoptConfig(d.Selves())
		return &out
	}
	out.Nodes = slices.Clone(d.Nodes)
	for i, n := range out.Nodes {
		if slices.Contains(d.Selves(), n.ID) {
			out.Nodes[i].Role = role
		}
	}
	return &out
}
