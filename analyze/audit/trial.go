package audit

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// A state is the files after some edits, and what is found in them.
type state struct {
	docs   []*format.Document
	drafts map[string]*cfgedit.Draft // by file
	lint   []Finding

	net    *quorum.Network // nil until it is audited, and where there is none
	opts   Options         // with the node numbers of net
	report *Report         // without the findings of lint
}

func (s *state) index(file string) int {
	return slices.IndexFunc(s.docs, func(d *format.Document) bool { return d.Name == file && corecfg.Of(d) != nil })
}

func (s *state) document(file string) *format.Document { return s.docs[s.index(file)] }

func (s *state) draft(file string) *cfgedit.Draft {
	if s.drafts[file] == nil {
		s.drafts[file] = cfgedit.New(corecfg.Of(s.document(file)))
		s.drafts[file].IsName = namesIn(s.docs)
	}
	return s.drafts[file]
}

// namesIn returns a test for the names that the inputs give to nodes and organisations.
func namesIn(docs []*format.Document) func(string) bool {
	names := sync.OnceValue(func() map[string]bool {
		names := map[string]bool{}
		for _, doc := range docs {
			for _, n := range doc.Nodes {
				for _, name := range []string{n.Label(), n.Alias, n.HomeDomain, n.OrganizationName} {
					names[strings.ToLower(cfgedit.Plain(name))] = true
				}
			}
		}
		return names
	})
	return func(text string) bool { return names()[strings.ToLower(text)] }
}

// ownSet is the quorum set that a config gives its node.
func ownSet(doc *format.Document) *quorum.Set { return doc.Nodes[0].QuorumSet }

// findings are those of lint and of the audit, the most severe first.
func (s *state) findings() []Finding {
	all := slices.Clone(s.lint)
	if s.report != nil {
		all = slices.Concat(s.report.Findings, all)
	}
	sortFindings(all)
	return all
}

// edit returns the state after an option, linted but not yet audited.
func (s *state) edit(file string, o option) (*state, error) {
	draft := s.draft(file).Clone()
	if o.edit(draft); draft.Err() != nil {
		return nil, draft.Err()
	}
	doc := corecfg.Adopt(s.document(file), draft.Config)
	next := &state{docs: slices.Clone(s.docs), drafts: maps.Clone(s.drafts)}
	next.docs[s.index(file)], next.drafts[file] = doc.WithSelf(doc.Selves()...), draft
	next.lint = append(slices.DeleteFunc(slices.Clone(s.lint), func(f Finding) bool { return f.File == file }), lintDocument(next.docs, next.document(file))...)
	return next, nil
}

// place puts the edited files into the network of an earlier state.
func (s *state) place(from *state, file string) (err error) {
	doc := s.document(file)
	if s.opts = from.opts; (meanings{}).same(ownSet(doc), ownSet(from.document(file))) {
		s.net, s.opts.Documents = from.net, s.docs
		return nil
	}
	// Sets that were assumed from the config change with it.
	guessed := from.net.Select(func(n *quorum.Node) bool { return n.Assumed == quorum.Mirror || n.Assumed == quorum.Tier })
	if guessed.Empty() {
		nodes := from.net.Nodes()
		for v := range from.net.Indexes(slices.Values(doc.Selves())).All() {
			nodes[v].QuorumSet, nodes[v].AdvertisedHash = ownSet(doc), ""
		}
		s.net, err = quorum.New(nodes)
	} else if loaded, failure := load.Resolve(load.Options{Unknown: &from.net.Node(guessed.First()).Assumed}, s.docs...); failure != nil {
		err = failure
	} else {
		s.net = loaded.Network
	}
	if err == nil {
		renumber := func(nodes quorum.NodeSet) quorum.NodeSet { return s.net.Indexes(slices.Values(from.net.IDs(nodes))) }
		s.opts.Down, s.opts.Faulty, s.opts.Planned, s.opts.Documents = renumber(from.opts.Down), renumber(from.opts.Faulty), renumber(from.opts.Planned), s.docs
	}
	return err
}

// trustsNew reports whether an edit adds the key of another node to the quorum set.
func trustsNew(before, after *format.Document) bool {
	had := append(slices.Collect(ownSet(before).Members()), before.Self)
	return slices.ContainsFunc(slices.Collect(ownSet(after).Members()), func(id string) bool { return !slices.Contains(had, id) })
}

// A fault is what stays the same of a finding while its file is edited.
type fault struct {
	file, rule, subject string
	severity            Severity
}

func (f Finding) fault() fault {
	if f.ways == nil {
		return fault{f.File, f.Rule, "", f.Severity}
	}
	return fault{f.File, f.Rule, f.ways.subject, f.Severity}
}

func tally(findings []Finding) map[fault]int {
	counts := map[fault]int{}
	for _, f := range findings {
		if counts[f.fault()]++; f.ways != nil {
			counts[f.fault()] += f.ways.weight
		}
	}
	return counts
}

// added returns the findings of a severity or worse that one list has more of than another.
func added(before, after []Finding, least Severity) []Finding {
	was, is := tally(before), tally(after)
	return slices.DeleteFunc(slices.Clone(after), func(f Finding) bool { return f.Severity < least || is[f.fault()] <= was[f.fault()] })
}

// objection audits a state whose network is set, and says what it would do that is
// worse than in base, or "". A remedy for an error may bring warnings, and no other may.
// So every remedy leaves fewer errors, or as many and fewer warnings, and no remedy can
// undo another.
func (a *adviser) objection(base, s *state, target Finding) string {
	a.budget -= auditCost
	trial, err := survey(a.ctx, s.net, s.opts, true)
	if err != nil || len(trial.tally.Unfinished) > 0 {
		a.stopped = true
		return "could not be audited"
	}
	s.report = trial.Report
	was, is := &base.report.Standing, &s.report.Standing
	switch worse := added(base.report.Findings, s.report.Findings, max(Warning, target.Severity)); {
	case is.Verdict == analyze.Split && was.Verdict != analyze.Split:
		return "would split the network"
	case is.Verdict == analyze.Split && (target.Severity != Error || target.File == ""):
		return "would leave the network split"
	case is.Verdict == analyze.NoQuorum && was.Verdict != analyze.NoQuorum:
		return "would leave no quorum"
	case len(worse) > 0:
		return fmt.Sprintf("would bring the %s %s", worse[0].Severity, worse[0].Rule)
	}
	// A verdict on the core, or one that was bad already, can hide a new split.
	for _, g := range gauges(s.net.LabelOf(s.opts.Node), true) {
		if before, after := g.margins(was), g.margins(is); before != nil && after != nil && g.of(after[0]).below(1) && !g.of(before[0]).below(1) {
			return "would take no failure at all to " + g.effect
		}
	}
	if was.Verdict == analyze.Intersects && s.net.Len() == base.net.Len() {
		before := trial.on(base.net)
		if t, err := newTransition(before, trial.inquiry); err == nil && t.changing.Len() > 1 {
			if r, _ := t.verdict(t.whole(), "the rollout"); r.Verdict != analyze.Intersects {
				return "would not be safe while only some of the nodes have made the change"
			}
		}
	}
	return ""
}
