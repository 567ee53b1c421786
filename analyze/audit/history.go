package audit

import (
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

var ruleHistoryMargin = Rule{Name: "history-margin", Severity: Warning, Doc: "One more lost archive, or none, leaves a quorum without history. This is a note without `--live`."}

var historyCheck = check{rules: []*Rule{&ruleHistoryMargin}, audit: (*auditor).history, early: true, aside: true}

// A History is the fewest lost archives that leave some quorum with none; see [analyze.History].
type History struct {
	Best analyze.Result // with every archive working, and every node up
	Now  analyze.Result // without those that are reported as broken or down; see [load.ArchiveBroken]
}

// history needs a snapshot, since a config knows only some of the archives.
func (a *auditor) history() []Finding {
	publishes := func(n quorum.Node) bool { return n.HistoryURL != "" }
	files := &load.Situation{Network: a.net}
	all, working := files.Archives(false), files.Archives(true)
	if all.Intersect(a.core).Empty() || len(a.opts.Documents) > 0 && !slices.ContainsFunc(a.opts.Documents, func(d *format.Document) bool {
		return isSnapshot(d) && slices.ContainsFunc(d.Nodes, publishes)
	}) {
		return nil
	}
	ask := func(archives, down quorum.NodeSet) analyze.Result {
		opts := a.question(false)
		opts.Down = down
		r, err := analyze.History(a.ctx, a.net, archives, opts)
		a.enter("the history margin", r.Optimal, err)
		return r
	}
	h, down := &History{Best: ask(all, quorum.NodeSet{})}, a.without(a.notValidating()).opts.Down
	if h.Now = h.Best; !working.Equal(all) || !down.Intersect(a.core).Empty() {
		h.Now = ask(working, down)
	}
	if a.History = h; !h.Now.Found || h.Now.Size > 1 {
		return nil
	}
	rule, message := ruleHistoryMargin, "a quorum has no working history archive, so it could close ledgers that nobody publishes"
	if !a.opts.Live {
		rule = rule.as(Note)
	}
	if h.Now.Size == 1 {
		message = "one more lost archive, that of " + prose.Labels(a.net, h.Now.Nodes, 3) + ", leaves a quorum with none"
	}
	if broken := all.Minus(working).Intersect(h.Now.Sides[0]); !broken.Empty() {
		return rule.found(message, "ask the operators of "+prose.Brief(a.net, broken, 6)+" to repair the archives that are reported as broken")
	}
	return rule.found(message, "this needs more archives; 'quorate history --live' shows that quorum")
}
