package corecfg

// Attached is embedded in format.Document. It lets lint and the command line
// reach the config behind a document without making Config part of the API.
type Attached struct{ config *Config }

func (a *Attached) slot() **Config { return &a.config }

// A Holder has an Attached embedded in it.
type Holder interface{ slot() **Config }

// Of returns the config that a document was read from, or nil.
func Of(doc Holder) *Config { return *doc.slot() }

// Attach records the config that a document was read from.
func Attach(doc Holder, c *Config) { *doc.slot() = c }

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
