package format

import (
	"fmt"
	"slices"
	"strings"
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

// Writable lists the formats that [Write] writes.
func Writable() []Format {
	return []Format{Native, Stellarbeat, PythonFBAS, CoreJSON, CoreConfig, SlicesJSON, DraftXDR, LiveXDR}
}

// readable lists the formats that [Read] reads.
func readable() []Format { return append(Writable(), SCPHistory, StellarTOML, MobileCoin, Bobg) }

// OneSet reports whether the format is written as a single quorum set.
func (f Format) OneSet() bool {
	return f == CoreConfig || f == SlicesJSON || f == DraftXDR || f == LiveXDR
}

// Parse returns the format with this name, or another that people know it by.
func Parse(name string) (Format, error) {
	f := Format(strings.NewReplacer("_", "-", ".", "-").Replace(strings.ToLower(name)))
	switch f {
	case "auto":
		return Auto, nil
	case "toml":
		return Native, nil
	case "radar":
		return Stellarbeat, nil
	case "stellar-core", "stellar-core-json":
		return CoreJSON, nil
	case "cfg", "stellar-core-cfg", "quorum-set":
		return CoreConfig, nil
	case "xdr-draft":
		return DraftXDR, nil
	case "xdr-live":
		return LiveXDR, nil
	case "xdr":
		return Auto, fmt.Errorf("there are two XDR formats; choose %s or %s", DraftXDR, LiveXDR)
	}
	if f != Auto && !slices.Contains(readable(), f) {
		return Auto, fmt.Errorf("unknown format %q; choose from %s", name, list(readable()))
	}
	return f, nil
}

func list(formats []Format) string {
	names := make([]string, len(formats))
	for i, f := range formats {
		names[i] = string(f)
	}
	return strings.Join(names, ", ")
}
