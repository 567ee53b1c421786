package corecfg

import "github.com/quorate/quorate/internal/stellar/container"

// Attached is embedded in format.Document. It lets lint and the command line
// reach the config behind a document without making Config part of the API.
type Attached struct {
	config *Config
	frame  *container.Frame
	faults []Fault // of a stellar.toml
}

func (a *Attached) slot() *Attached { return a }

// A Holder has an Attached embedded in it.
type Holder interface{ slot() *Attached }

// Of returns the config that a document was read from, or nil.
func Of(doc Holder) *Config { return doc.slot().config }

// Attach records the config that a document was read from.
func Attach(doc Holder, c *Config) { doc.slot().config = c }

// FaultsOf returns the faults of the stellar.toml that a document was read from.
func FaultsOf(doc Holder) []Fault { return doc.slot().faults }

// SetFaults records the faults of a stellar.toml.
func SetFaults(doc Holder, faults []Fault) { doc.slot().faults = faults }

// FrameOf returns where a document lies in a larger file, or nil. The lines of its
// Config are not that file's.
func FrameOf(doc Holder) *container.Frame { return doc.slot().frame }

// SetFrame records where a document lies.
func SetFrame(doc Holder, f *container.Frame) { doc.slot().frame = f }

// Adopt returns a copy of a document with another config. Its nodes are those of the old
// one until its WithSelf is called.
func Adopt[D any, P interface {
	*D
	Holder
}](doc P, c *Config) P {
	other := P(new(*doc))
	Attach(other, c)
	return other
}
