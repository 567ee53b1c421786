package checks

import (
	"slices"
	"testing"

	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
)

// A trial takes over the tier of its base, which lets a small network have one that is partly known.
func TestAPartlyKnownTierWarnsOfWhatMayBeLacking(t *testing.T) {
	tier := []string{"a", "b", "c", "d"}
	for _, own := range [][]string{tier, tier[:3]} {
		nodes := []quorum.Node{{ID: "self", QuorumSet: &quorum.Set{Threshold: 3, Validators: own}}}
		for _, id := range tier {
			nodes = append(nodes, quorum.Node{ID: id, QuorumSet: &quorum.Set{Threshold: 3, Validators: tier}})
		}
		net, _ := quorum.New(nodes)
		opts := measure.Options{Node: "self"}
		known := edits.NewDirectory(t.Context(), nil, opts.Now)
		base, err := Trial(t.Context(), net, opts, known, nil)
		if err != nil {
			t.Fatal(err)
		}
		base.TopTier, base.TopTierOpen = net.Indexes(slices.Values(tier[:3])), net.Indexes(slices.Values(tier[3:]))
		s, err := Trial(t.Context(), net, opts, known, base)
		if err != nil || !s.TopTierOpen.Equal(base.TopTierOpen) {
			t.Fatalf("the tier was found again, or %v", err)
		}
		warns := slices.ContainsFunc(s.Findings, func(f finding.Finding) bool { return f.Rule == rule.Drift && f.Severity == rule.Warning })
		if tally, _ := s.Close(); warns != (len(own) < len(tier)) || !tally.Settled() {
			t.Errorf("with %v: %+v, and %+v", own, s.Findings, tally)
		}
	}
}
