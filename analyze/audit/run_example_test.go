package audit_test

import (
	"context"
	"fmt"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
)

func ExampleRun() {
	net, _ := fixtures.Example("tier1")
	r, _ := audit.Run(context.Background(), net, audit.Options{})
	byNode := r.Margins[0]
	fmt.Println(r.Verdict, r.Settled(), byNode.Blocking.Size, byNode.Splitting.Size)
	// Output: intersects true 6 3
}

func ExampleCompare() {
	// Everyone moves from following a to following b.
	following := func(id string) *quorum.Network {
		set := &quorum.Set{Threshold: 1, Validators: []string{id}}
		net, _ := quorum.New([]quorum.Node{{ID: "a", QuorumSet: set}, {ID: "b", QuorumSet: set}})
		return net
	}
	before, after := following("a"), following("b")
	d, _ := audit.Compare(context.Background(), before, after, audit.Options{})
	fmt.Println(d.Before.Verdict, d.Rollout.Verdict, d.After.Verdict)
	for _, stage := range d.Rollout.Order {
		fmt.Println("switch", after.IDs(stage))
	}
	// Output:
	// intersects split intersects
	// switch [a]
	// switch [b]
}
