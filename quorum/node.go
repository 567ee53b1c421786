package quorum

import "cmp"

// A Node is what is known of one participant. Only ID is required.
type Node struct {
	ID        string // an opaque identity, usually a strkey
	QuorumSet *Set   // nil when unknown; never changed once in a Network

	Name             string
	Alias            string
	HomeDomain       string
	DeclaredDomain   string // the node's own home domain, where a config lists it under another
	OrganizationID   string
	OrganizationName string
	Country          string
	CountryCode      string // ISO 3166, such as DE
	ISP              string
	Address          string // the host and port at which peers reach it
	HistoryURL       string // where it publishes an archive, if it does
	AdvertisedHash   string // its quorum set's hash as a crawler saw it, in base64
	Quality          Quality
	Status           Status
	Fields           map[string]string // further attributes, for grouping
	Role             Role
	Report           *Report // what it last said of its peers, or nil

	// Exact lists the attributes, of "org", "country" and "isp", in which the node
	// is grouped only with nodes that have the very same spelling.
	Exact []string

	// Assumed is Offline unless QuorumSet stands in for an unknown one.
	Assumed Unknown
}

// HasSet reports whether the node has a quorum set to reason about, its own or an
// assumed one.
func (n *Node) HasSet() bool { return n.QuorumSet != nil && n.Assumed != Agreeable }

// Votes reports whether the node has such a set and is no watcher.
func (n *Node) Votes() bool { return n.HasSet() && n.Role != Watcher }

// Label is the node's name as people write it. Labels can repeat; see
// [Network.Label].
func (n *Node) Label() string {
	short := n.ID
	if len(short) == 56 && short[0] == 'G' {
		short = short[:8]
	}
	return cmp.Or(n.Name, n.Alias, short)
}

// Status is what an input reports of a node's health.
type Status uint8

// The reports that an input can make.
const (
	Unreported Status = iota
	Validating
	NotValidating // missing, or reachable but not taking part
)

// Quality is stellar-core's rating of a validator, in ascending order.
type Quality uint8

// The ratings.
const (
	Unrated Quality = iota
	Low
	Medium
	High
	Critical
)

// String is the rating as stellar-core spells it, or "" for none.
func (q Quality) String() string {
	if q > Critical {
		return ""
	}
	return [...]string{"", "LOW", "MEDIUM", "HIGH", "CRITICAL"}[q]
}

// Unknown is an assumption about nodes whose quorum set is not known.
type Unknown uint8

// The assumptions.
const (
	Offline   Unknown = iota // in no quorum
	Mirror                   // they use a given set
	Agreeable                // satisfied by anything, but no quorum by themselves
	Tier                     // they form one top tier, with the thresholds that stellar-core generates
)

// String is the assumption's name on the command line.
func (u Unknown) String() string {
	switch u {
	case Mirror:
		return "mirror"
	case Agreeable:
		return "agreeable"
	case Tier:
		return "tier"
	default:
		return "offline"
	}
}
