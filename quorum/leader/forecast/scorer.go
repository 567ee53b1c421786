package forecast

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"math"

	"github.com/quorate/quorate/internal/stellar/ledger"
)

// signerSearch is how many steps, at the least, are searched for a signer.
const signerSearch = 10

// A Scorer predicts each ledger's signer from the header before it.
type Scorer struct {
	Score Score

	// Each is told every prediction, Done the end of each file, and Warn what could
	// not be read. They may be replaced before the first file.
	Each func(*Slot, *View) error
	Done func() error
	Warn func(message string)

	forecast *Forecast
	slots    Slots
	steps    int
	round    uint32
	previous *ledger.Header
	eras     map[bool]*Slotter // by whether the protocol has the quality rule
	kinds    map[uint32]bool   // unknown kinds of value that were reported
}

// Scorer takes so many steps in each slot, and shows a round unless that is 0.
func (f *Forecast) Scorer(steps int, round uint32) *Scorer {
	return &Scorer{
		Each: func(*Slot, *View) error { return nil }, Done: func() error { return nil }, Warn: func(string) {},
		forecast: f, slots: *cmp.Or(f.opts.Slots, &Slots{Last: math.MaxUint64}), steps: steps, round: round,
		eras: map[bool]*Slotter{}, kinds: map[uint32]bool{},
	}
}

// Read scores one ledger file of a history archive.
func (c *Scorer) Read(ctx context.Context, name string, r io.Reader) error {
	return c.read(ctx, name, ledger.Read(name, r))
}

// ReadFiles scores ledger files, and those in folders, in the order of their ledgers.
func (c *Scorer) ReadFiles(ctx context.Context, paths ...string) error {
	files, err := ledger.Files(ctx, paths)
	if err != nil {
		return err
	}
	for _, file := range files {
		if c.previous != nil && uint64(c.previous.Sequence) >= c.slots.Last {
			break
		}
		if err := c.read(ctx, file, ledger.ReadFile(file)); err != nil {
			return err
		}
	}
	return nil
}

func (c *Scorer) read(ctx context.Context, name string, headers iter.Seq2[ledger.Header, error]) error {
	var before uint32
	for h, err := range headers {
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
		if h.Sequence < before {
			return fmt.Errorf("%s: ledger %d comes after ledger %d; headers must be in order", name, h.Sequence, before)
		}
		before = h.Sequence
		if err := c.add(ctx, name, &h); err != nil {
			return err
		}
	}
	return c.Done()
}

func (c *Scorer) add(ctx context.Context, name string, h *ledger.Header) error {
	previous := c.previous
	linked := previous != nil && h.Parent == previous.Hash
	switch {
	case previous == nil:
	case linked != (h.Sequence == previous.Sequence+1), h.Sequence == previous.Sequence && h.Hash != previous.Hash:
		return fmt.Errorf("%s: ledger %d is not of the same chain as the ledger %d read before it", name, h.Sequence, previous.Sequence)
	case h.Sequence <= previous.Sequence:
		c.Score.Repeated += one(uint64(h.Sequence) >= c.slots.First && uint64(h.Sequence) <= c.slots.Last)
		return nil
	case !linked:
		if from, to := max(uint64(previous.Sequence)+1, c.slots.First), min(uint64(h.Sequence)-1, c.slots.Last); from <= to {
			c.Score.Absent += to - from + 1
		}
	}
	c.previous = h
	if slot := uint64(h.Sequence); slot < c.slots.First || slot > c.slots.Last {
		return nil
	}
	if !h.Value.Known() && !c.kinds[h.Value.Kind] {
		c.kinds[h.Value.Kind] = true
		c.Warn(fmt.Sprintf("%s: ledger %d has a value of unknown kind %d; the signers of such values cannot be read", name, h.Sequence, h.Value.Kind))
	}
	if !linked {
		c.Score.Unpredicted++
		return nil
	}
	return c.predict(ctx, previous, h)
}

func (c *Scorer) predict(ctx context.Context, previous, h *ledger.Header) error {
	era, err := c.era(ctx, previous.Protocol >= qualityProtocol)
	if err != nil {
		return err
	}
	slot, err := era.compute(ctx, uint64(h.Sequence), previous.Value.XDR)
	if err != nil {
		return err
	}
	slot.Signer, slot.SignerStep, slot.UnknownKind = h.Value.Signer, era.stepOf(h.Value.Signer), 0
	if !h.Value.Known() {
		slot.UnknownKind = h.Value.Kind
	}
	c.Score.add(slot)
	return c.Each(slot, era.view)
}

// era returns what predicts the slots of one side of the change of rule.
func (c *Scorer) era(ctx context.Context, qualities bool) (*Slotter, error) {
	if era := c.eras[qualities]; era != nil {
		return era, nil
	}
	view, err := c.forecast.view(ctx, qualities)
	if err != nil {
		return nil, err
	}
	c.Score.Node = view.Node
	for _, candidate := range view.Election.Candidates() {
		c.Score.list(candidate.ID)
	}
	c.eras[qualities] = view.Slotter(c.steps, c.round)
	return c.eras[qualities], nil
}
