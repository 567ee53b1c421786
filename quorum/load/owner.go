package load

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// An Owner says whose a config is.
type Owner struct {
	// Nodes are keys, names or organisations, separated by commas. Several nodes
	// adopt the file together, and "top-tier" names that whole tier.
	Nodes string
	// File is the name of the document. It may be left out for the one document
	// that does not say whose it is.
	File string
}

// What several files without an owner are to each other.
type kinship uint8

const (
	severalNodes kinship = iota
	versions             // of one node's file
	oldAndNew            // the last is a version of an earlier one
)

// An ownership is documents while their owners are being settled.
type ownership struct {
	docs      []*format.Document
	warnings  []string
	topTier   func(*quorum.Network) (quorum.NodeSet, error)
	tierSet   *quorum.Set // that most of the top tier uses, once the file at hand is given to that tier
	tierGrows bool
}

func settle(opts Options, docs []*format.Document, kin kinship) (*ownership, error) {
	if err := needSets(docs); err != nil && (!opts.NamesSuffice || len(docs) == 0) {
		return nil, err
	}
	o := &ownership{docs: slices.Clone(docs), topTier: opts.TopTier, tierGrows: opts.TierGrows}
	anyOwn := slices.ContainsFunc(docs, func(d *format.Document) bool { return d.Self != "" })
	switch {
	case !anyOwn && len(opts.Owners) > 0:
		return nil, errors.New("--self says whose config a file is, but no input is one node's config")
	case !anyOwn && opts.Role != quorum.Unstated:
		return nil, errors.New("--role overrides what a config says of its node, but no input is one node's config")
	}
	for i, doc := range o.docs {
		o.docs[i] = doc.WithRole(opts.Role)
	}
	if err := o.assign(opts.Owners, kin); err != nil {
		return nil, err
	}
	if err := o.identify(kin); err != nil {
		return nil, err
	}
	// An owner's key may be what explains a prefix in a report, so this comes last.
	var err error
	if o.docs, err = format.Align(o.docs...); err != nil {
		return nil, err
	}
	if err := o.refuseSeveral(nil, kin); err != nil && kin != versions {
		return nil, err
	}
	if kin == oldAndNew {
		combineReports(o.docs[:len(o.docs)-1])
	} else {
		combineReports(o.docs)
	}
	return o, nil
}

// assign gives each named file its owner, and any other owner to the files that
// have none, or else to the last that is a node's own.
func (o *ownership) assign(owners []Owner, kin kinship) error {
	if len(owners) == 0 {
		return nil
	}
	aligned, err := format.Align(o.docs...)
	if err != nil {
		return err
	}
	net, err := namesOnly(aligned)
	if err != nil {
		return err
	}
	names, loose := make([][]string, len(o.docs)), []string(nil)
	for _, owner := range owners {
		if owner.File == "" {
			loose = append(loose, owner.Nodes)
		} else if i, err := o.find(owner.File); err != nil {
			return err
		} else {
			names[i] = append(names[i], owner.Nodes)
		}
	}
	if loose != nil {
		if err := o.share(loose, names, aligned, kin); err != nil {
			return err
		}
	}
	for i, doc := range o.docs {
		if names[i] == nil {
			continue
		}
		o.tierSet = nil
		ids, err := selfIDs(net, names[i], func() ([]string, error) { return o.tierFor(doc) })
		if err == nil {
			ids, err = o.withoutDropped(net, doc, ids)
		}
		if err != nil {
			return fmt.Errorf("--self: %w", err)
		}
		if self := aligned[i].Self; self != format.Unnamed && !slices.ContainsFunc(ids, func(id string) bool { return strings.HasPrefix(id, self) }) {
			o.warnings = append(o.warnings, fmt.Sprintf("%s: the file is that of %s, but --self overrides it", doc.Name, self))
		}
		o.docs[i] = doc.WithSelf(withoutPlaceholder(net, doc, ids)...)
		corecfg.OriginOf(o.docs[i]).TierSet = o.tierSet
	}
	return nil
}

// share gives the owners that name no file to the files that need one.
func (o *ownership) share(loose []string, names [][]string, aligned []*format.Document, kin kinship) error {
	rest, last := &ownership{}, -1
	for i, doc := range aligned {
		if names[i] != nil || doc.Self == "" {
			continue
		}
		if last = i; doc.Self == format.Unnamed {
			rest.docs, names[i] = append(rest.docs, doc), loose
		}
	}
	switch {
	case last < 0:
		return fmt.Errorf("--self %s: every config has its owner already", loose[0])
	case rest.docs == nil:
		names[last] = loose
	case kin == oldAndNew && aligned[len(aligned)-1].Self != format.Unnamed:
		kin = severalNodes
	}
	if kin == versions {
		return nil
	}
	return rest.refuseSeveral(loose, kin)
}

// find returns the document of this name, which must be one node's own.
func (o *ownership) find(file string) (int, error) {
	i := slices.IndexFunc(o.docs, func(d *format.Document) bool { return filepath.Clean(d.Name) == filepath.Clean(file) })
	if i < 0 {
		return 0, fmt.Errorf("--self: %s is not among the inputs", file)
	} else if o.docs[i].Self == "" {
		return 0, fmt.Errorf("--self: %s is not one node's config", file)
	}
	return i, nil
}

// refuseSeveral stops files without an owner from being laid over each other,
// which would drop all but the last. One config and one report can be one node's.
func (o *ownership) refuseSeveral(given []string, kin kinship) error {
	docs := o.docs
	if kin == oldAndNew && len(docs) > 0 {
		docs = docs[:len(docs)-1]
	}
	for _, kind := range []func(*format.Document) bool{isOwnSet, isInfo, isDump} {
		unnamed := slices.DeleteFunc(slices.Clone(docs), func(d *format.Document) bool { return d.Self != format.Unnamed || !kind(d) })
		if len(unnamed) < 2 {
			continue
		}
		flags := make([]string, len(unnamed))
		for i, doc := range unnamed {
			node := "NODE"
			if len(given) == len(unnamed) {
				node = given[i]
			}
			flags[i] = "--self " + shellWord(node+"="+doc.Name)
		}
		return fmt.Errorf("%s are the files of several nodes, so each needs its own owner: %s", fileNames(unnamed), strings.Join(flags, " "))
	}
	return nil
}

func isOwnSet(doc *format.Document) bool { return !isReport(doc) }

func shellWord(s string) string {
	if !strings.ContainsAny(s, " \t'\"$&|;<>()*?`\\") {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// ownNode returns the node whose own file a document is.
func ownNode(doc *format.Document) *quorum.Node {
	return &doc.Nodes[slices.IndexFunc(doc.Nodes, func(n quorum.Node) bool { return n.ID == doc.Self })]
}

func ownSet(doc *format.Document) *quorum.Set { return ownNode(doc).QuorumSet }

func sameSet(a, b *quorum.Set) bool {
	return a == b || a != nil && b != nil && a.Normalize().Hash() == b.Normalize().Hash()
}

// namesOnly returns a network to look names up in, even if a config is too faulty
// to analyse.
func namesOnly(docs []*format.Document) (*quorum.Network, error) {
	var plain []*format.Document
	for _, doc := range docs {
		bare := new(*doc)
		*corecfg.OriginOf(bare) = corecfg.Origin{}
		// Files that have no owner yet replace each other's set, but not its members.
		members := &format.Document{Name: doc.Name}
		if doc.Self != "" && ownSet(doc) != nil {
			for _, id := range slices.Compact(slices.Sorted(ownSet(doc).Members())) {
				members.Nodes = append(members.Nodes, quorum.Node{ID: id})
			}
		}
		plain = append(plain, bare, members)
	}
	return merge(plain)
}

// withoutPlaceholder drops the unnamed node, which an organisation's name matches
// too. It stays only where it must be a further validator of the organisation:
// the config lists all the others, and no snapshot says that those are all.
func withoutPlaceholder(net *quorum.Network, doc *format.Document, ids []string) []string {
	named := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return id == format.Unnamed })
	if slices.ContainsFunc(named, func(id string) bool {
		v, ok := net.Index(id)
		return corecfg.Of(doc) == nil || !corecfg.Of(doc).Listed(id) || ok && net.Node(v).QuorumSet != nil
	}) {
		return named
	}
	return ids
}

// selfIDs resolves names, and takes a key that no input mentions as it is.
func selfIDs(net *quorum.Network, values []string, tier func() ([]string, error)) (ids []string, err error) {
	err = splitNames(values, func(name string) error {
		// This comes first, since any node can give itself that name.
		if strings.EqualFold(name, topTierName) {
			nodes, err := tier()
			ids = append(ids, nodes...)
			return err
		}
		found, err := net.Lookup(name)
		if err == nil {
			ids = append(ids, net.IDs(found)...)
			return nil
		}
		id, keyErr := keytext.Identity(name)
		if keyErr != nil || !keytext.IsKey(id) {
			return cmp.Or(keyErr, err)
		}
		ids = append(ids, id)
		return nil
	})
	if err == nil && len(ids) == 0 {
		err = errors.New("the value is empty")
	}
	return ids, err
}
