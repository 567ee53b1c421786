// Package forecast says who leads the slots of a loaded network. Package leader
// has the rules; this one chooses the rule and the point of view as stellar-core
// would, works through ranges of slots, and scores itself against real ledgers.
package forecast

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/quorate/quorate/internal/stellar/ledger"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
	"github.com/quorate/quorate/quorum/load"
)

// Options say what to forecast.
type Options struct {
	// Rule is chosen if it is empty: the draft's when there is no previous value, or
	// else the one that stellar-core would use for the set.
	Rule leader.Rule
	// Node is the identity of the node whose view is taken. Without it, the view is
	// an onlooker's, who uses the most common quorum set and favours nobody.
	Node string

	Slots    *Slots    // if nil, the one after a previous header
	Previous *Previous // what the live rules hash

	// Shares and Ledgers say that the forecast is for [Forecast.Shares] or a [Scorer],
	// which need no Slots.
	Shares, Ledgers bool
	// AllViews also works out each validator's own first leader.
	AllViews bool

	// Down, unless it is nil, are nodes that propose nothing. Slots then say when
	// nomination really starts.
	Down *quorum.NodeSet

	CountSlices                    bool // as in [leader.Config]
	FirstTimeout, TimeoutIncrement time.Duration
}

// Slots are a range of slots, both ends included.
type Slots struct{ First, Last uint64 }

// Previous is the value that the slot before decided.
type Previous struct {
	value  []byte
	header *ledger.Header // nil if only the value was given
}

// ParsePrevious reads a value or a ledger header in hex or base64, or Horizon's or
// Stellar RPC's JSON for some ledgers, of which the newest counts.
func ParsePrevious(text string) (*Previous, error) {
	value, header, err := ledger.ParsePrevious(text)
	if err != nil {
		return nil, err
	}
	return &Previous{value, header}, nil
}

// qualityProtocol is the first protocol after whose ledgers qualities count.
const qualityProtocol = 22

func (o *Options) previous() Previous {
	if o.Previous == nil {
		return Previous{}
	}
	return *o.Previous
}

// Settle fills in the slot that a previous header decides, and refuses options
// that contradict each other. [New] does so too.
func (o *Options) Settle() error {
	if header := o.previous().header; header != nil {
		next := uint64(header.Sequence) + 1
		if o.Slots != nil && o.Slots.First != next && o.Rule != leader.Draft {
			return fmt.Errorf("--previous is the header of ledger %d, so it decides slot %d, not %d", next-1, next, o.Slots.First)
		}
		if o.Slots == nil && !o.Shares {
			o.Slots = &Slots{next, next}
		}
	}
	switch {
	case o.Slots != nil && o.Slots.First > o.Slots.Last:
		return errors.New("the range of slots ends before it starts")
	case o.Ledgers:
	case o.Slots == nil && !o.Shares:
		return errors.New("no slot: give --slot N, --slot A-B, --ledgers PATH or --share")
	case o.Slots != nil && o.previous().value == nil && o.Rule != "" && o.Rule != leader.Draft:
		hint := ""
		if o.Shares {
			hint = ", or leave out --slot for the expected shares"
		}
		return fmt.Errorf("the %s rule hashes the previous slot's value: give it with --previous%s", o.Rule, hint)
	}
	return nil
}

// A Forecast is a question about leaders, put to one situation.
type Forecast struct {
	opts    Options
	in      *load.Situation
	subject int // the node whose quorum set is used
	notes   []Note
	dead    map[string]bool // nil without Options.Down
	unrated *quorum.Network // the network without qualities, once needed
}

// A Note says what an answer rests on. A caveat is one that could make it wrong.
type Note struct {
	Text   string
	Caveat bool
}

// New prepares a forecast.
func New(s *load.Situation, opts Options) (*Forecast, error) {
	if err := opts.Settle(); err != nil {
		return nil, err
	}
	f := &Forecast{opts: opts, in: s}
	var err error
	if opts.Node != "" {
		var ok bool
		if f.subject, ok = s.Network.Index(opts.Node); !ok {
			return nil, fmt.Errorf("the network has no node %q", opts.Node)
		}
	} else if f.subject, err = s.Typical(); err != nil {
		// A config decides only when it is all there is, since it may be a watcher's.
		if f.subject, err = s.Subject(); err != nil {
			return nil, err
		}
	}
	if !s.Network.Node(f.subject).HasSet() {
		return nil, fmt.Errorf("the quorum set of %s is unknown", s.Network.Label(f.subject))
	}
	return f, f.findDead()
}

// Notes returns what the views so far rest on.
func (f *Forecast) Notes() []Note { return slices.Clone(f.notes) }

func (f *Forecast) note(text string, caveat bool) {
	if note := (Note{text, caveat}); !slices.Contains(f.notes, note) {
		f.notes = append(f.notes, note)
	}
}

// View prepares the election for the slot after Options.Previous.
func (f *Forecast) View(ctx context.Context) (*View, error) {
	header := f.opts.previous().header
	return f.view(ctx, header == nil || header.Protocol >= qualityProtocol)
}
