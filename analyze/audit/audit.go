package audit

import (
	"context"
	"slices"
	"time"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/sat"
)

// Options are the assumptions of an audit or a comparison, and the means to
// answer it. The zero value assumes nothing.
type Options struct {
	Down, Faulty quorum.NodeSet // as in [analyze.Options]
	// Planned are those of Down that are yet to be stopped, as for maintenance. [Run]
	// then also gives the margins beforehand.
	Planned quorum.NodeSet
	// CoreOnly makes the verdict and MinSplitting count forks of the core alone.
	CoreOnly bool
	// Node is the identity of the operator's own node, if there is one. Questions
	// about it take it to be up and honest.
	Node string
	// Documents are the files behind the network. [Run] lints them.
	Documents []*format.Document

	// MinBlocking and MinSplitting are the least margins that pass, for the network
	// and for Node. They count the groups of By, an attribute as for
	// [quorum.Network.GroupBy], or nodes when it is empty.
	MinBlocking, MinSplitting int
	By                        string

	// Now, if set, keeps advice from dropping a key merely because a snapshot that is
	// more than a week old lacks it.
	Now time.Time
	// MaxAge, if set, makes it an error that the snapshot is older than this at Now.
	MaxAge time.Duration

	// Live says that Down has the nodes that the input reports as not validating. The
	// archives that it reports as broken then count as lost in findings too.
	Live bool
	// NowAndBest asks for [Report.Current] and [Report.Best].
	NowAndBest bool

	NoReplay bool // do not stage the witnesses
	Engine   analyze.Engine
	Solver   sat.Solver
}

// A Report is what [Run] found.
type Report struct {
	Standing
	Diligence
	Findings []Finding // the most severe first

	TopTier   quorum.NodeSet
	CommonSet *quorum.Set      // the set that most of the top tier uses, or nil
	Critical  []quorum.NodeSet // see [analyze.Critical]
	Dead      quorum.NodeSet   // trusted by Node or the core, yet absent or not validating
	Outage    *Outage          // nil unless nodes that count are reported down
	Before    *Standing        // while Options.Planned are up; nil if there are none
	History   *History         // nil unless a snapshot names archives

	// Best is the standing with every node up, and Current that without the nodes that are
	// reported down or in Options.Down. Both are nil unless Options.NowAndBest is set.
	Best, Current *Standing

	Repair *Repair // nil unless there is a split, and thresholds can mend it
}

// Run audits a network. When its context ends it returns what it has, and lists
// the rest in Unfinished: a report with anything there is no pass.
func Run(ctx context.Context, net *quorum.Network, opts Options) (*Report, error) {
	a, err := survey(ctx, net, opts, false)
	if err != nil {
		return nil, err
	}
	first := newState(opts.Documents, a.lint())
	first.net, first.opts, first.report = net, opts, a.Report
	if len(a.tally.Unfinished) == 0 {
		adviser := newAdviser(ctx, opts.Documents, opts)
		adviser.advise(first)
		a.enter(adviceTopic, !adviser.stopped, nil)
	}
	a.Findings = finished(opts.Documents, first.findings())
	// The margins are those of the quorum sets, but the verdict is that of Check.
	if report := net.ReportedSplit(); report != nil && a.Verdict != analyze.Split {
		a.Intersection, a.Replay = analyze.Intersection{Verdict: analyze.Split, Reported: report}, nil
	}
	if a.Diligence, err = a.close(); err != nil {
		return nil, err
	}
	return a.Report, nil
}

const adviceTopic = "the fixes"

// survey fills in a report, except for lint and advice. A brief one serves to test an
// edit: it has every finding that can be an error, and no replays.
func survey(ctx context.Context, net *quorum.Network, opts Options, brief bool) (*auditor, error) {
	optional := []string{"country", "isp"}
	if brief {
		opts.NoReplay, optional = true, nil
	}
	q, err := newInquiry(ctx, net, opts)
	if err != nil {
		return nil, err
	}
	groupings, err := q.groupings(optional...)
	if err != nil {
		return nil, err
	}
	a := &auditor{inquiry: q, Report: &Report{Standing: q.verdict()}, brief: brief}
	a.foreign = q.otherNetwork() != nil
	all := slices.DeleteFunc(checks(), func(c *check) bool { return brief && c.aside })
	found := make([][]Finding, len(all))
	// Side by side, so that one slow proof does not use up the others' time.
	tasks := []func(){func() { q.measure(&a.Standing, groupings) }}
	if !brief {
		tasks = append(tasks, func() { a.Repair = q.repair(a.Intersection) }, func() { a.Before = q.beforehand(groupings) })
	}
	if !brief && opts.NowAndBest {
		tasks = append(tasks, func() { a.Best = a.with(quorum.NodeSet{}, groupings) }, func() { a.Current = a.with(q.without(q.notValidating()).opts.Down, groupings) })
	}
	for i, c := range all {
		if c.early {
			tasks = append(tasks, func() { found[i] = c.audit(a) })
		}
	}
	together(tasks...)
	for i, c := range all {
		if c.both != nil {
			found[i] = c.both(a)
		} else if c.audit != nil && !c.early {
			found[i] = c.audit(a)
		}
	}
	a.Findings = slices.Concat(found...)
	return a, q.err
}

// beforehand returns the standing while the nodes of Planned are still up, or nil.
func (q *inquiry) beforehand(groupings []*quorum.Grouping) *Standing {
	if q.opts.Planned.Intersect(q.opts.Down).Empty() {
		return nil
	}
	return q.standing(q.opts.Down.Minus(q.opts.Planned), groupings)
}

func (q *inquiry) standing(down quorum.NodeSet, groupings []*quorum.Grouping) *Standing {
	other := *q
	other.opts.Down = down
	s := other.verdict()
	other.measure(&s, groupings)
	return &s
}

// with returns the standing while some nodes are down, which may be the report's own.
func (a *auditor) with(down quorum.NodeSet, groupings []*quorum.Grouping) *Standing {
	if down.Equal(a.opts.Down) {
		return &a.Standing
	}
	return a.standing(down, groupings)
}

// An auditor fills in a report.
type auditor struct {
	*inquiry
	*Report
	foreign bool // the own config may be for another network
	brief   bool
}

func (a *auditor) ownDocument() *format.Document { return ownDocument(a.opts.Documents, a.opts.Node) }

// ownDocument returns a node's own file, or nil. A config goes before a report.
func ownDocument(docs []*format.Document, node string) (own *format.Document) {
	for _, doc := range docs {
		if slices.Contains(doc.Selves(), node) && (own == nil || doc.Format != format.CoreJSON || own.Format == format.CoreJSON) {
			own = doc
		}
	}
	return own
}

// selves returns the operator's node and those that adopt its file with it.
func (a *auditor) selves() (s quorum.NodeSet) {
	if doc := a.ownDocument(); doc != nil {
		s = a.net.Indexes(slices.Values(doc.Selves()))
	}
	if a.self >= 0 {
		s.Add(a.self)
	}
	return s
}

var ruleLintElsewhere = Rule{Name: "lint-elsewhere", Severity: Note, Audit: true, Doc: "Quorum sets outside the core have lint findings."}

// lint holds the operator's own files to every rule. In a snapshot, the faults
// of nodes outside the core are their own affair, and are only counted.
func (a *auditor) lint() []Finding {
	docs := slices.Clone(a.opts.Documents)
	all := lintAll(docs)
	if a.core.Empty() || slices.ContainsFunc(docs, func(d *format.Document) bool { return d.Self != "" }) {
		return all
	}
	for i, doc := range docs {
		part := *doc
		part.Nodes, docs[i] = slices.Clone(doc.Nodes), &part
		for j, n := range part.Nodes {
			if v, ok := a.net.Index(n.ID); !ok || !a.core.Has(v) && v != a.self {
				part.Nodes[j].QuorumSet = nil
			}
		}
	}
	findings := lintAll(docs)
	if rest := len(all) - len(findings); rest > 0 {
		findings = append(findings, ruleLintElsewhere.found(
			"quorum sets outside the core have "+prose.Count(rest, "lint finding"), "list them with 'quorate lint'")...)
	}
	return findings
}
