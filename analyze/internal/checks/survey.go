// Package checks has the rules on a network and on a change. The facts are found first.
// Each check then reads them, and returns what it finds.
package checks

import (
	"context"
	"slices"

	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/lint"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/analyze/internal/repair"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// A Survey is what is known of one network. Package audit documents its facts.
type Survey struct {
	network
	measure.Standing
	Findings []finding.Finding // without those of lint

	TopTier, TopTierOpen  quorum.NodeSet
	CommonSet             *quorum.Set
	Critical              []quorum.NodeSet
	Outage                *measure.Outage
	History               *History
	Fitness               *Fitness
	Repair                *repair.Repair
	Before, Best, Current *measure.Standing

	commonUsers     quorum.NodeSet // the top tier's peers that use CommonSet
	hingesOnFailure bool           // with every node up and honest, the network is split
	owners          []owner
	shortfalls      []finding.Finding // why Fitness is not Fit
	known           *edits.Directory
	trial           bool
	base            *Survey // of the network before a trial's edit, or nil
}

// networkChecks lists the checks of a network. Findings of equal severity come in this order.
func networkChecks() []func(*Survey) []finding.Finding {
	return []func(*Survey) []finding.Finding{
		(*Survey).otherNetwork, (*Survey).tooOld, (*Survey).verdict, (*Survey).ownQuorum, (*Survey).otherOwners,
		(*Survey).fitness, (*Survey).newcomers, (*Survey).untrusted,
		(*Survey).reports, (*Survey).haltedNow, (*Survey).belowFloors, (*Survey).unnamed, (*Survey).trustedWatchers,
		(*Survey).standalone, (*Survey).deadValidators, (*Survey).thinMargins, (*Survey).criticalGroups, (*Survey).unknownNodes,
		(*Survey).selfDown, (*Survey).ownDrift, (*Survey).tierDrift, (*Survey).stranded, (*Survey).staleSets, (*Survey).historyMargin,
	}
}

// Network surveys a network in full.
func Network(ctx context.Context, net *quorum.Network, opts measure.Options, known *edits.Directory) (*Survey, error) {
	s := &Survey{known: known}
	return s, s.run(ctx, net, opts, "country", "isp")
}

// Trial surveys a network to test an edit. It replays nothing, and skips slow checks that find no error.
// The base is the survey from before the edit, and may be nil.
func Trial(ctx context.Context, net *quorum.Network, opts measure.Options, known *edits.Directory, base *Survey) (*Survey, error) {
	opts.NoReplay = true
	s := &Survey{known: known, trial: true, base: base}
	return s, s.run(ctx, net, opts)
}

func (s *Survey) run(ctx context.Context, net *quorum.Network, opts measure.Options, attributes ...string) (err error) {
	if s.Inquiry, err = measure.NewInquiry(ctx, net, opts); err != nil {
		return err
	}
	groupings, err := s.Groupings(attributes...)
	if err != nil {
		return err
	}
	s.Standing = s.Decide()
	s.gather(groupings)
	s.Findings = runAll(s, networkChecks())
	_, err = s.Close()
	return err
}

// gather finds the facts side by side, so that one slow proof does not use up the others' time.
func (s *Survey) gather(groupings []*quorum.Grouping) {
	tasks := []func(){
		func() { s.Measure(&s.Standing, groupings) },
		s.findTopTier,
		func() { s.Outage = s.findOutage() },
		func() { s.owners = s.findOwners() },
	}
	if !s.trial {
		tasks = append(tasks,
			func() { s.Repair = repair.Find(s.Inquiry, s.Intersection) },
			func() { s.Critical, s.hingesOnFailure = s.findCritical() },
			func() { s.Fitness, s.shortfalls = s.findFitness() },
			func() { s.History = s.findHistory() })
	}
	if !s.trial && !s.Opts.Planned.Intersect(s.Opts.Down).Empty() {
		tasks = append(tasks, func() { s.Before = s.marginsWithDown(s.Opts.Down.Minus(s.Opts.Planned), groupings) })
	}
	if !s.trial && s.Opts.NowAndBest {
		tasks = append(tasks,
			func() { s.Best = s.marginsWithDown(quorum.NodeSet{}, groupings) },
			func() { s.Current = s.marginsWithDown(s.WithDown(s.NotValidating()).Opts.Down, groupings) })
	}
	measure.Together(tasks...)
}

// marginsWithDown returns the standing while just these nodes are down, which may be the survey's own.
func (s *Survey) marginsWithDown(down quorum.NodeSet, groupings []*quorum.Grouping) *measure.Standing {
	if down.Equal(s.Opts.Down) {
		return &s.Standing
	}
	other := s.While(down)
	standing := other.Decide()
	other.Measure(&standing, groupings)
	return &standing
}

// runAll runs checks side by side, and returns their findings in order.
func runAll[T *Survey | *Change](facts T, checks []func(T) []finding.Finding) []finding.Finding {
	found := make([][]finding.Finding, len(checks))
	var tasks []func()
	for i, check := range checks {
		tasks = append(tasks, func() { found[i] = check(facts) })
	}
	measure.Together(tasks...)
	return slices.Concat(found...)
}

// Lint holds the operator's own files to every rule. In a snapshot, the faults
// of nodes outside the core are their own affair, and are only counted.
func (s *Survey) Lint() []finding.Finding {
	docs := slices.Clone(s.Opts.Documents)
	all := lint.All(docs, s.known)
	if s.Core.Empty() || slices.ContainsFunc(docs, func(d *format.Document) bool { return d.Self != "" }) {
		return all
	}
	for i, doc := range docs {
		docs[i] = new(*doc)
		docs[i].Nodes = slices.Clone(doc.Nodes)
		for j, n := range doc.Nodes {
			if v, ok := s.Net.Index(n.ID); !ok || !s.Core.Has(v) && v != s.Self {
				docs[i].Nodes[j].QuorumSet = nil
			}
		}
	}
	found := lint.All(docs, s.known)
	if rest := len(all) - len(found); rest > 0 {
		message := "quorum sets outside the core have " + prose.Count(rest, "lint finding")
		found = append(found, finding.New(rule.LintElsewhere, message, "list them with 'quorate lint'"))
	}
	return found
}
