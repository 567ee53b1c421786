package main

import "testing"

func TestReadPeer(t *testing.T) {
	const output = "nodes_total: 4\nminimal_quorums: [81,12,[8,8,8.0],[0,0,81]]\ntop_tier: [0,1,2]\n"
	for key, want := range map[string]string{"minimal_quorums": "81", "top_tier": "3", "minimal_blocking_sets": ""} {
		if got, err := readPeer(output, key); got != want || (err != nil) != (want == "") {
			t.Errorf("%s: %q, %v, want %q", key, got, err, want)
		}
	}
}

func TestOnlyFinishedAnswersAreCompared(t *testing.T) {
	var b bench
	b.compare("size", "f", run{finished: true, answer: "3"}, run{answer: "0 to 4"})
	b.compare("size", "f", run{finished: true, answer: "3"}, run{finished: true, answer: "3"})
	b.compare("size", "f", run{finished: true, answer: "3"}, run{finished: true, answer: "4"})
	if b.differences != 1 {
		t.Errorf("%d differences", b.differences)
	}
}
