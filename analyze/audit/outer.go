package audit

import (
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/container"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum/format"
)

// finished returns findings as they leave the package. Until then, a config inside
// another file has lines of its own, and here they become that file's.
func finished(docs []*format.Document, findings []Finding) []Finding {
	for i := range findings {
		f := &findings[i]
		f.ways = nil
		if f.Remedy != nil {
			f.Remedy = f.Remedy.outer(frameOf(docs, f.Remedy.File))
		}
		if frame := frameOf(docs, f.File); frame != nil {
			f.File, f.Line = frame.File, frame.Line(f.Line)
		}
	}
	return findings
}

func frameOf(docs []*format.Document, file string) *container.Frame {
	for _, doc := range docs {
		if doc.Name == file {
			return corecfg.OriginOf(doc).Frame
		}
	}
	return nil
}

// outer returns a remedy as edits to the file around a config, or nil if they cannot be made there.
func (r *Remedy) outer(frame *container.Frame) *Remedy {
	if frame == nil {
		return r
	}
	out, inner := *r, make([]cfgedit.Edit, len(r.Edits))
	for i, e := range r.Edits {
		inner[i] = cfgedit.Edit(e)
	}
	edits, ok := cfgedit.Framed(inner, frame)
	if !ok {
		return nil
	}
	out.File, out.Edits = frame.File, publicEdits(edits)
	return &out
}

func publicEdits(edits []cfgedit.Edit) (public []Edit) {
	for _, e := range edits {
		public = append(public, Edit(e))
	}
	return public
}
