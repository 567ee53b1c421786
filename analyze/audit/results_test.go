package audit_test

import (
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/quorum"
)

// The API check does not look into a type that is declared in an internal package, so this names its fields.
var (
	_ = audit.Standing{Intersection: audit.Standing{}.Intersection, Replay: nil, Margins: []audit.Margin{}, Own: []audit.Margin{}}
	_ = audit.Margin{By: nil, Blocking: audit.Witness{Replay: nil}, Splitting: audit.Witness{}, SplittingCore: audit.Witness{}}
	_ = audit.Diligence{Unfinished: []string{}, Halts: 0, Forks: 0, Unconfirmed: 0, Skipped: 0}
	_ = audit.Outage{Down: noNodes, Felt: noNodes, Unheard: noNodes, Margins: []audit.Margin{}, Own: []audit.Margin{}}
	_ = audit.History{Best: audit.Witness{}.Result, Now: audit.Witness{}.Result}
	_ = audit.Repair{Changes: []audit.Change{}, Network: nil, Stranded: noNodes, Blocking: audit.Witness{}, Splitting: audit.Witness{}}
	_ = audit.Change{Nodes: noNodes, Before: nil, After: nil, Trusted: noNodes, Dropped: noNodes, Thresholds: []audit.Threshold{}}
	_ = audit.Threshold{Level: "", Before: 0, BeforeOf: 0, After: 0, AfterOf: 0}
	_ = audit.Rollout{Standing: audit.Standing{}, Switched: noNodes, Order: []quorum.NodeSet{}, NoOrder: false}

	noNodes quorum.NodeSet
)
