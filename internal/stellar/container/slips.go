package container

// A Slip is a fault in the values or variables that a config is made from. The config's
// own text does not show it, or not in words that fit the file.
type Slip struct {
	Rule         string
	Harm         Harm
	Line         int // of the config
	Replaces     int // the line whose faults of this rule it stands in for, or 0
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
		t.write(at, "# "+s.Rule)
		s.Line = len(t.lines)
		t.slips = append(t.slips, s)
	}
}
