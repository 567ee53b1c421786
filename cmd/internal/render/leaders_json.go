package render

import (
	"strconv"

	"github.com/quorate/quorate/quorum/leader"
)

func (l *LeaderLines) appendIDs(b []byte, before string, ids []string) []byte {
	b = append(append(b, before...), '[')
	for i, id := range ids {
		if i > 0 {
			b = append(b, ',')
		}
		b = append(b, l.name(id).json...)
	}
	return append(b, ']')
}

// appendFields writes a slot's JSON object but for its closing brace.
func (l *LeaderLines) appendFields(b []byte, s *LeaderSlot) []byte {
	b = append(append(append(appendNumber(b, `{"slot":`, s.Slot), `,"rule":"`...), s.Rule...), '"')
	if l.Node != "" {
		b = append(append(b, `,"node":`...), l.name(l.Node).json...)
	}
	if l.Assumed && s.Rule == leader.Quality {
		b = append(b, `,"qualities_assumed":true`...)
	}
	b = append(b, `,"steps":[`...)
	for i, step := range s.Steps {
		if i > 0 {
			b = append(b, ',')
		}
		b = l.appendIDs(appendNumber(b, `{"round":`, step.Round), `,"leaders":`, step.Added)
		b = appendNumber(b, `,"skipped":`, step.Skipped)
		b = append(appendNumber(b, `,"timeout_ms":`, step.Timeout.Milliseconds()), '}')
	}
	b = append(b, ']')
	if s.GaveUp {
		b = append(b, `,"gave_up":true`...)
	}
	if s.Draws != nil {
		b = l.appendIDs(appendNumber(b, `,"round":`, s.Round), `,"round_leaders":`, s.roundLeaders())
	}
	if l.Views {
		most, all := s.agreeing()
		b = strconv.AppendBool(append(b, `,"agree":`...), most == all)
		b = appendJSON(append(b, `,"views":`...), s.Views)
	}
	if s.Signer != "" {
		b = append(append(b, `,"signer":`...), l.name(s.Signer).json...)
		if s.SignerStep == 0 {
			b = append(b, `,"signer_step":null`...)
		} else {
			b = appendNumber(b, `,"signer_step":`, s.SignerStep)
		}
	}
	if s.UnknownKind != 0 {
		b = appendNumber(b, `,"unknown_value_kind":`, s.UnknownKind)
	}
	return b
}
