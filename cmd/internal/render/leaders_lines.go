package render

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
)

// A LeaderSlot is the schedule of one slot, and what else was asked of it.
type LeaderSlot struct {
	Slot   uint64
	Rule   leader.Rule
	Steps  []leader.Step
	GaveUp bool // the last step found no new leader in 1,000 rounds

	Round uint32        // the round of Draws
	Draws []leader.Draw // nil unless a round is shown

	Views []LeaderView // nil unless views are compared; the largest comes first

	Signer      string // who signed the ledger, if known
	SignerStep  int    // the step that adds the signer, or 0
	UnknownKind uint32 // the kind of the ledger's value, if that is unknown
}

// A LeaderView is the validators that choose the same first leader.
type LeaderView struct {
	Rule    leader.Rule `json:"rule"`
	Leaders []string    `json:"leaders"`
	Nodes   []string    `json:"nodes"`
}

// agreeing counts the validators that choose the most common first leader, and
// all validators.
func (s *LeaderSlot) agreeing() (most, all int) {
	count := map[string]int{}
	for _, view := range s.Views {
		key := strings.Join(view.Leaders, "\x00")
		count[key] += len(view.Nodes)
		most, all = max(most, count[key]), all+len(view.Nodes)
	}
	return most, all
}

func (s *LeaderSlot) roundLeaders() (ids []string) {
	for i := range s.Draws {
		if s.Draws[i].Leader {
			ids = append(ids, s.Draws[i].ID)
		}
	}
	return ids
}

// A LeaderFormat is a way to write slots.
type LeaderFormat uint8

// The formats.
const (
	LeadersText LeaderFormat = iota
	LeadersJSON
	LeadersCSV
)

// A LeaderLayout says what each line of a run holds.
type LeaderLayout struct {
	Format         LeaderFormat
	Steps          int
	Round          bool // the winners of one round
	Views, Signers bool
	Node           string // whose view it is; empty for the onlooker's
	Assumed        bool   // qualities are assumed
}

// LeaderLines writes a line per slot. Millions of lines must cost little beside
// their hashes, so it appends to a buffer and escapes each name once. It is not
// safe for concurrent use.
type LeaderLines struct {
	LeaderLayout
	net   *quorum.Network
	names map[string]*leaderName
}

type leaderName struct{ text, json, csvID, csvName string }

// NewLeaderLines returns a writer of lines that names nodes from net.
func NewLeaderLines(net *quorum.Network, layout LeaderLayout) *LeaderLines {
	return &LeaderLines{layout, net, map[string]*leaderName{}}
}

// labelOf names a node that need not be in the network, as a signer may not be.
func labelOf(net *quorum.Network, id string) string {
	if v, ok := net.Index(id); ok {
		return net.Label(v)
	}
	return id
}

func (l *LeaderLines) name(id string) *leaderName {
	n := l.names[id]
	if n == nil {
		label := labelOf(l.net, id)
		n = &leaderName{Text(label), string(appendJSON(nil, id)), Cell(id), Cell(label)}
		l.names[id] = n
	}
	return n
}

func appendJSON[T any](b []byte, value T) []byte {
	buf := bytes.NewBuffer(b)
	_ = JSON(buf, value) // plain data, into memory
	return bytes.TrimSuffix(buf.Bytes(), []byte("\n"))
}

func appendNumber[N int | int64 | uint32 | uint64](b []byte, before string, n N) []byte {
	return strconv.AppendUint(append(b, before...), uint64(n), 10)
}

// Header is the line that comes before all slots, if the format has one.
func (l *LeaderLines) Header() []byte {
	if l.Format != LeadersCSV {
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
	return append(b, '\n')
}

// Append adds the line of one slot.
func (l *LeaderLines) Append(b []byte, s *LeaderSlot) []byte {
	switch l.Format {
	case LeadersJSON:
		b = append(l.appendFields(b, s), '}')
	case LeadersCSV:
		b = l.appendCSV(b, s)
	default:
		b = l.appendText(b, s)
	}
	return append(b, '\n')
}

func (l *LeaderLines) appendNames(b []byte, ids []string) []byte {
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

func (l *LeaderLines) appendText(b []byte, s *LeaderSlot) []byte {
	b = append(append(appendNumber(b, "", s.Slot), "  "...), s.Rule...)
	for i, step := range s.Steps {
		separator := ", then "
		if i == 0 {
			separator = "  "
		}
		b = l.appendNames(append(b, separator...), step.Added)
		if step.Skipped > 0 {
			b = append(appendNumber(b, " (round ", step.Round), ')')
		}
	}
	if l.Round {
		b = l.appendNames(append(appendNumber(b, "; round ", s.Round), " goes to "...), s.roundLeaders())
	}
	if l.Views {
		b = l.appendViews(b, s)
	}
	switch {
	case !l.Signers:
	case s.UnknownKind != 0:
		b = appendNumber(b, "; value of unknown kind ", s.UnknownKind)
	case s.Signer == "":
		b = append(b, "; unsigned"...)
	default:
		b = append(append(b, "; signed by "...), l.name(s.Signer).text...)
		if s.SignerStep > 1 {
			b = fmt.Appendf(b, "  %s (step %d)", caution("missed"), s.SignerStep)
		} else if s.SignerStep == 0 {
			b = append(b, "  "+bad("missed")...)
		}
	}
	return b
}

func (l *LeaderLines) appendViews(b []byte, s *LeaderSlot) []byte {
	if most, all := s.agreeing(); most == all {
		b = fmt.Appendf(b, "; all %d agree on ", all)
		return l.appendNames(b, s.Views[0].Leaders)
	}
	separator := "; views differ: "
	for _, view := range s.Views {
		b = l.appendNames(append(appendNumber(b, separator, len(view.Nodes)), " for "...), view.Leaders)
		if separator = ", "; view.Rule != s.Rule {
			b = append(b, " ("+view.Rule+")"...)
		}
	}
	return b
}
