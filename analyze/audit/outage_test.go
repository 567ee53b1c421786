package audit_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/plan"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// outageChange is a change of up to six nodes, of which some are reported down. Most nodes
// share a set, as a top tier's do, so that most ends are safe.
func outageChange(seed uint64) (change *load.Change, down int) {
	rng := rand.New(rand.NewPCG(seed, 2))
	n := 4 + rng.IntN(3)
	for range 1 + rng.IntN(2) {
		down |= 1 << rng.IntN(n)
	}
	set := func(without int) *quorum.Set {
		s := &quorum.Set{}
		for v := range n {
			if without&(1<<v) == 0 && (rng.IntN(7) > 0 || s.Size() == 0) {
				s.Validators = append(s.Validators, fmt.Sprint("n", v))
			}
		}
		s.Threshold = min(s.Size(), s.Size()/2+1+rng.IntN(2))
		return s
	}
	side := func(without int) *format.Document {
		doc, common := &format.Document{Name: "net"}, set(without)
		for v := range n {
			node := quorum.Node{ID: fmt.Sprint("n", v), QuorumSet: common, Status: quorum.Validating}
			if rng.IntN(6) == 0 {
				node.QuorumSet = set(0)
			}
			if down&(1<<v) != 0 {
				node.Status = quorum.NotValidating
			}
			doc.Nodes = append(doc.Nodes, node)
		}
		return doc
	}
	return must(load.ResolveChange(load.Options{}, side(0), side(down*rng.IntN(2)))), down
}

// mixed is what holds of every mixture of two networks, by the definitions.
type mixed struct {
	best, now [3]truth // before, the worst mixture, and after
	ownRuns   [3]bool  // now, for the first node that is up
}

func everyMixture(before, after *quorum.Network, down int) (m mixed) {
	all := 1<<before.Len() - 1
	own := maskSet(all &^ down).First()
	m.best[1], m.now[1], m.ownRuns[1] = truth{analyze.Intersects, never, never}, truth{analyze.Intersects, never, never}, true
	for switched := range all + 1 {
		net := mix(before, after, switched)
		for i, state := range []*[3]truth{&m.best, &m.now} {
			state[2] = byDefinition(net, down*i)
			state[1].blocking, state[1].splitting = min(state[1].blocking, state[2].blocking), min(state[1].splitting, state[2].splitting)
			if state[1].verdict != analyze.Split && state[2].verdict != analyze.Intersects {
				state[1].verdict = state[2].verdict
			}
		}
		m.ownRuns[2] = net.GreatestQuorum(maskSet(all &^ down)).Has(own)
		if m.ownRuns[1] = m.ownRuns[1] && m.ownRuns[2]; switched == 0 {
			m.best[0], m.now[0], m.ownRuns[0] = m.best[2], m.now[2], m.ownRuns[2]
		}
	}
	return m
}

func (m mixed) wayOut() bool {
	return m.now[0].blocking == 0 && m.now[2].blocking > 0 && m.best[0].blocking > 0
}

// safe is what a step must be, whatever its margins.
func (m mixed) safe(withOwn bool) bool {
	keepsOwn := !withOwn || m.ownRuns[1] || !m.ownRuns[0]
	return m.best[1].verdict == analyze.Intersects && (m.now[1].blocking > 0 || m.now[0].blocking == 0) && keepsOwn
}

func TestDiffAndPlanEqualEveryMixtureNowAndAtBest(t *testing.T) {
	seen := map[string]int{}
	for seed := range testkit.Seeds(200) {
		change, down := outageChange(seed)
		before, after := change.Before.Network, change.After.Network
		want := everyMixture(before, after, down)
		for _, live := range []bool{false, true} {
			// With floors of 1, only a split or a lost quorum fails.
			request := audit.Request{Options: audit.Options{Live: live, MinBlocking: 1, MinSplitting: 1, NoReplay: seed%25 != 0}}
			withOwn := seed%2 == 0
			if withOwn {
				request.NodeName = before.Node(before.All().Minus(maskSet(down)).First()).ID
			}
			opts, at := must(audit.NewOptions(change.Both, request)), fmt.Sprintf("seed %d, live %t", seed, live)
			d := must(audit.Compare(t.Context(), before, after, opts))
			checkStages(t, at, d, want, live)
			arrives := want.now[2].blocking > 0 && (!withOwn || want.ownRuns[2])
			outcome, _, _ := audit.Gate{}.Judge(d.Findings, d.Diligence)
			if pass := want.safe(withOwn) && arrives; pass != (outcome == audit.Pass) && (want.ownRuns[0] || !withOwn || !pass) {
				t.Errorf("%s: %s with %v, but the truth is %+v", at, outcome, d.Findings, want)
			}
			if (d.WayOut != nil) != want.wayOut() {
				t.Errorf("%s: the way out is %v, but the truth is %+v", at, d.WayOut, want)
			} else if d.WayOut != nil {
				checkWayOut(t, at, before, after, down, d.WayOut)
				seen["way out, "+string(outcome)]++
			}
			seen[fmt.Sprint("halts only midway and now: ", want.best[1].blocking*want.now[0].blocking*want.now[2].blocking > 0 &&
				want.now[1].blocking == 0)]++

			p := must(plan.Find(t.Context(), change, opts))
			if (len(p.Steps) == 1) != (outcome == audit.Pass) && (want.ownRuns[0] || !withOwn) || p.Steps != nil && !arrives {
				t.Errorf("%s: %d steps, where diff gives %s with %v", at, len(p.Steps), outcome, d.Findings)
			}
			from := before
			for i, step := range p.Steps {
				if got := everyMixture(from, step.Network, down); !got.safe(withOwn) {
					t.Errorf("%s: step %d is unsafe: %+v", at, i+1, got)
				}
				from = step.Network
			}
			seen[fmt.Sprint(min(len(p.Steps), 2), " steps")]++
		}
	}
	for _, kind := range []string{"way out, pass", "way out, fail", "halts only midway and now: true", "0 steps", "1 steps", "2 steps"} {
		if seen[kind] == 0 {
			t.Errorf("no case of %q: %v", kind, seen)
		}
	}
	t.Log(seen)
}

// checkStages holds both states of each stage to the truth.
func checkStages(t *testing.T, at string, d *audit.Diff, want mixed, live bool) {
	t.Helper()
	if !d.Settled() {
		t.Errorf("%s: %+v", at, d.Diligence)
	}
	for i, s := range []audit.Standing{d.Before, d.Rollout.Standing, d.After} {
		if live {
			if got := [2]truth{stated(s), stated(*s.Returned)}; got != [2]truth{want.now[i], want.best[i]} {
				t.Errorf("%s: stage %d is %v, want %v now and %v at best", at, i, got, want.now[i], want.best[i])
			}
			continue
		}
		now := s.Margins[0].Blocking
		if s.Present != nil {
			now = s.Present.Margins[0].Blocking
		}
		if stated(s) != want.best[i] || size(now) != want.now[i].blocking {
			t.Errorf("%s: stage %d is %v and %d now, want %v and %v", at, i, stated(s), size(now), want.best[i], want.now[i])
		}
	}
}

func checkWayOut(t *testing.T, at string, before, after *quorum.Network, down int, w *audit.WayOut) {
	t.Helper()
	for switched := range 1 << before.Len() {
		enough := maskSet(switched).Intersect(w.Of).Len() >= w.Any || w.Few.SubsetOf(maskSet(switched))
		if enough && mix(before, after, switched).GreatestQuorum(before.All().Minus(maskSet(down))).Empty() {
			t.Errorf("%s: no quorum when %b have switched, though the way out is %+v", at, switched, w)
		}
	}
}

// An outage changes no verdict on a fork margin: it neither hides a fall nor makes one.
func TestAnOutageIsNoGainInSafety(t *testing.T) {
	falls := 0
	for seed := range testkit.Seeds(60) {
		change, down := outageChange(seed)
		shrinks := func(live bool) bool {
			opts := must(audit.NewOptions(change.Both, audit.Request{Options: audit.Options{Live: live, MinBlocking: 1, NoReplay: true}}))
			d := must(audit.Compare(t.Context(), change.Before.Network, change.After.Network, opts))
			return slices.ContainsFunc(d.Findings, func(f audit.Finding) bool { return f.Rule == rule.MarginShrinks.Name })
		}
		want := everyMixture(change.Before.Network, change.After.Network, down)
		if !want.safe(false) || want.now[2].blocking == 0 {
			continue
		}
		if shrinks(true) != shrinks(false) || want.best[2].splitting < want.best[0].splitting && !shrinks(true) {
			t.Errorf("seed %d: it shrinks now: %t, and at best: %t; %+v", seed, shrinks(true), shrinks(false), want)
		} else if shrinks(true) {
			falls++
		}
	}
	if falls == 0 {
		t.Error("no margin ever fell")
	}
}

// The two snapshots differ in who is down, as well as in their sets.
func TestEachEndOfADiffIsAsAudited(t *testing.T) {
	for seed := range testkit.Seeds(60) {
		first, _ := outageChange(seed)
		second, _ := outageChange(seed + 1000)
		docs := []*format.Document{first.Before.Documents[0], second.After.Documents[0]}
		if seed%3 == 0 {
			for i, doc := range docs {
				watcher := quorum.Node{ID: "w", QuorumSet: doc.Nodes[0].QuorumSet, Role: quorum.Watcher}
				docs[i] = &format.Document{Name: "own", Self: "w", Nodes: []quorum.Node{watcher}}
			}
		}
		request := audit.Request{Options: audit.Options{Live: seed%2 == 0, NoReplay: true}}
		change := must(load.ResolveChange(load.Options{}, docs...))
		d := must(audit.Compare(t.Context(), change.Before.Network, change.After.Network, must(audit.NewOptions(change.Both, request))))
		for i, end := range []audit.Standing{d.Before, d.After} {
			s := must(load.Resolve(load.Options{}, docs[i]))
			r := must(audit.Run(t.Context(), s.Network, must(audit.NewOptions(s, request))))
			if got, want := bothStates(end, end.Present), bothStates(r.Standing, r.Outage); got != want {
				t.Errorf("seed %d: end %d has %s, and its audit %s", seed, i, got, want)
			}
		}
	}
}

func bothStates(s audit.Standing, now *audit.Outage) string {
	if now == nil {
		now = &audit.Outage{Margins: s.Margins}
	}
	text := fmt.Sprint(stated(s), size(s.Margins[0].SplittingCore), " now ", size(now.Margins[0].Blocking))
	if s.Own != nil {
		text += fmt.Sprint(" own ", size(s.Own[0].Blocking), size(s.Own[0].SplittingCore))
	}
	return text
}
