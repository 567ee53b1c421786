package corelog

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
)

// A scanner turns lines into entries.
type scanner struct {
	cite func(line int) int

	log     *Log
	roster  roster
	open    []*block
	partial []byte    // the start of a line that the container runtime cut
	clock   time.Time // of the last entry that had one
	latest  string    // the highest time of any line, which is parsed only at the end
	hosted  bool      // the node's lines have the times of their host, whose own lines then count
	err     *Error
}

// Scan reads a log to its end. It returns an [*Error] for a log of several nodes, or
// the reader's error. cite gives the number by which a message calls a line.
func Scan(r io.Reader, cite func(line int) int) (*Log, error) {
	s := &scanner{cite: cite, log: &Log{}, roster: roster{sources: map[string]*service{}}}
	err := eachPiece(r, func(p piece) bool {
		if other := s.line(p); p.gap && !other {
			s.damage(p.line)
		}
		return s.err == nil
	})
	if err != nil {
		return nil, err
	}
	for len(s.open) > 0 {
		s.finish(s.open[0], cutShort)
	}
	if s.fail(s.roster.settle()); s.err != nil {
		return nil, s.err
	}
	s.log.Key, s.log.FormerKeys = s.roster.key, s.roster.former
	if s.log.end = parseTime(s.latest); s.clock.After(s.log.end) {
		s.log.end = s.clock
	}
	return s.log, nil
}

const cutShort = "is cut short"

func (s *scanner) fail(err *Error) {
	if s.err == nil {
		s.err = err
	}
}

// line takes in a line, and reports whether it is surely no part of an open output.
func (s *scanner) line(p piece) (other bool) {
	r := record{text: strings.TrimPrefix(p.text, "\uFEFF")}
	if !s.rejoin(&r) {
		return false
	}
	// A structure can hold a whole message of many lines.
	for text := range strings.SplitSeq(r.text, "\n") {
		r.text = text
		other = s.record(&r, p.line)
	}
	return other
}

// rejoin unwraps a record, and returns false while its line is not whole.
func (s *scanner) rejoin(r *record) bool {
	if !r.unwrap() && len(s.partial) == 0 {
		return true
	}
	if r.partial || len(s.partial) > 0 {
		if s.partial = append(s.partial, r.text...); r.partial && len(s.partial) < maxLine {
			return false
		}
		r.text, r.partial, s.partial = string(s.partial), false, s.partial[:0]
	}
	r.unwrapAll()
	return true
}

func (s *scanner) record(r *record, line int) (other bool) {
	h, ok := r.header()
	switch {
	case ok && (isQuoting(h.prefix) || isQuoting(r.outer)):
		// A comment, or a line that ran into another.
		if strings.Contains(h.prefix, `"`) {
			s.damage(line)
		}
		if strings.Contains(h.prefix+r.outer, "#") || !strings.Contains(h.prefix, `"`) {
			return true
		}
		h.prefix = h.prefix[:strings.IndexByte(h.prefix, '"')]
		fallthrough
	case ok:
		s.message(r, h, line)
		return true
	}
	if s.hosted {
		s.noteTime(r.time)
	}
	taken, other := s.continues(r, line)
	if !taken {
		s.unannounced(r, line)
	}
	return other
}

func (s *scanner) noteTime(stamp string) {
	if stamp > s.latest && stamp[0]-'0' < 10 {
		s.latest = stamp
	}
}

// damage spoils the open outputs, since a part of one may be missing at this line.
func (s *scanner) damage(line int) {
	for len(s.open) > 0 {
		s.finish(s.open[0], fmt.Sprint("breaks off at line ", s.cite(line)))
	}
}

// message takes in a line that has stellar-core's header.
func (s *scanner) message(r *record, h header, line int) {
	s.log.Lines++
	kind, rest := classify(h.message)
	if r.captive && h.time == "" && h.key == "" {
		// Horizon and Stellar RPC drop the key, so their own process stands for it.
		h.key = strings.TrimSpace(source(r.outer) + " process " + r.process)
	}
	if s.hosted = h.time == ""; !s.hosted {
		r.time = h.time
	}
	s.noteTime(r.time)
	if kind == 0 && (h.key == "" || h.key == s.roster.key && s.roster.steady) {
		return
	}
	e := s.entry(kind, line, r.time)
	if kind == Answer {
		h.key = "" // it is that of the command that asked
	}
	s.fail(s.roster.see(e, source(r.outer+h.prefix), h.key))
	switch kind {
	case 0:
	case Counts:
		if ledger := number(rest); ledger > 0 {
			e.Ledger = ledger + 2 // a summary waits for the votes that come late
		}
		fallthrough
	case StartupSet, generatedSet, OutOfSync, SlowLedger, Answer:
		s.begin(e, r, h.prefix, rest)
	case LocalNode:
		name, hash, _ := strings.Cut(rest, " qSet: ")
		if e.Hash = shortHash(hash); e.Hash != "" {
			e.Name = name
		}
		s.note(e)
	default:
		if e.Text = rest; kind >= firstStatus {
			e.Text = h.message
		}
		e.readLedger(rest)
		s.note(e)
	}
}

func (s *scanner) entry(kind Kind, line int, stamp string) *Entry {
	e := &Entry{Kind: kind, Line: line, cited: s.cite(line), Time: parseTime(stamp)}
	if !e.Time.IsZero() {
		// Threads log a little out of order, which is no reason to reorder them.
		if back := s.clock.Sub(e.Time); back > time.Second && s.log.Backwards == 0 {
			s.log.Backwards, s.clock = line, e.Time
		} else if back > time.Second || back < 0 {
			s.clock = e.Time
		}
	}
	e.order = s.clock
	return e
}

func (s *scanner) note(e *Entry) {
	s.fail(s.roster.name(e))
	s.log.note(e)
}

// begin opens an output, whose JSON starts in text.
func (s *scanner) begin(e *Entry, r *record, prefix, text string) {
	b := &block{Entry: e, prefix: prefix, writer: *r}
	start := strings.IndexByte(text, '{')
	if start < 0 {
		s.finish(b, cutShort)
		return
	}
	if b.add(text[start:], e.Line) {
		s.finish(b, "")
		return
	}
	// One writer has one output under way.
	for _, old := range slices.Clone(s.open) {
		if rest, same := old.strip(&record{text: prefix, outer: r.outer, process: r.process, captive: r.captive}); same && strings.TrimSpace(rest) == "" || len(s.open) == maxOpen {
			s.finish(old, cutShort)
		}
	}
	s.open = append(s.open, b)
}

// continues gives a line without a header to the output that it belongs to.
func (s *scanner) continues(r *record, line int) (taken, other bool) {
	if len(s.open) == 0 {
		return false, true
	}
	if strings.Contains(r.text, "Suppressed ") && strings.Contains(r.text, " messages") || strings.Contains(r.text, "message repeated ") {
		s.damage(line) // the journal or syslog has left lines out
		return false, true
	}
	for _, b := range s.open {
		text, same := b.strip(r)
		if !same && len(s.open) == 1 && !r.wrapped && !b.writer.wrapped && isJSON(r.text) {
			text, same = r.text, true // some collectors give only a message's first line a prefix
		}
		switch {
		case !same:
			continue
		case strings.TrimSpace(text) == "":
			return true, false
		case text[0] == '{' && b.indented:
			s.finish(b, cutShort)
			return false, true
		case isJSON(text):
			s.extend(b, text, line)
			return true, false
		case hidesMember(text):
			s.finish(b, fmt.Sprint("breaks off at line ", s.cite(line)))
			return true, false
		}
		b.Foreign++
	}
	return false, true
}

func (s *scanner) extend(b *block, text string, line int) {
	done, held := b.add(text, line), 0
	for _, open := range s.open {
		held += open.size()
	}
	if held > maxOutput {
		s.finish(b, fmt.Sprintf("is over the limit of %d MiB", maxOutput>>20))
	} else if done {
		s.finish(b, "")
	}
}

// unannounced looks for the answer of an HTTP command, which has no header.
func (s *scanner) unannounced(r *record, line int) {
	quote := strings.IndexByte(r.text, '"')
	if start := strings.IndexByte(r.text, '{'); start >= 0 && (quote < 0 || start < quote) && !isQuoting(r.text[:start]) {
		if from := source(r.outer + r.text[:start]); from == "" || s.roster.sources[from] != nil {
			if rest := strings.TrimSpace(r.text[start+1:]); rest == "" || rest[0] == '"' {
				s.begin(s.entry(Answer, line, ""), r, r.text[:start], r.text[start:])
				return
			}
		}
	}
	// What is left may be a message in a wrapping that is cut or not known.
	text, _, _ := strings.Cut(r.text, "#")
	if _, sides, named := strings.Cut(text, "disjoint quorums: "); named || strings.Contains(text, "Network does not enjoy quorum intersection") {
		e := s.entry(Split, line, r.time)
		e.Text = sides
		s.note(e)
	} else if holdsQuorum(text) {
		s.note(s.entry(fragment, line, r.time))
	}
}

func holdsQuorum(text string) bool {
	for _, mark := range [...]string{`"qset"`, `"quorum_sets"`, `"you" :`, "QUORUM_SET: {", "SCP information:", "Out of sync context:"} {
		if strings.Contains(text, mark) {
			return true
		}
	}
	return false
}

// finish closes an output, which is whole if there is no fault.
func (s *scanner) finish(b *block, fault string) {
	s.open = slices.DeleteFunc(s.open, func(open *block) bool { return open == b })
	e := b.Entry
	e.Text, e.Fault = string(b.text), fault
	if e.Kind == Answer {
		if e.Kind = answerKind(e); e.Kind == 0 && holdsQuorum(e.Text) {
			e.Kind = fragment
		}
	}
	switch e.Kind {
	case 0, generatedSet:
		return
	case OutOfSync, SlowLedger, Answer:
		if e.Name = textField(e.Text, "you"); e.Name == "" {
			e.Name = textField(e.Text, "node")
		}
	}
	s.note(e)
}
