package leaders

import (
	"strconv"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum/leader"
	"github.com/quorate/quorate/quorum/leader/forecast"
)

func (l *lines) appendIDs(b []byte, before string, ids []string) []byte {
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
func (l *lines) appendFields(b []byte, s *forecast.Slot) []byte {
	b = append(append(append(render.AppendNumber(b, `{"slot":`, s.Slot), `,"rule":"`...), s.Rule...), '"')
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
		b = l.appendIDs(render.AppendNumber(b, `{"round":`, step.Round), `,"leaders":`, step.Added)
		b = render.AppendNumber(b, `,"skipped":`, step.Skipped)
		if l.Starts {
			b = strconv.AppendBool(append(b, `,"wasted":`...), wasted(s, i))
		}
		b = append(render.AppendNumber(b, `,"timeout_ms":`, step.Timeout.Milliseconds()), '}')
	}
	b = append(b, ']')
	if l.Starts && s.Start.Step == 0 {
		b = append(b, `,"start":null`...)
	} else if l.Starts {
		b = l.appendIDs(render.AppendNumber(b, `,"start":{"step":`, s.Start.Step), `,"leaders":`, s.Start.Leaders)
		b = append(render.AppendNumber(render.AppendNumber(b, `,"after_ms":`, s.Start.After.Milliseconds()), `,"delay_ms":`, s.Start.Delay.Milliseconds()), '}')
	}
	if s.GaveUp {
		b = append(b, `,"gave_up":true`...)
	}
	if s.Draws != nil {
		b = l.appendIDs(render.AppendNumber(b, `,"round":`, s.Round), `,"round_leaders":`, s.RoundLeaders())
	}
	if l.Views {
		most, all := s.Agreeing()
		b = strconv.AppendBool(append(b, `,"agree":`...), most == all)
		b = render.AppendJSON(append(b, `,"views":`...), s.Views)
	}
	if s.Signer != "" {
		b = append(append(b, `,"signer":`...), l.name(s.Signer).json...)
		if s.SignerStep == 0 {
			b = append(b, `,"signer_step":null`...)
		} else {
			b = render.AppendNumber(b, `,"signer_step":`, s.SignerStep)
		}
	}
	if s.UnknownKind != 0 {
		b = render.AppendNumber(b, `,"unknown_value_kind":`, s.UnknownKind)
	}
	return b
}
