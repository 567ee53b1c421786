package enumerate

import (
	"testing"

	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/analyze/internal/problem"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// Equal diagrams have one number.
func checkOutlook(t *testing.T, p *problem.Problem) {
	t.Helper()
	g := NewGame(meter.New(t.Context()), p)
	g.Exact()
	if with, without := g.decide(0, p.AllBits(), coalitions(p), nil, nil), g.decide(0, p.AllBits(), nil, nil, nil); with != without {
		t.Fatalf("outlooks change the diagram of %+v", *p.Circuit)
	}
}

func TestOutlooksChangeNoDiagram(t *testing.T) {
	t.Parallel()
	for seed := range testkit.Seeds(3000) {
		if p := smallCore(seed); p.Len() > 0 {
			checkOutlook(t, p)
		}
	}
}

// Agreeable nodes can satisfy a set, and yet be no quorum without one of its owners.
func TestAnOutlookKnowsOfAnchors(t *testing.T) {
	t.Parallel()
	set := &quorum.Set{Threshold: 2, Validators: []string{"a", "x", "y", "b"}}
	set.InnerSets = []quorum.Set{{Threshold: 2, Validators: []string{"a", "x"}}} // so that there are no twins
	net, _ := quorum.New([]quorum.Node{{ID: "a", QuorumSet: set}, {ID: "b", QuorumSet: set}})
	net = net.AssumeAgreeable()
	checkOutlook(t, problem.New(net, problem.Spec{Honest: net.All(), Group: func(v int) int32 { return int32(v) }, Target: problem.None}))
}
