package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/internal/corecfg"
	"github.com/quorate/quorate/internal/keytext"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// adopt applies --self to the files that do not say whose they are, or else to
// the last that does.
func adopt(cmd *cobra.Command, docs []*format.Document, values []string) error {
	own := (&input{docs: docs}).own()
	if own == nil {
		return errors.New("--self says whose config a file is, but no input is one node's config")
	}
	anyUnnamed := slices.ContainsFunc(docs, func(d *format.Document) bool { return d.Self == format.Unnamed })
	// Names are looked up even in a config that is too faulty to analyse.
	plain := make([]*format.Document, len(docs))
	for i, doc := range docs {
		bare := *doc
		corecfg.Attach(&bare, nil)
		plain[i] = &bare
	}
	net, err := merge(plain)
	if err != nil {
		return err
	}
	ids, err := selfIDs(net, values)
	if err != nil {
		return fmt.Errorf("--self: %w", err)
	}
	for i, doc := range docs {
		if doc.Self != format.Unnamed && (anyUnnamed || doc != own) {
			continue
		}
		if doc.Self != format.Unnamed && !slices.ContainsFunc(ids, func(id string) bool { return strings.HasPrefix(id, doc.Self) }) {
			warn(cmd, fmt.Sprintf("%s: the file is that of %s, but --self overrides it", doc.Name, doc.Self))
		}
		docs[i] = doc.WithSelf(withoutPlaceholder(doc, ids)...)
	}
	return nil
}

// withoutPlaceholder drops the unnamed node, which an organisation's name
// matches too, when another of the nodes can be the file's own.
func withoutPlaceholder(doc *format.Document, ids []string) []string {
	named := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return id == format.Unnamed })
	if slices.ContainsFunc(named, func(id string) bool { return corecfg.Of(doc) == nil || !corecfg.Of(doc).Listed(id) }) {
		return named
	}
	return ids
}

// selfIDs resolves names, and takes a key that no input mentions as it is.
func selfIDs(net *quorum.Network, values []string) (ids []string, err error) {
	err = splitNames(values, func(name string) error {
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

func (in *input) selves(doc *format.Document) (s quorum.NodeSet) {
	for _, id := range doc.Selves() {
		if v, ok := in.net.Index(id); ok {
			s.Add(v)
		}
	}
	return s
}

// findSelf sets in.self from the last file that is one node's own.
func (in *input) findSelf() {
	if own := in.own(); own != nil {
		in.self = in.selves(own)
	}
}

// warnOverlaid says when a later file hides the set of the config under review.
func (in *input) warnOverlaid(cmd *cobra.Command) {
	own := in.own()
	if own == nil || corecfg.Of(own) == nil {
		return
	}
	want := own.Nodes[0].QuorumSet
	for v := range in.self.All() {
		if got := in.net.Node(v).QuorumSet; got != want && got.Normalize().Hash() != want.Normalize().Hash() {
			warn(cmd, fmt.Sprintf("a later file replaces the quorum set that %s gives %s; to judge the config, give it last", own.Name, in.net.Label(v)))
			return
		}
	}
}

// warnUnnamed says where not knowing a file's own node changes the answer.
func (in *input) warnUnnamed(cmd *cobra.Command) {
	var unnamed []string
	for _, doc := range in.docs {
		if doc.Self == format.Unnamed {
			unnamed = append(unnamed, doc.Name)
		} else if doc.Generated && corecfg.Of(doc).Domains[corecfg.Of(doc).HomeDomain].Line > 0 && corecfg.Of(doc).AddsSelf() && corecfg.Of(doc).Listed(doc.Self) {
			warn(cmd, doc.Name+": the node is also in [[VALIDATORS]], which stellar-core refuses; it was counted once")
		}
	}
	v, ok := in.net.Index(format.Unnamed)
	if !ok || len(unnamed) == 0 || in.net.Node(v).QuorumSet == nil {
		return
	}
	last := unnamed[len(unnamed)-1]
	members := slices.Collect(in.net.Node(v).QuorumSet.Members())
	switch {
	case len(unnamed) > 1:
		warn(cmd, strings.Join(unnamed, ", ")+" do not say whose they are, so they count as one node, with the set of the last")
	case !in.onlyOwnSet():
		warn(cmd, last+" does not say whose it is, so it was added as a new node, self. If the network already has that node, name it with --self"+in.likelySelf(v, members))
	case cmd.Name() == "show" && slices.Contains(members, format.Unnamed):
		warn(cmd, last+": the node is in its own quorum set, so the hash is not the real one until --self gives its key")
	}
}

// likelySelf suggests the validator of the same organisation that the config
// does not list.
func (in *input) likelySelf(v int, members []string) string {
	orgs := in.net.Organizations()
	var others []int
	for _, u := range orgs.Group(orgs.Of(v)).Nodes {
		if n := in.net.Node(u); u != v && n.QuorumSet != nil && !slices.Contains(members, n.ID) {
			others = append(others, u)
		}
	}
	if len(others) != 1 {
		return ""
	}
	return fmt.Sprintf(" (is it %q?)", in.net.Label(others[0]))
}
