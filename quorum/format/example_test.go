package format_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/quorate/quorate/quorum/format"
)

func Example() {
	const nodes = `[
		{"publicKey": "a", "quorumSet": {"threshold": 2, "validators": ["a", "b"]}},
		{"publicKey": "b", "quorumSet": {"threshold": 2, "validators": ["a", "b"]}}]`
	doc, err := format.Read("nodes.json", strings.NewReader(nodes), format.Options{})
	if err != nil {
		log.Fatal(err)
	}
	net, err := format.Merge(doc)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("# from", doc.Format)
	if err := format.Write(os.Stdout, net, format.WriteOptions{Format: format.Native}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// # from stellarbeat
	// quorate = 1
	//
	// [sets.set-1]
	// threshold = 2
	// members = ["a", "b"]
	//
	// [nodes.a]
	// trusts = "set-1"
	//
	// [nodes.b]
	// trusts = "set-1"
}
