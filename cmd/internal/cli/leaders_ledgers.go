package cli

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/internal/ledger"
)

// signerSearch is how many steps, at the least, are searched for a signer.
const signerSearch = 10

// A ledgerComparison predicts each ledger's signer from the header before it.
type ledgerComparison struct {
	*leadersRun
	score    render.LeaderScore
	previous *ledger.Header
	eras     map[bool]*ledgerEra // by whether the protocol has the quality rule
	kinds    map[uint32]bool     // unknown kinds of value that were reported
	line     []byte
}

// A ledgerEra predicts the slots of one side of the change of rule.
type ledgerEra struct {
	slots *slotter
	lines *render.LeaderLines
}

func (r *leadersRun) compareLedgers() error {
	c := &ledgerComparison{leadersRun: r, eras: map[bool]*ledgerEra{}, kinds: map[uint32]bool{}}
	if err := c.readAll(); err != nil {
		return err
	}
	switch {
	case c.score.Slots > 0:
	case r.hasSlot:
		return fmt.Errorf("--slot %s: the ledgers hold no such slot together with the header before it", r.slot)
	default:
		return errors.New("--ledgers: a prediction needs the headers of two ledgers in a row")
	}
	asText := r.format() == render.LeadersText
	printer, format := r.printer(), r.format()
	if asText && !r.summary {
		r.cmd.Println()
	} else if !r.summary {
		// Standard output stays one line per slot.
		if err := flush(r.cmd); err != nil {
			return err
		}
		printer, format = render.NewPrinter(r.cmd.ErrOrStderr(), r.in.Network), render.LeadersText
	}
	err := printer.LeaderScore(&c.score, format)
	r.sayNotes(asText)
	return err
}

func (c *ledgerComparison) readAll() error {
	if c.ledgers[0] == "-" {
		stdin := stoppable(c.cmd.Context(), c.cmd.InOrStdin())
		defer stdin.Close()
		return c.read("standard input", ledger.Read("standard input", stdin))
	}
	files, err := ledger.Files(c.cmd.Context(), c.ledgers)
	if err != nil {
		return err
	}
	for _, file := range files {
		if c.previous != nil && uint64(c.previous.Sequence) >= c.to {
			break
		}
		if err := c.read(file, ledger.ReadFile(file)); err != nil {
			return err
		}
	}
	return nil
}

func (c *ledgerComparison) read(name string, headers iter.Seq2[ledger.Header, error]) error {
	var before uint32
	for h, err := range headers {
		if err := cmp.Or(c.cmd.Context().Err(), err); err != nil {
			return err
		}
		if h.Sequence < before {
			return fmt.Errorf("%s: ledger %d comes after ledger %d; headers must be in order", name, h.Sequence, before)
		}
		before = h.Sequence
		if err := c.add(name, &h); err != nil {
			return err
		}
	}
	return flush(c.cmd)
}

func (c *ledgerComparison) add(name string, h *ledger.Header) error {
	previous := c.previous
	linked := previous != nil && h.Parent == previous.Hash
	switch {
	case previous == nil:
	case linked != (h.Sequence == previous.Sequence+1), h.Sequence == previous.Sequence && h.Hash != previous.Hash:
		return fmt.Errorf("%s: ledger %d is not of the same chain as the ledger %d read before it", name, h.Sequence, previous.Sequence)
	case h.Sequence <= previous.Sequence:
		return nil // files overlap
	}
	c.previous = h
	if slot := uint64(h.Sequence); slot < c.from || slot > c.to {
		return nil
	}
	if !h.Value.Known() && !c.kinds[h.Value.Kind] {
		c.kinds[h.Value.Kind] = true
		warn(c.cmd, fmt.Sprintf("%s: ledger %d has a value of unknown kind %d; the signers of such values cannot be read", name, h.Sequence, h.Value.Kind))
	}
	if !linked {
		c.score.Unpredicted++
		return nil
	}
	return c.predict(previous, h)
}

func (c *ledgerComparison) predict(previous, h *ledger.Header) error {
	era, err := c.era(previous.Protocol >= qualityProtocol)
	if err != nil {
		return err
	}
	slot, err := era.slots.compute(c.cmd.Context(), uint64(h.Sequence), previous.Value.XDR)
	if err != nil {
		return err
	}
	slot.Signer, slot.SignerStep, slot.UnknownKind = h.Value.Signer, era.slots.stepOf(h.Value.Signer), 0
	if !h.Value.Known() {
		slot.UnknownKind = h.Value.Kind
	}
	if c.line = c.line[:0]; c.score.Slots == 0 {
		c.line = append(c.line, era.lines.Header()...)
	}
	if c.score.Add(slot); c.summary {
		return nil
	}
	c.line = era.lines.Append(c.line, slot)
	_, err = c.cmd.OutOrStdout().Write(c.line)
	return err
}

func (c *ledgerComparison) era(qualities bool) (*ledgerEra, error) {
	if era := c.eras[qualities]; era != nil {
		return era, nil
	}
	view, err := c.view(qualities)
	if err != nil {
		return nil, err
	}
	c.score.Node = view.node
	for _, candidate := range view.election.Candidates() {
		c.score.List(candidate.ID)
	}
	layout := c.layout(view, 2)
	c.eras[qualities] = &ledgerEra{newSlotter(view, layout.Steps, c.round), render.NewLeaderLines(c.in.Network, layout)}
	return c.eras[qualities], nil
}

// stepOf returns the step at which a node comes to lead the slot just computed,
// looking beyond the steps shown if need be, or 0.
func (s *slotter) stepOf(id string) int {
	for i, step := range s.slot.Steps {
		if slices.Contains(step.Added, id) {
			return i + 1
		}
	}
	for n := len(s.slot.Steps) + 1; n <= signerSearch && id != "" && !s.slot.GaveUp; n++ {
		step, err := s.schedule.Next()
		if err != nil {
			break
		}
		if slices.Contains(step.Added, id) {
			return n
		}
	}
	return 0
}
