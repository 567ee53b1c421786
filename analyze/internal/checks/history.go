package checks

import (
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// A History is the fewest lost archives that leave some quorum with none; see [analyze.History].
type History struct {
	Best analyze.Result // with every archive working, and every node up
	Now  analyze.Result // without those that are reported as broken or down
}

func (n network) archives() (all, working quorum.NodeSet) {
	files := &load.Situation{Network: n.Net}
	return files.Archives(false), files.Archives(true).Minus(n.Opts.Probe.Lost())
}

// findHistory needs a snapshot, since a config knows only some of the archives. A probe of its peers' archives will do too.
func (n network) findHistory() *History {
	namesArchives := func(d *format.Document) bool {
		// A snapshot that was stored together with a config has an own node.
		stored := corecfg.OriginOf(d).WholeNetwork && d.Self != "" && n.listsNetwork()
		return (edits.IsSnapshot(d) || stored) && slices.ContainsFunc(d.Nodes, func(n quorum.Node) bool { return n.HistoryURL != "" })
	}
	all, working := n.archives()
	known := len(n.Opts.Documents) == 0 || slices.ContainsFunc(n.Opts.Documents, namesArchives) || n.Opts.Probe != nil && all.Len() > 1
	if all.Intersect(n.Core).Empty() || !known {
		return nil
	}
	ask := func(archives, down quorum.NodeSet) analyze.Result {
		opts := n.Question(false)
		opts.Down = down
		r, err := analyze.History(n.Ctx, n.Net, archives, opts)
		n.RecordOutcome("the history margin", r.Optimal, err)
		return r
	}
	best, down := ask(all, quorum.NodeSet{}), n.WithDown(n.NotValidating()).Opts.Down
	if working.Equal(all) && down.Intersect(n.Core).Empty() {
		return &History{Best: best, Now: best}
	}
	return &History{Best: best, Now: ask(working, down)}
}

func (s *Survey) historyMargin() []finding.Finding {
	if s.History == nil || !s.History.Now.Found || s.History.Now.Size > 1 {
		return nil
	}
	now := s.History.Now
	message := "a quorum has no working history archive, so it could close ledgers that nobody publishes"
	if now.Size == 1 {
		message = "one more lost archive, that of " + prose.Labels(s.Net, now.Nodes, 3) + ", leaves a quorum with none"
	}
	flags, lost := "--live", "are reported as broken or out of date"
	if s.Opts.Probe != nil {
		flags, lost = "--live --probe", "count as lost"
	}
	found := finding.New(rule.HistoryMargin, message, "this needs more archives; 'quorate history "+flags+"' shows that quorum")
	all, working := s.archives()
	if broken := all.Minus(working).Intersect(now.Sides[0]); !broken.Empty() {
		found.Fix = "ask the operators of " + prose.Brief(s.Net, broken, 6) + " to repair the archives that " + lost
	}
	if !s.Opts.Live && s.Opts.Probe == nil {
		found.Severity = rule.Note
	}
	return found.List()
}
