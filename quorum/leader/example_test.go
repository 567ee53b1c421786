package leader_test

import (
	"fmt"
	"log"

	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
)

func Example() {
	set := &quorum.Set{Threshold: 3, Validators: []string{"a", "b", "c", "d"}}
	election, err := leader.New(leader.Config{Rule: leader.QSet, Set: set, Self: "a"})
	if err != nil {
		log.Fatal(err)
	}
	schedule := election.Start(7, []byte("the value of slot 6"))
	for range 3 {
		step, err := schedule.Next()
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println("round", step.Round, "adds", step.Added, "for", step.Timeout)
	}
	// Output:
	// round 1 adds [b] for 1s
	// round 2 adds [a] for 2s
	// round 3 adds [d] for 3s
}
