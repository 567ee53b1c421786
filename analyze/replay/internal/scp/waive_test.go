package scp

import (
	"testing"

	"github.com/quorate/quorate/quorum"
)

// Node a needs two of a, b, c and d, so b and c hold a slice of it but never block it.
func TestWaivingTheOwnMessageFreesANodeOnAnotherValue(t *testing.T) {
	pair := &quorum.Set{Threshold: 2, Validators: []string{"b", "c"}}
	net := must(quorum.New([]quorum.Node{
		{ID: "a", QuorumSet: &quorum.Set{Threshold: 2, Validators: []string{"a", "b", "c", "d"}}},
		{ID: "b", QuorumSet: pair}, {ID: "c", QuorumSet: pair},
	}))
	playOn(t, net, "a", testOptions(), `
		> nominate voted=own1
		b,c: nominate accepted=own1
		> nominate accepted=own1
		> prepare 1own1
		b,c: externalize 1m h=1
		slot 2
		b,c: externalize 1w h=1
		waive
		> externalize 1m h=1
		> decide 1 m
		wait 5s
		> externalize 1w h=1
		> decide 2 w`)
}
