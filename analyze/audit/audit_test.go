package audit_test

import (
	"context"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

func TestAuditEqualsTheDefinition(t *testing.T) {
	repairs := 0
	for seed := range *seeds {
		net := testkit.Random(seed, 7)
		opts := audit.Options{NoReplay: seed%4 != 1}
		if n := net.Node(int(seed) % net.Len()); n.QuorumSet != nil && seed%3 == 0 {
			opts.Node = n.ID
		}
		if seed%5 == 0 {
			opts.Down.Add(int(seed/5) % net.Len())
		}
		r := must(audit.Run(t.Context(), net, opts))
		if got, want := stated(r.Standing), byDefinition(net, setMask(opts.Down)); got != want {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
		if !r.Settled() || !opts.NoReplay && r.Skipped > 0 {
			t.Errorf("seed %d: %+v", seed, r.Diligence)
		}
		for _, m := range r.Margins {
			core := must(analyze.SmallestSplitting(t.Context(), net, analyze.Options{Down: opts.Down, Groups: m.By, CoreOnly: true}))
			if got, want := size(m.SplittingCore), size(audit.Witness{Result: core}); got != want {
				t.Errorf("seed %d: %d by %s fork the core, want %d", seed, got, m.By.By(), want)
			}
		}
		if r.Verdict != analyze.Intersects && (len(r.Findings) == 0 || r.Findings[0].Rule != string(r.Verdict)) {
			t.Errorf("seed %d: the verdict %s is not the first finding: %v", seed, r.Verdict, r.Findings)
		}
		if i := slices.IndexFunc(r.Findings, func(f audit.Finding) bool { return f.Fix == "" }); i >= 0 {
			t.Errorf("seed %d: %v does not say what to do", seed, r.Findings[i])
		}
		if r.Repair != nil {
			repairs++
			if got := byDefinition(r.Repair.Network, setMask(opts.Down)); got.verdict != analyze.Intersects || got.blocking != size(r.Repair.Blocking) {
				t.Errorf("seed %d: after the repair, %v", seed, got)
			}
			for _, c := range r.Repair.Changes {
				if !c.Trusted.Empty() || !c.Dropped.Empty() || len(c.Thresholds) == 0 {
					t.Errorf("seed %d: a repair is not of thresholds: %v to %v", seed, c.Before, c.After)
				}
			}
		}
	}
	if repairs == 0 {
		t.Error("nothing was repaired")
	}
}

func TestNothingIsSettledWithoutTime(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	net := must(fixtures.Generate(fixtures.Shape{Organizations: 30, Sizes: []int{3}, Drift: 0.1, Seed: 1}))
	if r := must(audit.Run(ctx, net, audit.Options{})); r.Settled() {
		t.Errorf("an audit is settled: %+v", r.Diligence)
	}
	if d := must(audit.Compare(ctx, net, net, audit.Options{})); d.Settled() {
		t.Errorf("a comparison is settled: %+v", d.Diligence)
	}
}

func sharedInput(t testing.TB, names ...string) (*quorum.Network, audit.Options) {
	var opts audit.Options
	for _, name := range names {
		text := must(os.ReadFile(testkit.Shared(t, name)))
		doc := must(format.Read(name, strings.NewReader(string(text)), format.Options{}))
		opts.Documents, opts.Node = append(opts.Documents, doc), doc.Self
	}
	return must(format.Merge(opts.Documents...)), opts
}

const radar = "snapshots/radar-2025-11-13.json"

func TestRadar(t *testing.T) {
	net, opts := sharedInput(t, radar)
	r := must(audit.Run(t.Context(), net, opts))
	var got [][3]int
	for _, m := range r.Margins {
		got = append(got, [3]int{m.Blocking.Size, m.Splitting.Size, m.SplittingCore.Size})
		for _, w := range []audit.Witness{m.Blocking, m.Splitting, m.SplittingCore} {
			if w.Replay == nil || !w.Replay.Confirmed() || w.Replay.Control == nil {
				t.Errorf("a witness by %s is not confirmed: %+v", m.By.By(), w.Replay)
			}
		}
	}
	if want := [][3]int{{6, 3, 3}, {3, 3, 3}, {2, 1, 1}, {2, 1, 1}}; !slices.Equal(got, want) {
		t.Errorf("the margins are %v, want %v", got, want)
	}
}

func TestOldConfigsOnRadar(t *testing.T) {
	for _, c := range []struct {
		config, first  string
		dead, blocking int
	}{
		{"sdf-captive-pubnet-2024.cfg", "5 of the 23 keys that self trusts are not validating", 5, 6},
		{"quickstart-pubnet-2017.cfg", "self cannot reach consensus", 2, 0},
	} {
		net, opts := sharedInput(t, radar, "configs/"+c.config)
		opts.NoReplay = true
		r := must(audit.Run(t.Context(), net, opts))
		if !strings.HasPrefix(r.Findings[0].Message, c.first) || r.Dead.Len() != c.dead || r.Own[0].Blocking.Size != c.blocking {
			t.Errorf("%s: %d dead, %d to halt, %v", c.config, r.Dead.Len(), r.Own[0].Blocking.Size, r.Findings)
		}
	}
}

// BenchmarkRadar includes reading the file and every replay.
func BenchmarkRadar(b *testing.B) {
	for b.Loop() {
		net, opts := sharedInput(b, radar)
		if r := must(audit.Run(b.Context(), net, opts)); !r.Settled() || r.Skipped > 0 {
			b.Fatalf("%+v", r.Diligence)
		}
	}
}
