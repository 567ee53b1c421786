package plan_test

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/plan"
	"github.com/quorate/quorate/analyze/suggest"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

func read(name, text string) *format.Document {
	return must(format.Read(name, strings.NewReader(text), format.Options{}))
}

func orgsSet(threshold int, orgs string) *quorum.Set {
	set := &quorum.Set{Threshold: threshold}
	for _, org := range orgs {
		inner := quorum.Set{Threshold: 2}
		for i := range 3 {
			inner.Validators = append(inner.Validators, testkit.Key(fmt.Sprintf("%c%d", org, i+1)))
		}
		set.InnerSets = append(set.InnerSets, inner)
	}
	return set
}

// growing is a top tier of a to g. The candidates h to j each add themselves to its set, and
// j also lists z, which is down.
func growing() *format.Document {
	doc := &format.Document{Name: "snapshot"}
	for _, org := range "abcdefghijz" {
		set, status := orgsSet(5, "abcdefg"), quorum.Validating
		switch org {
		case 'h', 'i':
			set = orgsSet(6, "abcdefg"+string(org))
		case 'j':
			set = orgsSet(7, "abcdefgjz")
		case 'z':
			status = quorum.NotValidating
		}
		for i := range 3 {
			name := fmt.Sprintf("%c%d", org, i+1)
			doc.Nodes = append(doc.Nodes, quorum.Node{
				ID: testkit.Key(name), Name: name, HomeDomain: string(org), QuorumSet: set, Status: status, HistoryURL: "https://h.example/" + name,
			})
		}
	}
	return doc
}

func planFor(t *testing.T, snapshot *format.Document, goal suggest.Options, request audit.Request) *plan.Plan {
	t.Helper()
	loading := load.Options{Owners: []load.Owner{{Nodes: "top-tier"}}, TierGrows: true}
	loading.TopTier = func(net *quorum.Network) (quorum.NodeSet, error) {
		tier, err := analyze.TopTier(t.Context(), net, analyze.Options{})
		return tier.Nodes, err
	}
	config := read("goal.cfg", must(suggest.Config(t.Context(), goal, snapshot)).Config)
	change := must(load.ResolveChange(loading, snapshot, config))
	request.NoReplay = true
	return must(plan.Find(t.Context(), change, must(audit.NewOptions(change.Both, request))))
}

// deployed returns the set that a node has with its config for a step, and checks that config.
func deployed(t *testing.T, step *plan.Step, v int) *quorum.Set {
	t.Helper()
	text := must(step.ConfigOf(v)).Text
	doc := read("node.cfg", text).WithSelf(step.Network.Node(v).ID)
	for _, f := range audit.Lint(doc) {
		if f.Severity == audit.Error {
			t.Errorf("%s: %s", step.Network.Label(v), f.Message)
		}
	}
	hash := doc.Nodes[0].QuorumSet.Normalize().Hash()
	stated := base64.StdEncoding.EncodeToString(hash[:])
	if stated != step.Targets[0].Hash || !strings.Contains(text, "hash: "+stated) || !strings.Contains(step.Config, "hash: "+stated) {
		t.Errorf("%s has the hash %s, which is not the one stated in:\n%.300s", step.Network.Label(v), stated, text)
	}
	return doc.Nodes[0].QuorumSet
}

func checkGrowth(t *testing.T, p *plan.Plan, nodes, orgs int) {
	t.Helper()
	if after := p.Direct.After; p.Outcome() != audit.Pass || after.Margins[0].Blocking.Size != nodes ||
		after.Margins[1].Blocking.Size != orgs {
		t.Fatalf("%s, with %d and %d to halt: %s", p.Outcome(), after.Margins[0].Blocking.Size, after.Margins[1].Blocking.Size, p.Obstacle)
	}
	for i := range p.Steps {
		step := &p.Steps[i]
		if step.Rollout.Own != nil || step.Rollout.Margins[0].SplittingCore.Size < 3 || step.Rollout.Margins[0].Blocking.Size < 6 {
			t.Errorf("step %d dips, or guards an arbitrary node", i+1)
		}
		for v := range p.Nodes.All() {
			for id := range deployed(t, step, v).Members() {
				if u, _ := step.Network.Index(id); step.Network.Node(u).Status == quorum.NotValidating {
					t.Errorf("step %d trusts %s, which is down", i+1, step.Network.Label(u))
				}
			}
		}
	}
}

func TestGrowthOfTheRealTopTier(t *testing.T) {
	radar := read("radar", string(must(os.ReadFile(testkit.Shared(t, "snapshots/radar-2025-11-13.json")))))
	orgs := strings.Fields("bd-trust.org xycloo.com stellar.withobsrvr.com script3.io lightsail.network schunk.net")
	checkGrowth(t, planFor(t, radar, suggest.Options{Add: orgs, Now: radar.Date}, audit.Request{}), 10, 5)
	checkGrowth(t, planFor(t, radar, suggest.Options{Add: orgs[:3], Now: radar.Date}, audit.Request{}), 8, 4)
}

// A walk is a network whose operators follow a plan.
type walk struct {
	*testing.T
	plan     *plan.Plan
	record   *plan.Record
	snapshot *format.Document
}

func newWalk(t *testing.T) *walk {
	w := &walk{T: t, snapshot: growing()}
	w.plan = planFor(t, w.snapshot, suggest.Options{Add: []string{"h", "i", "j"}}, audit.Request{})
	var stored bytes.Buffer
	if err := w.plan.WriteRecord(&stored); err != nil || len(w.plan.Steps) != 2 {
		t.Fatalf("%d steps, %v", len(w.plan.Steps), err)
	}
	w.record, w.snapshot = must(plan.ReadRecord("plan.json", &stored)), growing()
	return w
}

// edit changes the nodes whose names start with any of some prefixes.
func (w *walk) edit(prefixes string, change func(n *quorum.Node)) {
	for i, n := range w.snapshot.Nodes {
		if slices.ContainsFunc(strings.Fields(prefixes), func(prefix string) bool { return strings.HasPrefix(n.Name, prefix) }) {
			change(&w.snapshot.Nodes[i])
		}
	}
}

func (w *walk) deploy(number int, prefixes string) {
	step := &w.plan.Steps[number-1]
	w.edit(prefixes, func(n *quorum.Node) {
		v, _ := step.Network.Index(n.ID)
		n.QuorumSet = deployed(w.T, step, v)
	})
}

// expect takes the outcome, the finished step, and the counts that are waiting, ahead and on another set.
func (w *walk) expect(want, obstacle string) {
	w.Helper()
	snapshot := must(load.Resolve(load.Options{}, w.snapshot))
	s := must(w.record.Status(w.Context(), snapshot, must(audit.NewOptions(snapshot, audit.Request{Options: audit.Options{NoReplay: true}}))))
	got := fmt.Sprint(s.Outcome(), " ", s.Finished, s.Waiting.Len(), s.Ahead.Len(), s.Other.Len())
	if got != want || !strings.Contains(strings.Join(s.Obstacles, "\n"), obstacle) {
		w.Errorf("got %s with %q, want %s with %q", got, s.Obstacles, want, obstacle)
	}
}

func TestStatusFollowsARollout(t *testing.T) {
	w := newWalk(t)
	checkGrowth(t, w.plan, 8, 4)
	w.expect("pass 0 27 0 0", "")
	w.deploy(1, "a b c d e f h i j g1")
	w.expect("pass 0 2 0 0", "")
	// One organisation goes on while another is late.
	w.deploy(2, "b")
	w.expect("fail 0 2 3 0", "ahead")
	w.deploy(1, "g")
	w.expect("pass 1 27 0 0", "")
	w.edit("c2", func(n *quorum.Node) { n.QuorumSet = orgsSet(6, "abcdefg") })
	w.expect("fail 1 26 0 1", "not in the plan")
	w.deploy(2, "a c d e f g h i")
	w.expect("pass 1 3 0 0", "")
	w.deploy(2, "j")
	w.expect("pass 2 0 0 0", "")
}

func TestStatusChecksTheRestAgain(t *testing.T) {
	stop := func(n *quorum.Node) { n.Status = quorum.NotValidating }
	w := newWalk(t)
	w.edit("a1", stop)
	w.expect("pass 0 27 0 0", "")
	w.edit("a b c", stop)
	w.expect("fail 0 27 0 0", "no quorum is left")

	w = newWalk(t)
	w.deploy(1, "a b c d e f g h i j")
	first := w.plan.Steps[1].Network.Node(w.plan.Steps[1].First.First())
	w.edit(first.Name, stop)
	w.expect("fail 1 30 0 0", "must be validating")

	// Two organisations turn out to be one.
	w = newWalk(t)
	w.edit("a", func(n *quorum.Node) { n.HomeDomain = "b" })
	w.expect("fail 0 27 0 0", "2 organisations could cause a")
}

// Nodes that start on the goal's set are yet to take the first step, and not ahead of it.
func TestANodeThatStartsOnTheGoalIsWaiting(t *testing.T) {
	w := &walk{T: t, snapshot: growing()}
	w.edit("h i j", func(n *quorum.Node) { n.QuorumSet = orgsSet(7, "abcdefghij") })
	w.plan = planFor(t, w.snapshot, suggest.Options{Add: []string{"h", "i", "j"}}, audit.Request{})
	var stored bytes.Buffer
	if err := w.plan.WriteRecord(&stored); err != nil {
		t.Fatal(err)
	}
	w.record = must(plan.ReadRecord("plan.json", &stored))
	w.deploy(1, "a b c d e f h")
	w.expect("pass 0 9 0 0", "")
	w.deploy(1, "g i j")
	w.deploy(2, "a b c d e f g h i j")
	w.expect("pass 2 0 0 0", "")
}

func TestAnObstacleIsNamedWithFloorsThatWork(t *testing.T) {
	// The key of a node that is down is replaced, and no step may list both.
	snapshot := growing()
	snapshot.Nodes[0].Status = quorum.NotValidating
	spare := snapshot.Nodes[1]
	spare.ID, spare.Name = testkit.Key("a4"), "a4"
	snapshot.Nodes = append(snapshot.Nodes, spare)
	goal := suggest.Options{Add: []string{"a4"}, Drop: []string{"a1"}}
	p := planFor(t, snapshot, goal, audit.Request{})
	if p.Steps != nil || p.LowerFloors == nil || !strings.Contains(p.Obstacle, "trusting a4 in place of a1") {
		t.Fatalf("%d steps, since %s, with %v", len(p.Steps), p.Obstacle, p.LowerFloors)
	}
	lower := audit.Options{MinBlocking: p.LowerFloors.MinBlocking, MinSplitting: p.LowerFloors.MinSplitting}
	if p := planFor(t, snapshot, goal, audit.Request{Options: lower}); p.Outcome() != audit.Pass {
		t.Errorf("there is no plan with %+v either: %s", lower, p.Obstacle)
	}
}

func TestADamagedRecordIsRefused(t *testing.T) {
	good := string(must(os.ReadFile("testdata/plan-1.json")))
	if _, err := plan.ReadRecord("p", strings.NewReader("\uFEFF"+strings.ReplaceAll(good, "\n", "\r\n"))); err != nil {
		t.Fatal(err)
	}
	for want, text := range map[string]string{
		"version 2":              strings.Replace(good, `"quorate_plan": 1`, `"quorate_plan": 2`, 1),
		"is damaged":             good[:len(good)/2],
		"does not have the hash": strings.Replace(good, `"threshold": 3`, `"threshold": 2`, 1),
		"is no margin":           strings.Replace(good, `"blocking"`, `"halting"`, 1),
		"lacks quorate_plan":     "{}",
	} {
		if _, err := plan.ReadRecord("p", strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestASetThatNoQualitiesGiveIsWrittenByHand(t *testing.T) {
	stricter := growing()
	for i := range stricter.Nodes[:21] {
		stricter.Nodes[i].QuorumSet = orgsSet(6, "abcdefg")
	}
	p := must(plan.Find(t.Context(), must(load.ResolveChange(load.Options{}, growing(), stricter)), audit.Options{NoReplay: true}))
	config := must(p.Steps[0].ConfigOf(p.Nodes.First()))
	if set := read("node.cfg", config.Text).Nodes[0].QuorumSet; !config.Manual || set.Threshold != 6 {
		t.Errorf("it needs %d:\n%s", set.Threshold, config.Text)
	}
}

func TestAValidatorsConfigMayBeTheGoal(t *testing.T) {
	checkGrowth(t, planFor(t, growing(), suggest.Options{Self: "a1", Add: []string{"h", "i", "j"}}, audit.Request{}), 8, 4)
}
