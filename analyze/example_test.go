package analyze_test

import (
	"context"
	"fmt"
	"log"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/fixtures"
)

func Example() {
	ctx := context.Background()
	net, err := fixtures.Example("tier1")
	if err != nil {
		log.Fatal(err)
	}
	check, _ := analyze.Check(ctx, net, analyze.Options{})
	halt, _ := analyze.SmallestBlocking(ctx, net, analyze.Options{Groups: net.Organizations()})
	fork, _ := analyze.SmallestSplitting(ctx, net, analyze.Options{})
	fmt.Printf("%s; %d organisations halt it, %d nodes fork it\n", check.Verdict, halt.Size, fork.Size)
	// Output: intersects; 3 organisations halt it, 3 nodes fork it
}

func ExampleMinimal() {
	net, _ := fixtures.Example("four")
	for family, err := range analyze.Minimal(context.Background(), net, analyze.Quorums, analyze.AnySize, analyze.Options{}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(family.Count(), "sets of", family.Size)
		for set := range family.Sets() {
			fmt.Println(set)
		}
	}
	// Output:
	// 4 sets of 3
	// [0 1 2]
	// [0 1 3]
	// [0 2 3]
	// [1 2 3]
}
