package format

import (
	"fmt"
	"strings"
	"testing"

	"github.com/quorate/quorate/quorum"
)

// nested returns a set of so many levels in each format that can nest.
func nested(levels int) []string {
	wrap := func(open, leaf, end string) string {
		return strings.Repeat(open, levels-1) + leaf + strings.Repeat(end, levels-1)
	}
	var native, python strings.Builder
	for i := 1; i < levels; i++ {
		fmt.Fprintf(&native, "sets.s%d={threshold=1,members=[\"s%d\"]}\n", i, i-1)
		fmt.Fprintf(&python, `,"s%d":{"threshold":1,"members":["s%d"]}`, i, i-1)
	}
	return []string{
		`[{"publicKey":"a","quorumSet":` + wrap(`{"threshold":1,"innerQuorumSets":[`, `{"threshold":1,"validators":["a"]}`, "]}") + "}]",
		wrap(`{"threshold":1,"innerSets":[`, `{"threshold":1,"validators":["a"]}`, "]}"),
		wrap(`{"t":1,"v":[`, `{"t":1,"v":["a"]}`, "]}"),
		wrap(`{"threshold":1,"members":[{"type":"InnerSet","args":`, `{"threshold":1,"members":[{"type":"Node","args":"a"}]}`, "}]}"),
		wrap("000000010000000000000001", "000000010000000100000000"+strings.Repeat("11", 32)+"00000000", ""),
		"[QUORUM_SET" + strings.Repeat(".x", levels-1) + "]\nVALIDATORS=[\"<a>\"]",
		"[a]\nQ=" + wrap("{t=1,m=[{q=", `{t=1,m=[{n="a"}]}`, "}]}"),
		"quorate=1\nnodes.a.trusts=" + wrap("{threshold=1,members=[", `{threshold=1,members=["a"]}`, "]}"),
		fmt.Sprintf("quorate=1\nnodes.a.trusts=\"s%d\"\nsets.s0={threshold=1,members=[\"a\"]}\n%s", levels-1, &native),
		fmt.Sprintf(`{"validators":[{"id":"a","qset":"s%d"}],"qsets":{"s0":{"threshold":1,"members":["a"]}%s}}`, levels-1, &python),
	}
}

func TestDepthLimit(t *testing.T) {
	for _, text := range nested(quorum.MaxDepth) {
		if got := mustRead(t, text).Nodes[0].QuorumSet.Depth(); got != quorum.MaxDepth-1 {
			t.Errorf("depth %d from %s", got, text)
		}
	}
	for _, text := range append(nested(quorum.MaxDepth+1), nested(5000)...) {
		wantError(t, text, "levels deep")
	}
}

func TestNamedSetsCannotExplode(t *testing.T) {
	native, python := "quorate=1\nnodes.a.trusts=\"s9-0\"\n", `{"validators":[{"id":"a","qset":"s9-0"}],"qsets":{"x":{"threshold":0}`
	below := []string{"a"}
	for level := range 10 {
		members := strings.Join(quoteAll(below), ",")
		below = nil
		for i := range 10 {
			name := fmt.Sprintf("s%d-%d", level, i)
			native += fmt.Sprintf("sets.%s={threshold=1,members=[%s]}\n", name, members)
			python += fmt.Sprintf(`,%q:{"threshold":1,"members":[%s]}`, name, members)
			below = append(below, name)
		}
	}
	wantError(t, native, "more entries than the limit")
	wantError(t, python+"}}", "more entries than the limit")
}

func TestSizeLimits(t *testing.T) {
	var nodes strings.Builder
	for i := range quorum.MaxNodes + 1 {
		fmt.Fprintf(&nodes, `{"publicKey":"n%d"}`, i)
	}
	wantError(t, nodes.String(), "more nodes than the limit")
	wantError(t, `{"t":1,"v":[`+strings.Repeat(`"a",`, maxSetEntries)+`"a"]}`, "more entries than the limit")
	wantError(t, "["+strings.Repeat(`{"id":"a","validators":[]},`, quorum.MaxNodes+1), "more organisations than the limit")
	wantError(t, "NODE_NAMES=["+strings.Repeat(`"",`, maxConfigValues)+"]", "more values than the limit")
	wantError(t, strings.Repeat("a ", 9<<20), "not JSON, TOML or XDR")
	wantError(t, "x"+strings.Repeat("\xe9", maxLatin1+1), "neither text")
	wantError(t, `{"x":[`+strings.Repeat("1,", 1<<20), "is it truncated?")
	wantError(t, "0000000180000000", "a length of 2147483648")
	wantError(t, "\xff\xff\xff\xff\x00", "over the limit")
	wantError(t, "x=["+strings.Repeat("1,", 3<<20)+"]", "more than the limit")
	if _, err := Read("in", strings.NewReader(strings.Repeat(gzipped(strings.Repeat(" ", 1<<20)), 600)), Options{}); err == nil || !strings.Contains(err.Error(), "128 MiB") {
		t.Errorf("600 MiB in gzip: %v", err)
	}
}
