package advise

import (
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
)

// allTrust is a network of a to f, in which every node needs all of some others.
func allTrust(t *testing.T, trusted ...string) *quorum.Network {
	set := &quorum.Set{Threshold: len(trusted), Validators: trusted}
	var nodes []quorum.Node
	for id := range strings.SplitSeq("abcdef", "") {
		nodes = append(nodes, quorum.Node{ID: id, QuorumSet: set})
	}
	net, err := quorum.New(nodes)
	if err != nil {
		t.Fatal(err)
	}
	return net
}

func TestObjections(t *testing.T) {
	whole := &Audit{Standing: measure.Standing{Intersection: analyze.Intersection{Verdict: analyze.Intersects}}}
	worse := &Audit{Standing: whole.Standing, Findings: finding.New(rule.SelfNoQuorum, "", "").List()}
	base := &State{Net: allTrust(t, "a", "b", "c"), audit: whole}
	for _, c := range []struct {
		trusted []string
		audit   *Audit
		want    string
	}{
		{[]string{"a", "b", "d"}, whole, ""},
		// Both ends are whole, but a, b and c can still be on the old set when d, e and f are on the new.
		{[]string{"d", "e", "f"}, whole, "while only some of the nodes"},
		// A key that the first network lacks does not excuse the edit from that test.
		{[]string{"d", "e", "f", "g"}, whole, "while only some of the nodes"},
		{[]string{"a", "b", "d"}, worse, "would bring the error"},
		{[]string{"a", "b", "d"}, nil, "could not be audited"},
	} {
		a := &Adviser{Ctx: t.Context(), AuditDraft: func(*quorum.Network, measure.Options) *Audit { return c.audit }}
		got := a.objection(base, &State{Net: allTrust(t, c.trusted...)}, finding.New(rule.Drift, "", ""))
		if !strings.Contains(got, c.want) || (got == "") != (c.want == "") || a.Stopped != (c.audit == nil) {
			t.Errorf("trusting %v: %q, want %q", c.trusted, got, c.want)
		}
	}
}

func TestDiffMayFailOnlyForAFallOrAnOldFault(t *testing.T) {
	for _, c := range []struct {
		before  analyze.Verdict
		fails   *rule.Rule
		offered bool
	}{
		{analyze.Intersects, rule.MarginDips, true},
		{analyze.Intersects, rule.HaltedNow, false},
		{analyze.Intersects, rule.ConfigRefused, false},
		{analyze.NoQuorum, rule.RolloutNoQuorum, true},
		{analyze.NoQuorum, rule.RolloutSplit, false},
		{analyze.Split, rule.RolloutSplit, true},
	} {
		audit := &Audit{Standing: measure.Standing{Intersection: analyze.Intersection{Verdict: c.before}}}
		a := &Adviser{first: &State{Net: allTrust(t, "a", "b"), audit: audit}}
		a.Compare = func(_, _ *quorum.Network, _ measure.Options) *Comparison {
			return &Comparison{Findings: finding.New(c.fails, "", "").List()}
		}
		s := &State{Net: allTrust(t, "a", "c")}
		objection := a.rollout(s, "")
		if (objection == "") != c.offered || !strings.Contains(objection+warnOfDiff(s), c.fails.Name) {
			t.Errorf("%s after %v: the objection is %q, and the warning %q", c.fails.Name, c.before, objection, warnOfDiff(s))
		}
	}
}
