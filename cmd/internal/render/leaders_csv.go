package render

import "strings"

func appendCell(b []byte, cell string) []byte {
	if b = append(b, ','); strings.IndexByte(cell, ',') >= 0 || strings.IndexByte(cell, '"') >= 0 {
		return append(b, `"`+strings.ReplaceAll(cell, `"`, `""`)+`"`...)
	}
	return append(b, cell...)
}

// appendCells writes a cell of identities and a cell of names.
func (l *LeaderLines) appendCells(b []byte, ids ...string) []byte {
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

func (l *LeaderLines) appendCSV(b []byte, s *LeaderSlot) []byte {
	b = appendCell(appendNumber(b, "", s.Slot), string(s.Rule))
	for _, step := range s.Steps {
		b = l.appendCells(appendNumber(b, ",", step.Round), step.Added...)
	}
	for range l.Steps - len(s.Steps) {
		b = append(b, ",,,"...)
	}
	if l.Round {
		b = l.appendCells(appendNumber(b, ",", s.Round), s.roundLeaders()...)
	}
	if l.Views {
		most, all := s.agreeing()
		b = appendNumber(appendNumber(b, ",", most), ",", all)
	}
	if l.Signers {
		if b = append(l.appendCells(b, s.Signer), ','); s.SignerStep > 0 {
			b = appendNumber(b, "", s.SignerStep)
		}
	}
	return b
}
