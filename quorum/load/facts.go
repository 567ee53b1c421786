package load

import (
	"encoding/base64"
	"errors"
	"fmt"
	"slices"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// ArchiveBroken is Radar's flag for an archive that failed its last scan. The reader
// keeps it in [quorum.Node.Fields] as "true" or "false".
const ArchiveBroken = "historyArchiveHasError"

// archiveCurrent is Radar's flag for an archive that is up to date. The reader keeps it for nodes that have an archive.
const archiveCurrent = "isFullValidator"

// Archives returns the nodes that publish a history archive. With working set, it
// leaves out every publisher of an archive that the input reports as broken or out of date.
func (s *Situation) Archives(working bool) quorum.NodeSet {
	publishers := s.Network.Select(func(n *quorum.Node) bool { return n.HistoryURL != "" })
	if !working {
		return publishers
	}
	byURL, _ := s.Network.GroupBy("archive") // a built-in attribute cannot fail
	lost := func(n *quorum.Node) bool {
		return n.Fields[ArchiveBroken] == "true" || n.Fields[archiveCurrent] == "false"
	}
	for _, i := range byURL.Touched(s.Network.Select(lost)) {
		publishers = publishers.Minus(quorum.NewNodeSet(byURL.Group(i).Nodes...))
	}
	return publishers
}

// Hash returns the hash that node v advertises for its quorum set, in base64. It
// is that of the normalized set, unless the node was seen to advertise the set as
// written, as old versions of stellar-core did.
//
// The hash is over keys, so it is an error if a name stands in for one.
func (s *Situation) Hash(v int) (string, error) {
	n := s.Network.Node(v)
	if n.QuorumSet == nil || n.Assumed != quorum.Offline {
		return "", fmt.Errorf("the quorum set of %s is unknown", s.Network.Label(v))
	}
	unnamed := func(id string) bool {
		return slices.ContainsFunc(s.Documents, func(d *format.Document) bool {
			return d.Self == id && (id == format.Unnamed || isConfig(d) && !keytext.IsKey(id))
		})
	}
	abbreviated := slices.ContainsFunc(s.Documents, func(d *format.Document) bool {
		return d.Abbreviated() && slices.ContainsFunc(d.Nodes, func(listed quorum.Node) bool { return listed.QuorumSet == n.QuorumSet })
	})
	for id := range n.QuorumSet.Members() {
		if abbreviated && !keytext.IsKey(id) {
			return "", fmt.Errorf("the input gives %q in place of a key; ask stellar-core again with fullkeys=true", id)
		} else if unnamed(id) {
			return "", errors.New("the node is in its own quorum set, and its key is not known; give it with --self")
		}
	}
	hash := n.QuorumSet.Hash()
	if base64.StdEncoding.EncodeToString(hash[:]) != n.AdvertisedHash {
		hash = n.QuorumSet.Normalize().Hash()
	}
	return base64.StdEncoding.EncodeToString(hash[:]), nil
}

// NotValidating returns the nodes that the input reports as missing or not taking
// part, which the command's --live takes to be down.
func (s *Situation) NotValidating() quorum.NodeSet {
	return s.Network.Select(func(n *quorum.Node) bool { return n.Status == quorum.NotValidating })
}

// Failures finds the nodes that are taken to be down and to lie, by their names. With live,
// those that are reported as not validating are down too, unless they lie.
func (s *Situation) Failures(downNames, faultyNames []string, live bool) (down, faulty quorum.NodeSet, err error) {
	if down, err = s.Nodes(downNames...); err != nil {
		return down, faulty, fmt.Errorf("--down: %w", err)
	}
	if faulty, err = s.Nodes(faultyNames...); err != nil {
		return down, faulty, fmt.Errorf("--faulty: %w", err)
	}
	if both := down.Intersect(faulty); !both.Empty() {
		return down, faulty, fmt.Errorf("%s cannot be both --down and --faulty", s.Network.Label(both.First()))
	}
	if live {
		down = down.Union(s.NotValidating().Minus(faulty))
	}
	return down, faulty, nil
}

// Contacts returns the ways to reach a group's operators that the files give, the later
// file's first.
func (s *Situation) Contacts(g *quorum.Group) (contacts []string) {
	for _, doc := range slices.Backward(s.Documents) {
		for _, v := range g.Nodes {
			for _, contact := range doc.ContactsOf(s.Network.Node(v).ID) {
				if !slices.Contains(contacts, contact) {
					contacts = append(contacts, contact)
				}
			}
		}
	}
	return contacts
}
