package corecfg

import (
	"github.com/quorate/quorate/internal/base/cite"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
)

// Absent returns what a whole config lacks for the role that the node now has. None is a refusal, since
// whatever starts the node may add to the file. named says that the user has told whose config it is.
func (c *Config) Absent(named bool) (faults []Fault) {
	if c.openEnded {
		return nil
	}
	add := func(r *rule.Rule, subject string, weight Weight, line int, message, fix string) {
		faults = append(faults, Fault{Rule: r, Subject: subject, Weight: weight, Line: line, Message: cite.Plain(message), Fix: fix})
	}
	line := c.Lines["NODE_IS_VALIDATOR"]
	if c.IsValidator && c.Lines["NETWORK_PASSPHRASE"] == 0 && !c.only("NODE_IS_VALIDATOR", "HISTORY") {
		add(rule.Passphrase, "NETWORK_PASSPHRASE", Doubt, line,
			"this validator has no NETWORK_PASSPHRASE, and "+Release+" does not start without one", "set it above the first table")
	}
	// A standalone node has no peer that needs to know its key.
	if c.IsValidator && c.Lines["NODE_SEED"] == 0 && !named && !c.Standalone && !c.only("NODE_IS_VALIDATOR") {
		add(rule.MissingField, "NODE_SEED", Doubt, line,
			"this validator has no NODE_SEED, so it gets a new key at each start, which no peer trusts",
			"set NODE_SEED; if it was left out of this copy, name the node with --self")
	}
	for _, l := range c.Manual.All() {
		if l.defaulted && c.Role == quorum.Watcher {
			add(rule.MissingField, l.Path+".THRESHOLD_PERCENT", Remark, l.Line,
				"["+l.Path+"] has no THRESHOLD_PERCENT; Horizon and RPC then pass 0 to their captive core, which refuses that",
				"if one of them loads this file, write out the default, THRESHOLD_PERCENT=67")
		}
	}
	return faults
}
