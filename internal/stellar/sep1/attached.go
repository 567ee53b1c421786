package sep1

import (
	"runtime"
	"sync"
	"weak"

	"github.com/quorate/quorate/internal/stellar/corecfg"
)

// attached holds the faults of each document for as long as that lives, which keeps
// them out of the public API.
var attached sync.Map

// Attach records the faults of the stellar.toml that a document was read from.
func Attach[Document any](doc *Document, faults []corecfg.Fault) {
	if len(faults) > 0 {
		key := weak.Make(doc)
		attached.Store(key, faults)
		runtime.AddCleanup(doc, func(key weak.Pointer[Document]) { attached.Delete(key) }, key)
	}
}

// Of returns the faults that were recorded for a document. A copy of it has none.
func Of[Document any](doc *Document) []corecfg.Fault {
	stored, _ := attached.Load(weak.Make(doc))
	faults, _ := stored.([]corecfg.Fault)
	return faults
}
