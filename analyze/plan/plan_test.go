package plan_test

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/plan"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func change(before, after string) (*load.Change, audit.Options) {
	read := func(name, text string) *format.Document {
		return must(format.Read(name, strings.NewReader(text), format.Options{}))
	}
	c := must(load.ResolveChange(load.Options{}, read("old", before), read("new", after)))
	opts := audit.Options{Documents: c.Both.Documents, NoReplay: true}
	if own := c.Both.Own(); own != nil {
		opts.Node = own.Self
	}
	return c, opts
}

func written(step plan.Step) string {
	var b bytes.Buffer
	if err := step.Write(&b); err != nil {
		panic(err)
	}
	return b.String()
}

// confirm reads each step back and compares it with the one before, as a user would. It
// returns the least margins by node on the way.
func confirm(t testing.TB, old, goal string, p *plan.Plan) (halt, fork int) {
	t.Helper()
	halt, fork = 1000, 1000
	for i, step := range p.Steps {
		c, opts := change(old, written(step))
		d := must(audit.Compare(t.Context(), c.Before.Network, c.After.Network, opts))
		if d.Rollout.Verdict != analyze.Intersects {
			t.Fatalf("step %d is %s:\n%s", i+1, d.Rollout.Verdict, written(step))
		}
		if halt = min(halt, d.Rollout.Margins[0].Blocking.Size); d.Rollout.Margins[0].SplittingCore.Found {
			fork = min(fork, d.Rollout.Margins[0].SplittingCore.Size)
		}
		old = written(step)
	}
	c, opts := change(old, goal)
	if d := must(audit.Compare(t.Context(), c.Before.Network, c.After.Network, opts)); d.Changes != nil {
		t.Fatalf("the last step is not the goal:\n%s", old)
	}
	return halt, fork
}

// A tier is the validators of each organisation.
type tier [][]string

func (tier tier) generated() string {
	text := "# a comment\n"
	for _, org := range tier {
		text += fmt.Sprintf("[[HOME_DOMAINS]]\nHOME_DOMAIN=%q\nQUALITY=\"HIGH\"\n", org[0][:1])
		for _, name := range org {
			// A rotated key keeps its name.
			text += fmt.Sprintf("[[VALIDATORS]]\nNAME=%q\nHOME_DOMAIN=%q\nPUBLIC_KEY=%q\nHISTORY=\"cp {0} {1}\"\n", name[:2], name[:1], testkit.Key(name))
		}
	}
	return text
}

func (tier tier) manual() string {
	text := "[QUORUM_SET]\n"
	for _, org := range tier {
		text += fmt.Sprintf("[QUORUM_SET.%s]\nTHRESHOLD_PERCENT=51\nVALIDATORS=[%q, %q, %q]\n", org[0][:1], testkit.Key(org[0]), testkit.Key(org[1]), testkit.Key(org[2]))
	}
	return text
}

// network has the tier's own validators and no others, so nodes start and retire.
func (tier tier) network() string {
	var sets, nodes []string
	for _, org := range tier {
		sets = append(sets, fmt.Sprintf(`{threshold=2, members=["%s"]}`, strings.Join(org, `","`)))
		for _, name := range org {
			nodes = append(nodes, fmt.Sprintf(`%s={trusts="tier", org=%q}`, name, name[:1]))
		}
	}
	return fmt.Sprintf("quorate=1\n[sets]\ntier={threshold=\"byzantine\", members=[%s]}\n[nodes]\n%s\n", strings.Join(sets, ","), strings.Join(nodes, "\n"))
}

func TestEveryStepKeepsTheLesserEnd(t *testing.T) {
	lengths := map[int]int{}
	for seed := range testkit.Seeds(36) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var all tier
		for _, org := range "abcdefg" {
			all = append(all, []string{string(org) + "1", string(org) + "2", string(org) + "3"})
		}
		from := rng.IntN(3)
		before, after := all[:4+rng.IntN(2)], slices.Clone(all[from:from+4+rng.IntN(2)])
		if rng.IntN(2) == 0 {
			after[1] = []string{after[1][0] + "new", after[1][1], after[1][2]}
		}
		write := []func(tier) string{tier.generated, tier.manual, tier.network}[seed%3]
		c, opts := change(write(before), write(after))
		p := must(plan.Find(t.Context(), c, opts))
		if lengths[len(p.Steps)]++; p.Steps == nil {
			continue
		}
		was, is, direct := p.Direct.Before.Margins[0], p.Direct.After.Margins[0], p.Direct.Rollout.Margins[0]
		leastHalt, leastFork := min(was.Blocking.Size, is.Blocking.Size), min(was.SplittingCore.Size, is.SplittingCore.Size)
		if halt, fork := confirm(t, write(before), write(after), p); halt < leastHalt || fork < leastFork {
			t.Errorf("seed %d: %d halt and %d fork on the way, and at least %d and %d at the ends", seed, halt, fork, leastHalt, leastFork)
		}
		if dips := direct.Blocking.Size < leastHalt || direct.SplittingCore.Size < leastFork; dips && len(p.Steps) == 1 {
			t.Errorf("seed %d: one step dips", seed)
		}
		if i := slices.IndexFunc(p.Steps, func(s plan.Step) bool { return s.Refusals != nil }); i >= 0 {
			t.Errorf("seed %d: stellar-core refuses step %d: %v", seed, i+1, p.Steps[i].Refusals)
		}
	}
	if t.Log("plans by their steps:", lengths); lengths[1] == 0 || lengths[2] == 0 || lengths[4] == 0 || lengths[0] > lengths[2] {
		t.Error("the changes are too easy, or too few have a plan")
	}
}

// realChanges grow the 2026 top tier, and rotate one of its keys.
func realChanges(t testing.TB) (old string, goals map[string]string) {
	read := func(name string) string { return string(must(os.ReadFile(testkit.Shared(t, "configs/"+name)))) }
	old = read("sdf-validator-2026-03.cfg")
	_, key, _ := strings.Cut(old, `PUBLIC_KEY="`)
	return old, map[string]string{"growth": read("tier1-10orgs-draft-2026.cfg"), "rotation": strings.Replace(old, key[:56], testkit.Key("rotated"), 1)}
}

func TestRealChangesTakeTwoSteps(t *testing.T) {
	old, goals := realChanges(t)
	for name, goal := range goals {
		c, opts := change(old, goal)
		p := must(plan.Find(t.Context(), c, opts))
		if halt, fork := confirm(t, old, goal, p); len(p.Steps) != 2 || halt != 6 || fork != 3 || !p.Exhaustive {
			t.Errorf("%s: %d steps keep %d to halt and %d to fork", name, len(p.Steps), halt, fork)
		}
		// The old config has one error, and the step between must add none of the draft's.
		if refusals := p.Steps[0].Refusals; len(refusals) != 1 {
			t.Errorf("%s: %v", name, refusals)
		}
	}
}

func BenchmarkPlan(b *testing.B) {
	old, goals := realChanges(b)
	for name, goal := range goals {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				c, opts := change(old, goal)
				opts.NoReplay = false
				must(plan.Find(b.Context(), c, opts))
			}
		})
	}
}

func ExampleFind() {
	c, opts := change(
		tier{{"a1", "a2", "a3"}, {"b1", "b2", "b3"}, {"c1", "c2", "c3"}, {"d1", "d2", "d3"}}.generated(),
		tier{{"a1", "a2", "a3"}, {"b1", "b2", "b3"}, {"c1", "c2", "c3"}, {"e1", "e2", "e3"}}.generated())
	p, err := plan.Find(context.Background(), c, opts)
	if err != nil {
		panic(err)
	}
	for _, step := range p.Steps {
		set := step.Changes[0].After
		fmt.Println(set.Threshold, "of", set.Size())
	}
	// Output:
	// 4 of 5
	// 3 of 4
}
