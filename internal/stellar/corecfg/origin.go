package corecfg

import (
	"github.com/quorate/quorate/internal/stellar/container"
	"github.com/quorate/quorate/quorum"
)

// An Origin is what a reader knows of a document beyond its nodes.
type Origin struct {
	Config *Config          // of a stellar-core.cfg, or nil
	Frame  *container.Frame // where it lies in a larger file, or nil; the lines of Config and Faults are not that file's
	Faults []Fault          // of a stellar.toml

	ImpliesSelf  bool // the format leaves a node out of its own set
	WholeNetwork bool // the file describes a network, even if it marks one node as Self
	Rewritable   bool // the whole file is of a format that we write, and is no stellar-core.cfg

	// Aliases are what else the file calls its own node: the name after its seed, or the start of its key.
	Aliases []string
	// TierSet is nil unless the top tier adopts the file. It is then the set that most of the tier had.
	TierSet *quorum.Set
}

// Attached is embedded in format.Document. It keeps the Origin out of the API.
type Attached struct{ origin Origin }

func (a *Attached) slot() *Origin { return &a.origin }

// A Holder has an Attached embedded in it.
type Holder interface{ slot() *Origin }

// OriginOf returns a document's origin, to read or to set. It is never nil, and a copy of a document has its own.
func OriginOf(doc Holder) *Origin { return doc.slot() }

// Of returns the config that a document was read from, or nil.
func Of(doc Holder) *Config { return OriginOf(doc).Config }

// Adopt returns a copy of a document with another config. Its nodes are those of the old
// one until its WithSelf is called.
func Adopt[D any, P interface {
	*D
	Holder
}](doc P, c *Config) P {
	other := P(new(*doc))
	OriginOf(other).Config = c
	return other
}
