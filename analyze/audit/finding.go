// Package audit reviews a quorum configuration and reports what it finds.
//
// [Lint] judges files by themselves, as stellar-core does at start-up. [Run] audits
// a network: its verdict, margins and findings, with each witness replayed.
// [Compare] says what a change does, and whether its rollout is safe. [Fix] applies
// the edits that findings carry.
package audit

// A Finding is one thing to know or to change.
type Finding struct {
	Rule     string // a stable name, such as "zero-slack"
	Severity Severity
	Message  string
	Fix      string // what to change, if anything
	File     string // "" when it is about no one file
	Line     int    // from 1; 0 when it has no one place

	// Remedy is Fix as edits to a config, or nil if none passed their test.
	Remedy *Remedy
	ways   *ways
}

// A Severity says how much a finding matters.
type Severity uint8

// The severities, in ascending order.
const (
	Note Severity = iota
	Warning
	Error
)

// String is "note", "warning" or "error".
func (s Severity) String() string {
	switch s {
	case Error:
		return "error"
	case Warning:
		return "warning"
	default:
		return "note"
	}
}
