package leaders

import (
	"fmt"
	"slices"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader/forecast"
)

// A outputFormat is a way to write slots.
type outputFormat uint8

// The formats.
const (
	asText outputFormat = iota
	asJSON
	asCSV
)

// A layout says what each line of a run holds.
type layout struct {
	Format         outputFormat
	Steps          int
	Round          bool // the winners of one round
	Views, Signers bool
	Node           string // whose view it is; empty for the onlooker's
	Assumed        bool   // qualities are assumed
	Starts         bool   // when nomination really starts
	IsDead         func(id string) bool
}

// lines writes a line per slot. Millions of lines must cost little beside
// their hashes, so it appends to a buffer and escapes each name once. It is not
// safe for concurrent use.
type lines struct {
	layout
	net   *quorum.Network
	names map[string]*leaderName
}

type leaderName struct{ text, json, csvID, csvName string }

// newLines returns a writer of lines that names nodes from net.
func newLines(net *quorum.Network, layout layout) *lines {
	return &lines{layout, net, map[string]*leaderName{}}
}

// labelOf names a node that need not be in the network, as a signer may not be.
func labelOf(net *quorum.Network, id string) string {
	if v, ok := net.Index(id); ok {
		return net.Label(v)
	}
	return id
}

func (l *lines) name(id string) *leaderName {
	n := l.names[id]
	if n == nil {
		label := labelOf(l.net, id)
		n = &leaderName{text.Safe(label), string(render.AppendJSON(nil, id)), text.Cell(id), text.Cell(label)}
		l.names[id] = n
	}
	return n
}

// Header is the line that comes before all slots, if the format has one.
func (l *lines) Header() []byte {
	if l.Format != asCSV {
		return nil
	}
	b := []byte("slot,rule")
	for i := range l.Steps {
		b = fmt.Appendf(b, ",round_%d,leader_%[1]d,name_%[1]d", i+1)
	}
	if l.Round {
		b = append(b, ",round,round_leader,round_leader_name"...)
	}
	if l.Views {
		b = append(b, ",agreeing,validators"...)
	}
	if l.Signers {
		b = append(b, ",signer,signer_name,signer_step"...)
	}
	if l.Starts {
		b = append(b, ",start_step,start_leader,start_name,delay_ms"...)
	}
	return append(b, '\n')
}

// Append adds the line of one slot.
func (l *lines) Append(b []byte, s *forecast.Slot) []byte {
	switch l.Format {
	case asJSON:
		b = append(l.appendFields(b, s), '}')
	case asCSV:
		b = l.appendCSV(b, s)
	default:
		b = l.appendText(b, s)
	}
	return append(b, '\n')
}

func (l *lines) appendNames(b []byte, ids []string) []byte {
	if len(ids) == 0 {
		return append(b, "nobody"...)
	}
	for i, id := range ids {
		if i > 0 {
			b = append(b, " and "...)
		}
		b = append(b, l.name(id).text...)
	}
	return b
}

func (l *lines) appendText(b []byte, s *forecast.Slot) []byte {
	b = append(append(render.AppendNumber(b, "", s.Slot), "  "...), s.Rule...)
	for i, step := range s.Steps {
		separator := ", then "
		if i == 0 {
			separator = "  "
		}
		b = l.appendNames(append(b, separator...), step.Added)
		if l.Starts && slices.ContainsFunc(step.Added, l.IsDead) {
			b = append(b, " (down)"...)
		}
		if step.Skipped > 0 {
			b = append(render.AppendNumber(b, " (round ", step.Round), ')')
		}
	}
	switch start := s.Start; {
	case start == nil:
	case start.Step == 0:
		b = append(b, "; never starts"...)
	case start.Delay > 0:
		b = l.appendNames(append(b, "; starts after "+start.After.String()+" with "...), start.Leaders)
	}
	if l.Round {
		b = l.appendNames(append(render.AppendNumber(b, "; round ", s.Round), " goes to "...), s.RoundLeaders())
	}
	if l.Views {
		b = l.appendViews(b, s)
	}
	switch {
	case !l.Signers:
	case s.UnknownKind != 0:
		b = render.AppendNumber(b, "; value of unknown kind ", s.UnknownKind)
	case s.Signer == "":
		b = append(b, "; unsigned"...)
	default:
		b = append(append(b, "; signed by "...), l.name(s.Signer).text...)
		switch {
		case s.Start != nil && s.SignerStep > 1 && s.SignerStep == s.Start.Step:
			b = append(b, "  "+text.Good("took over")...)
		case s.SignerStep > 1:
			b = fmt.Appendf(b, "  %s (step %d)", text.Caution("missed"), s.SignerStep)
		case s.SignerStep == 0:
			b = append(b, "  "+text.Bad("missed")...)
		}
	}
	return b
}

func (l *lines) appendViews(b []byte, s *forecast.Slot) []byte {
	if most, all := s.Agreeing(); most == all {
		b = fmt.Appendf(b, "; all %d agree on ", all)
		return l.appendNames(b, s.Views[0].Leaders)
	}
	separator := "; views differ: "
	for _, view := range s.Views {
		b = l.appendNames(append(render.AppendNumber(b, separator, len(view.Nodes)), " for "...), view.Leaders)
		if separator = ", "; view.Rule != s.Rule {
			b = append(b, " ("+view.Rule+")"...)
		}
	}
	return b
}
