package diagnose_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/quorate/quorate/analyze/diagnose"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

func ExampleRun() {
	const dump = `{"node": "a", "qset": {"missing": ["c", "d"], "phase": "PREPARE", "value": {"t": 3, "v": ["a", "b", "c", "d"]}}}`
	doc, _ := format.Read("dump.json", strings.NewReader(dump), format.Options{})
	s, _ := load.Resolve(load.Options{}, doc)
	r, _ := diagnose.Run(context.Background(), s)
	n := r.Nodes[0]
	fmt.Println(n.Diagnosis, n.Recovery.Size, s.Network.IDs(n.Recovery.Ways[0].Needed[0].Of))
	// Output: blocked 1 [c d]
}
