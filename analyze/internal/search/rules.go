package search

import "sync/atomic"

// A rule is a way to cut the search short. Each could be left out, and the answers would stand.
// docs/algorithms.md has them by these numbers, and BenchmarkRules says what each saves.
type rule int

const (
	regionFloor    rule = iota + 1 // 1. A region needs more liars than the budget, whatever the other side is.
	spareFollowers                 // 2. Two followers with one quorum set stand for all.
	dominated                      // 3. Another option of a bundle gives as much, and needs no more.
	dearOption                     // 4. An option's term alone uses up the gap to the bound.
	dearSignal                     // 5. So does the price of an atom or a gate.
	linearProgram                  // 6. The best multipliers put the bound above the budget.
	cascadeTooWeak                 // 7. Even a hopeful cascade leaves more anchors than the budget can buy.
	idleFall                       // 8. A set can only be blocked once nobody counts on its owners.
	fewOmissions                   // 9. A gap cannot hold as many omissions as its members lack.
	rules
)

// A ledger counts how often each rule fires, and can switch one off. Only tests set one.
var ledger *struct {
	fired [rules]atomic.Int64
	off   rule
}

// cuts reports whether the rule cuts, given that its condition holds or not.
func (r rule) cuts(holds bool) bool {
	if holds && ledger != nil {
		ledger.fired[r].Add(1)
		return r != ledger.off
	}
	return holds
}
