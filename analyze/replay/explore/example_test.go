package explore_test

import (
	"context"
	"fmt"
	"log"

	"github.com/quorate/quorate/analyze/replay/explore"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
)

func Example() {
	net, err := fixtures.Example("four") // a, b, c and d each need any three
	if err != nil {
		log.Fatal(err)
	}
	for _, faulty := range []quorum.NodeSet{quorum.NewNodeSet(3), quorum.NewNodeSet(2, 3)} {
		r, err := explore.Run(context.Background(), net, explore.Balloting, explore.Options{Faulty: faulty, Rounds: 1})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(net.IDs(faulty), r.Verdict)
		if r.Counterexample != nil {
			fmt.Println(r.Counterexample.Reason)
		}
	}
	// Output:
	// [d] holds
	// [c d] violated
	// a externalized (1, x), but b externalized (1, y)
}
