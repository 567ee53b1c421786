package forecast

import (
	"cmp"
	"maps"
	"slices"

	"github.com/quorate/quorate/quorum/leader"
)

// A Score compares predictions with the signers of real ledgers.
type Score struct {
	Rules       []leader.Rule `json:"rules"`
	Node        string        `json:"node,omitempty"`
	Slots       int           `json:"slots"`
	Signed      int           `json:"signed"`
	First       int           `json:"first"`
	WithinTwo   int           `json:"within_two"`
	Unsigned    int           `json:"unsigned"`
	UnknownKind int           `json:"unknown_kind"`
	Unpredicted int           `json:"unpredicted"` // headers without the one before
	Repeated    int           `json:"repeated"`    // headers that were passed over, as no newer than one already read
	Absent      uint64        `json:"absent"`      // ledgers between the first and the last that no file has

	Down *DownScore `json:"down,omitempty"` // nil without [Options.Down]

	turns map[string]*Turns
}

// A DownScore counts signed slots, with the first leader that runs as the prediction.
type DownScore struct {
	First    int `json:"first"`     // that leader signed
	Delayed  int `json:"delayed"`   // a dead leader came before it
	TookOver int `json:"took_over"` // both
}

// Turns are the slots in which a validator was to lead first, and how they went.
type Turns struct {
	Node     string `json:"node"`
	Turns    int    `json:"turns"`
	Won      int    `json:"won"`
	Missed   int    `json:"missed"`
	TookOver int    `json:"took_over"`
}

// list puts a validator in the summary even if it never has a turn.
func (c *Score) list(id string) {
	if c.turns == nil {
		c.turns = map[string]*Turns{}
	}
	if c.turns[id] == nil {
		c.turns[id] = &Turns{Node: id}
	}
}

// add counts one slot. Without a signer, nobody wins or misses a turn.
func (c *Score) add(s *Slot) {
	if c.Slots++; !slices.Contains(c.Rules, s.Rule) {
		c.Rules = append(c.Rules, s.Rule)
	}
	switch {
	case s.UnknownKind != 0:
		c.UnknownKind++
		return
	case s.Signer == "":
		c.Unsigned++
		return
	}
	if c.Signed++; s.Start != nil {
		c.Down = cmp.Or(c.Down, &DownScore{})
		hit, delayed := slices.Contains(s.Start.Leaders, s.Signer), s.Start.Delay > 0 || s.Start.Step == 0
		c.Down.First, c.Down.Delayed, c.Down.TookOver = c.Down.First+one(hit), c.Down.Delayed+one(delayed), c.Down.TookOver+one(hit && delayed)
	}
	for _, id := range s.Steps[0].Added {
		c.list(id)
		c.turns[id].Turns++
		if id != s.Signer {
			c.turns[id].Missed++
		}
	}
	if c.list(s.Signer); s.SignerStep == 1 {
		c.First++
		c.turns[s.Signer].Won++
	} else {
		c.turns[s.Signer].TookOver++
	}
	if s.SignerStep == 1 || s.SignerStep == 2 {
		c.WithinTwo++
	}
}

func one(counts bool) int {
	if counts {
		return 1
	}
	return 0
}

// Validators returns the turns of each validator, in order of identity.
func (c *Score) Validators() []Turns {
	all := []Turns{}
	for _, id := range slices.Sorted(maps.Keys(c.turns)) {
		all = append(all, *c.turns[id])
	}
	return all
}
