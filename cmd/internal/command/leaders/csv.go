package leaders

import (
	"strings"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum/leader/forecast"
)

func appendCell(b []byte, cell string) []byte {
	if b = append(b, ','); strings.IndexByte(cell, ',') >= 0 || strings.IndexByte(cell, '"') >= 0 {
		return append(b, `"`+strings.ReplaceAll(cell, `"`, `""`)+`"`...)
	}
	return append(b, cell...)
}

// appendCells writes a cell of identities and a cell of names.
func (l *lines) appendCells(b []byte, ids ...string) []byte {
	var keys, names string
	for i, id := range ids {
		if i > 0 {
			keys, names = keys+" ", names+" "
		}
		n := l.name(id)
		keys, names = keys+n.csvID, names+n.csvName
	}
	return appendCell(appendCell(b, keys), names)
}

func (l *lines) appendCSV(b []byte, s *forecast.Slot) []byte {
	b = appendCell(render.AppendNumber(b, "", s.Slot), string(s.Rule))
	for _, step := range s.Steps {
		b = l.appendCells(render.AppendNumber(b, ",", step.Round), step.Added...)
	}
	for range l.Steps - len(s.Steps) {
		b = append(b, ",,,"...)
	}
	if l.Round {
		b = l.appendCells(render.AppendNumber(b, ",", s.Round), s.RoundLeaders()...)
	}
	if l.Views {
		most, all := s.Agreeing()
		b = render.AppendNumber(render.AppendNumber(b, ",", most), ",", all)
	}
	if l.Signers {
		if b = append(l.appendCells(b, s.Signer), ','); s.SignerStep > 0 {
			b = render.AppendNumber(b, "", s.SignerStep)
		}
	}
	if l.Starts && s.Start.Step == 0 {
		b = append(b, ",,,,"...)
	} else if l.Starts {
		b = render.AppendNumber(l.appendCells(render.AppendNumber(b, ",", s.Start.Step), s.Start.Leaders...), ",", s.Start.Delay.Milliseconds())
	}
	return b
}
