// Package stored tells the command line how a document was stored, without showing it the parsed config.
package stored

import "github.com/quorate/quorate/internal/stellar/corecfg"

// IsCoreConfig reports whether a document was read from a stellar-core.cfg, which may lie in another file.
func IsCoreConfig[D corecfg.Holder](doc D) bool { return corecfg.Of(doc) != nil }

// IsNetwork reports whether a document's file is a network in a format that we write, and nothing more.
func IsNetwork(doc corecfg.Holder) bool { return corecfg.OriginOf(doc).Rewritable }

// OuterFile returns the larger file that a document lies in, or "".
func OuterFile(doc corecfg.Holder) string {
	if frame := corecfg.OriginOf(doc).Frame; frame != nil {
		return frame.File
	}
	return ""
}
