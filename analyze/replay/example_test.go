package replay_test

import (
	"context"
	"fmt"
	"log"

	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
)

// Of four nodes that each need any three, two liars can part the other two.
func Example() {
	net, err := fixtures.Example("four")
	if err != nil {
		log.Fatal(err)
	}
	witness := replay.Split{Faulty: quorum.NewNodeSet(0, 1), A: quorum.NewNodeSet(2), B: quorum.NewNodeSet(3)}
	staged, err := replay.StageSplit(context.Background(), net, witness, replay.Scenario{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(staged.Result.Outcome)
	fmt.Println("with", net.IDs(staged.Control.Nodes), staged.Control.Change, staged.Control.Result.Outcome)
	// Output:
	// forked
	// with [a] honest agreed
}
