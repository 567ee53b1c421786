// Package load turns files into the network that is analysed. It settles whose
// each config is and what role that node has, lays the files over each other, and
// makes an assumption about the nodes whose quorum set is unknown.
//
// The quorate command gets every network from here, so a program that does the
// same gets the same answers.
package load

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/quorate/quorate/internal/base/filearg"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// Options say what the files do not. The zero value is the command's default.
type Options struct {
	// Owners say whose the configs are. Several configs are several nodes.
	Owners []Owner
	// Role overrides what each node's own file says of that node.
	Role quorum.Role
	// Unknown is the assumption about nodes whose quorum set is not known. If it is
	// nil they are offline, unless nodes' own files are all there is. Then they
	// mirror the validators' files or, beside watchers alone, form a tier.
	Unknown *quorum.Unknown
	// From keeps only what the nodes of this name transitively trust.
	From string
	// NamesSuffice accepts input without any quorum set, of which no question can
	// be asked.
	NamesSuffice bool
	// OrganizationSuffices accepts an owner that is an organisation, though no input is one node's own.
	OrganizationSuffices bool
	// NoAlarms leaves a node's own alarms out of the warnings, for a caller that explains them.
	NoAlarms bool
	// TopTier finds the nodes of the owner "top-tier" in a snapshot. It can take long,
	// so the caller runs it, as a rule by calling analyze.TopTier.
	TopTier func(*quorum.Network) (quorum.NodeSet, error)
	// TierGrows has "top-tier" take in the validators that its file lists, as a plan does.
	TierGrows bool
}

// A Situation is a network, and what was assumed to get it.
type Situation struct {
	Network   *quorum.Network
	Documents []*format.Document // with their owners and roles settled

	// Self are the nodes of the last file that is one node's own.
	Self    quorum.NodeSet
	Unknown quorum.Unknown
	From    string
	// Organization has the keys of the organisation that was named as the owner, if one was.
	Organization []string

	// Date is when the oldest snapshot was taken, or zero if no file says.
	Date time.Time
	// NetworkID is that of the last document that has one.
	NetworkID string
	// Warnings say what was assumed or passed over. Show them with any answer.
	Warnings []string
}

// Files reads files, later ones over earlier ones, and resolves them. FILE#NAME chooses
// among the configs in one file.
func Files(opts Options, paths ...string) (*Situation, error) {
	docs := make([]*format.Document, len(paths))
	for i, path := range paths {
		path, part := filearg.Split(path)
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		docs[i], err = format.Read(path, file, format.Options{Part: part, ReportsSuffice: len(paths) > 1})
		if err = errors.Join(err, file.Close()); err != nil {
			return nil, err
		}
	}
	return Resolve(opts, docs...)
}

// Resolve makes one situation of documents, later ones over earlier ones.
func Resolve(opts Options, docs ...*format.Document) (*Situation, error) {
	owners := opts.Owners
	unowned := opts.OrganizationSuffices && len(owners) == 1 && owners[0].File == "" && (&Situation{Documents: docs}).Own() == nil
	if unowned {
		opts.Owners = nil
	}
	o, err := settle(opts, docs, severalNodes)
	if err != nil {
		return nil, err
	}
	s, err := merged(o.docs, opts.From)
	if err != nil {
		return nil, err
	}
	if s.Organization = organizationOf(s.Network, owners); unowned && s.Organization == nil {
		if _, err := s.Nodes(owners[0].Nodes); err != nil && !strings.EqualFold(owners[0].Nodes, topTierName) {
			return nil, fmt.Errorf("--self: %w", err)
		}
		return nil, errors.New("no input is one node's config, so --self must name an organisation; --node names one node")
	}
	s.Warnings = slices.Concat(o.warnings, documentWarnings(o.docs), s.ownerWarnings(), s.networkWarnings(), s.reportWarnings(!opts.NoAlarms))
	if err := s.assume(opts.Unknown, s); err != nil {
		return nil, err
	}
	if opts.From == "" {
		return s, nil
	}
	from, err := s.Nodes(opts.From)
	if err != nil {
		return nil, fmt.Errorf("--from: %w", err)
	}
	s.keep(s.Network.Trusted(from))
	return s, nil
}

// Separately settles the owner and role of documents that are each judged by
// itself, as lint does. One owner may then have several of them.
func Separately(opts Options, docs ...*format.Document) (settled []*format.Document, warnings []string, err error) {
	o, err := settle(opts, docs, versions)
	if err != nil {
		return nil, nil, err
	}
	// A config's own warnings are findings of lint.
	others := slices.Clone(o.docs)
	for i, doc := range others {
		if corecfg.Of(doc) != nil {
			others[i] = &format.Document{Name: doc.Name, Warnings: doc.Assumed()}
		}
	}
	return o.docs, append(o.warnings, documentWarnings(others)...), nil
}

func merged(docs []*format.Document, from string) (*Situation, error) {
	net, err := merge(docs)
	if err != nil {
		return nil, err
	}
	s := &Situation{Documents: docs, From: from}
	for _, doc := range docs {
		if !doc.Date.IsZero() && (s.Date.IsZero() || doc.Date.Before(s.Date)) {
			s.Date = doc.Date
		}
		s.NetworkID = cmp.Or(doc.NetworkID, s.NetworkID)
	}
	s.setNetwork(net)
	return s, nil
}

func merge(docs []*format.Document) (*quorum.Network, error) {
	net, err := format.Merge(docs...)
	if _, placed := errors.AsType[*format.Error](err); err == nil || placed {
		return net, err
	}
	return nil, fmt.Errorf("%s: %w", fileNames(docs), err)
}

func fileNames(docs []*format.Document) string {
	names := make([]string, len(docs))
	for i, doc := range docs {
		names[i] = doc.Name
	}
	return strings.Join(names, ", ")
}

// needSets refuses files that can only lend names to others, since an answer
// about them would pass for one about a network.
func needSets(docs []*format.Document) error {
	switch {
	case len(docs) == 0:
		return errors.New("there is no input")
	case slices.ContainsFunc(docs, (*format.Document).HasSets):
		return nil
	case docs[0].Kind() == format.KindPublished || len(docs[0].Nodes) == 0:
		return fmt.Errorf("%s has names and organisations but no quorum sets; give a node list or a stellar-core.cfg with it", docs[0].Name)
	}
	return fmt.Errorf("%s: no quorum set was read for any node, so there is no network to analyse", fileNames(docs))
}

// setNetwork replaces the network, whose node numbers may differ.
func (s *Situation) setNetwork(net *quorum.Network) {
	s.Network, s.Self = net, quorum.NodeSet{}
	if own := s.Own(); own != nil {
		s.Self = s.Selves(own)
	}
}

func (s *Situation) keep(nodes quorum.NodeSet) { s.setNetwork(s.Network.Subnetwork(nodes)) }

// Own returns the last document that is one node's own, or nil. A config goes
// before any report.
func (s *Situation) Own() (own *format.Document) {
	for _, doc := range slices.Backward(s.Documents) {
		if doc.Self != "" && (own == nil || isReport(own) && !isReport(doc)) {
			own = doc
		}
	}
	return own
}

// Selves returns the nodes whose own file a document is.
func (s *Situation) Selves(doc *format.Document) (nodes quorum.NodeSet) {
	for _, id := range doc.Selves() {
		if v, ok := s.Network.Index(id); ok {
			nodes.Add(v)
		}
	}
	return nodes
}

// isReport reports whether a document is a running node's output.
func isReport(doc *format.Document) bool { return doc.Kind() == format.KindReport }
