package container

import (
	"cmp"

	"github.com/quorate/quorate/internal/rule"
)

// A Slip is a fault in the values or variables that a config is made from. The config's
// own text does not show it, or not in words that fit the file.
type Slip struct {
	Rule         *rule.Rule
	Harm         Harm
	Line         int    // of the config
	Entry        int    // the header line of the table that it is in, or 0
	Key          string // the value or variable that it is about
	Message, Fix string
}

// A Harm says what follows from a slip.
type Harm uint8

// The harms, in ascending order.
const (
	Ignored    Harm = iota // stellar-core does not get what was meant
	Refused                // it does not start
	Unreadable             // the quorum set cannot be told
)

// slip notes a slip at a comment of its own, which gives it a line of the file.
func (t *translation) slip(at *setting, s Slip) {
	const most = 1000
	if len(t.slips) < most {
		t.write(at, "# "+s.Rule.Name)
		s.Line, s.Key = len(t.lines), cmp.Or(s.Key, at.key)
		t.slips = append(t.slips, s)
	}
}
