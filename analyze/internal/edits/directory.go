package edits

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// A Directory is what snapshots and stellar.toml files say of validators. A node's own
// config or report is no part of it, since that is one node's view.
type Directory struct {
	ctx  context.Context
	docs []*format.Document
	now  time.Time
	net  *quorum.Network
	tier *quorum.Set // see TierLists
}

// NewDirectory returns what some documents say, at a time that may be zero.
func NewDirectory(ctx context.Context, docs []*format.Document, now time.Time) *Directory {
	return &Directory{ctx: ctx, docs: docs, now: now}
}

func (d *Directory) network() *quorum.Network {
	if d.net != nil {
		return d.net
	}
	others := slices.DeleteFunc(slices.Clone(d.docs), func(doc *format.Document) bool { return doc.Self != "" })
	var err error
	if d.net, err = format.Merge(others...); err != nil {
		d.net, _ = quorum.New(nil) // files that do not merge lend nothing
	}
	return d.net
}

// node returns what is known of a key, which may be nothing.
func (d *Directory) node(id string) *quorum.Node {
	if v, ok := d.network().Index(id); ok {
		return d.net.Node(v)
	}
	return &quorum.Node{ID: id}
}

// IsSnapshot reports whether a document claims to list a network.
func IsSnapshot(doc *format.Document) bool { return doc.Kind() == format.KindSnapshot }

func (d *Directory) hasSnapshot() bool { return slices.ContainsFunc(d.docs, IsSnapshot) }

// published reports whether a stellar.toml claims a key.
func (d *Directory) published(id string) bool {
	return slices.ContainsFunc(d.docs, func(doc *format.Document) bool { return lists(doc, id) })
}

// dead reports whether a snapshot lacks a key or has it as not validating. A key that
// its owner publishes is newer than the snapshot, or will be back.
func (d *Directory) dead(id string) bool {
	n := d.node(id)
	return d.hasSnapshot() && !d.published(id) && (n.Status == quorum.NotValidating || isAbsent(n))
}

func isAbsent(n *quorum.Node) bool { return n.Status == quorum.Unreported && n.QuorumSet == nil }

// asOf words the age of the evidence that a key is dead.
func (d *Directory) asOf() string {
	for _, doc := range d.docs {
		if IsSnapshot(doc) && !doc.Date.IsZero() {
			return "the snapshot of " + doc.Date.UTC().Format(time.DateOnly)
		}
	}
	return "the snapshot"
}

// successor returns the one running validator that has taken over the address or the
// name of a config's entry, and which of the two. Anyone can claim either, so it must
// not be of another home domain.
func (d *Directory) successor(old corecfg.Validator, listed func(id string) bool) (n *quorum.Node, by string) {
	was := d.node(old.ID)
	domain := spelling.Domain(cmp.Or(old.HomeDomain, was.HomeDomain))
	address, name := BareHost(cmp.Or(old.Address, was.Address)), cmp.Or(old.Name, was.Name)
	for _, by = range []string{"address", "name"} {
		heirs := d.network().Select(func(n *quorum.Node) bool {
			same := address != "" && BareHost(n.Address) == address
			if by == "name" {
				same = name != "" && (strings.EqualFold(n.Name, name) || strings.EqualFold(n.Alias, name))
			}
			ours := domain == "" || spelling.Domain(n.HomeDomain) == domain || n.HomeDomain == "" && by == "address"
			return same && ours && !listed(n.ID) && !d.dead(n.ID)
		})
		if heirs.Len() == 1 {
			return d.net.Node(heirs.First()), by
		}
	}
	return nil, ""
}

// BareHost drops the default peer port.
func BareHost(address string) string { return strings.TrimSuffix(strings.ToLower(address), ":11625") }
