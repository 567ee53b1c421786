package format

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/quorum"
)

// A Format is a kind of file. Its value is its name on the command line.
type Format string

// The formats.
const (
	Auto        Format = ""
	Native      Format = "native"       // this package's own TOML
	Stellarbeat Format = "stellarbeat"  // Stellarbeat and Radar JSON
	PythonFBAS  Format = "python-fbas"  // python-fbas JSON
	CoreJSON    Format = "core-json"    // stellar-core's /quorum output and checker input
	CoreConfig  Format = "core-cfg"     // stellar-core.cfg; written as a [QUORUM_SET] stanza
	SlicesJSON  Format = "slices-json"  // the draft's SCPSlices as JSON
	DraftXDR    Format = "draft-xdr"    // the draft's SCPSlices
	LiveXDR     Format = "live-xdr"     // the live network's SCPQuorumSet
	SCPHistory  Format = "scp-history"  // an scp file of a history archive
	StellarTOML Format = "stellar-toml" // SEP-1
	MobileCoin  Format = "mobilecoin"   // network.toml or network.json
	Bobg        Format = "bobg"         // bobg/scp TOML
)

func list(formats []Format) string {
	names := make([]string, len(formats))
	for i, f := range formats {
		names[i] = string(f)
	}
	return strings.Join(names, ", ")
}

// A spec is all that this package knows of one format. Each stands in the file of
// its reader. A format fills in the fields for the ways in which it is stored.
type spec struct {
	format  Format
	aliases []string // other names that people know it by

	// isBinary tells the format from the first four bytes, for readBinary.
	isBinary   func(data []byte) bool
	readBinary func(*source, []byte) (*Document, *Error)
	// readText is offered any text, and returns two nils if it is not this format.
	readText func(*source) (*Document, *Error)

	// jsonField judges a field of the outermost object, and jsonEntry a field of the
	// first entry of a list. The reader stands at the value, and must stay there.
	jsonField, jsonEntry func(r *jsonReader, key string) claim
	readJSON             func(*source) (*Document, *Error)

	toml     func(root *value) claim
	readTOML func(*source, *value) (*Document, *Error)

	// A format that can be written holds a network, or else one set.
	write    func(*writer) error
	writeSet func(*writer, *quorum.Set) error
}

// A claim is how sure a format is that a file is its own. The strongest wins.
type claim uint8

const (
	none claim = iota
	possible
	likely
	sure
	beyondDoubt
)

func claimIf(c claim, holds bool) claim {
	if holds {
		return c
	}
	return none
}

// specs lists every format. Of two equal claims to a file, the earlier wins.
func specs() []*spec {
	return []*spec{
		&nativeSpec,
		&stellarbeatSpec,
		&pythonFBASSpec,
		&coreJSONSpec,
		&coreConfigSpec,
		&slicesJSONSpec,
		&draftXDRSpec,
		&liveXDRSpec,
		&historySpec,
		&stellarTOMLSpec,
		&mobileCoinSpec,
		&bobgSpec,
	}
}

// spec returns the format's entry, or an empty one.
func (f Format) spec() *spec {
	for _, s := range specs() {
		if s.format == f {
			return s
		}
	}
	return &spec{}
}

func formatsWith(has func(*spec) bool) (formats []Format) {
	for _, s := range specs() {
		if has(s) {
			formats = append(formats, s.format)
		}
	}
	return formats
}

// Readable lists the formats that [Read] reads.
func Readable() []Format { return formatsWith(func(*spec) bool { return true }) }

// Writable lists the formats that [Write] writes.
func Writable() []Format {
	return formatsWith(func(s *spec) bool { return s.write != nil || s.writeSet != nil })
}

// OneSet reports whether the format is written as a single quorum set.
func (f Format) OneSet() bool { return f.spec().writeSet != nil }

// IsXDR reports whether the format is written as binary XDR.
func (f Format) IsXDR() bool { return f == DraftXDR || f == LiveXDR }

// Parse returns the format with this name, or another that people know it by.
func Parse(name string) (Format, error) {
	word := strings.NewReplacer("_", "-", ".", "-").Replace(strings.ToLower(name))
	if word == "" || word == "auto" {
		return Auto, nil
	}
	switch found := formatsWith(func(s *spec) bool { return string(s.format) == word || slices.Contains(s.aliases, word) }); len(found) {
	case 0:
		return Auto, fmt.Errorf("unknown format %q; choose from %s", name, list(Readable()))
	case 1:
		return found[0], nil
	default:
		return Auto, fmt.Errorf("there are two %s formats; choose %s or %s", strings.ToUpper(word), found[0], found[1])
	}
}
