package scp

import (
	"testing"

	"github.com/quorate/quorate/quorum"
)

// These tests follow the draft section by section. Unless they say otherwise,
// node a runs among four that each need three, so any two others block it. In
// slot 1 its leaders are b, then c.

func scenarios(t *testing.T, transcripts map[string]string) {
	for name, transcript := range transcripts {
		t.Run(name, func(t *testing.T) { play(t, "four", "a", testOptions(), transcript) })
	}
}

// Openings that bring the node to a later phase.
const (
	balloting1x = `
		b,c: nominate accepted=x
		> nominate voted=x
		> nominate accepted=x
		> prepare 1x
	`
	votedCommit1x = balloting1x + `
		b,c: prepare 1x p=1x
		> prepare 1x p=1x h=1 c=1
	`
	acceptedCommit1x = votedCommit1x + `
		b,c: prepare 1x p=1x h=1 c=1
		> commit 1x p=1 h=1 c=1
	`
)

func TestSliceInfrastructure(t *testing.T) {
	// The draft's own example: v1's slice is no quorum without v4.
	play(t, "draft", "v1", testOptions(), `
		v2: nominate accepted=x
		> nominate accepted=x
		v3: nominate accepted=x
		v4: nominate accepted=x
		> prepare 1x`)
}

// Each node needs the next, so b's message counts only once d has backed c's.
func TestQuorumThresholdIsRecursive(t *testing.T) {
	var chain []quorum.Node
	for id, next := range map[string]string{"a": "b", "b": "c", "c": "d", "d": "e", "e": "d"} {
		chain = append(chain, quorum.Node{ID: id, QuorumSet: &quorum.Set{Threshold: 1, Validators: []string{next}}})
	}
	playOn(t, must(quorum.New(chain)), "a", testOptions(), `
		b: prepare 1x p=1x
		> prepare 1x p=1x
		c,d: prepare 1x p=1x
		e: prepare 1x p=1x
		> prepare 1x p=1x h=1 c=1`)
}

func TestANodeWithNoSliceAcceptsNothing(t *testing.T) {
	pair := []string{"b", "c"}
	net := must(quorum.New([]quorum.Node{
		{ID: "a", QuorumSet: &quorum.Set{Threshold: 3, Validators: pair}},
		{ID: "b", QuorumSet: &quorum.Set{Threshold: 2, Validators: pair}},
		{ID: "c", QuorumSet: &quorum.Set{Threshold: 2, Validators: pair}},
	}))
	playOn(t, net, "a", testOptions(), "b,c: externalize 1x h=1")
}

func TestFederatedVoting(t *testing.T) {
	scenarios(t, map[string]string{
		"vote, accept, confirm": `
			b: nominate voted=x
			> nominate voted=x
			c: nominate voted=x
			> nominate accepted=x
			b: nominate accepted=x
			c: nominate accepted=x
			> prepare 1x`,
		"an accept counts as a vote": `
			b: nominate voted=x
			> nominate voted=x
			d: nominate accepted=x
			> nominate accepted=x`,
		"votes do not block": `
			c,d: nominate voted=y`,
		"a blocking set overrules a vote": balloting1x + `
			b: prepare 1w p=1w
			c: prepare 1w p=1w
			> prepare 1x p=1w`,
		"a quorum includes the node itself": balloting1x + `
			b,c,d: prepare 1y`,
	})
}

func TestNominateMessage(t *testing.T) {
	scenarios(t, map[string]string{
		"only leaders are echoed, and round 1 lasts two seconds": `
			c: nominate voted=y
			wait 1999ms
			wait 1ms
			> nominate voted=y`,
		"earlier leaders are still echoed": `
			wait 2s
			b: nominate voted=x accepted=y
			> nominate voted=x,y`,
		"invalid values are neither voted for nor accepted": `
			b: nominate voted=x accepted=bad
			> nominate voted=x
			d: nominate accepted=bad`,
		"confirming closes voted but not accepted": balloting1x + `
			b: nominate voted=y accepted=x
			wait 1m
			b,d: nominate accepted=x,y
			> nominate accepted=x,y`,
		"confirming a ballot prepared ends nomination": votedCommit1x + `
			b,c: nominate accepted=x,y`,
		"a nomination that shrinks is stale": `
			b: nominate voted=x
			> nominate voted=x
			b: nominate voted=y,z`,
	})
	t.Run("a leader proposes its input", func(t *testing.T) {
		play(t, "four", "b", testOptions(), "> nominate voted=own1")
	})
	t.Run("unless it has voted already", func(t *testing.T) {
		play(t, "four", "c", testOptions(), `
			b: nominate voted=x
			> nominate voted=x
			wait 2s`)
	})
}

func TestPrepareBallotCounter(t *testing.T) {
	scenarios(t, map[string]string{
		"the timer waits for a quorum and lasts counter + 1 seconds": balloting1x + `
			b: prepare 1y
			wait 1m
			c: prepare 1z
			wait 1999ms
			wait 1ms
			> prepare 2x
			b: prepare 2y
			c: prepare 2z
			wait 2999ms
			wait 1ms
			> prepare 3x`,
		"a blocking set pulls the counter up as little as it can": balloting1x + `
			b: prepare 9y
			c: prepare 5z
			> prepare 5x
			d: prepare 7w
			> prepare 7x`,
		"catching up cancels the timer": balloting1x + `
			b: prepare 1y
			c: prepare 1z
			b: prepare 4y
			c: prepare 4z
			> prepare 4x
			wait 4999ms
			wait 1ms
			> prepare 5x`,
		"the counter stays below 1000 plus the seconds in the slot": balloting1x + `
			wait 2500ms
			b: prepare 4000000000y
			c: prepare 4000000000z
			> prepare 1001x
			wait 499ms
			wait 1ms
			> prepare 1002x`,
		"externalize counts as infinity": balloting1x + `
			b: externalize 1y h=1
			c: prepare 6z
			> prepare 6x`,
	})
}

func TestPrepareBallotValue(t *testing.T) {
	scenarios(t, map[string]string{
		"the composite grows, but only with the counter": balloting1x + `
			b,c: nominate accepted=x,y
			> nominate accepted=x,y
			b: prepare 2w
			c: prepare 2z
			> prepare 2x+y`,
		"h comes before the composite": balloting1x + `
			b,c: prepare 1w p=1w
			> prepare 1x p=1w
			wait 2s
			> prepare 2w p=1w h=1`,
		"without a candidate, an accepted ballot gives the value": `
			b: prepare 1y p=1y
			c: prepare 1y p=1y
			> prepare 1y p=1y h=1 c=1`,
		"without either, nothing is sent": `
			b,c,d: prepare 3y`,
		"ballots with an invalid value are dropped": `
			b,c,d: prepare 1bad p=1bad`,
	})
}

func TestPreparePreparedAndACounter(t *testing.T) {
	scenarios(t, map[string]string{
		"prepared never exceeds ballot, and counter 0 can be confirmed": balloting1x + `
			b,c: prepare 1y p=1y
			> prepare 1x p=0y
			wait 2s
			> prepare 2y p=1y h=1`,
		"a greater value leaves aCounter at the old counter": votedCommit1x + `
			b,c: prepare 2y p=2y
			> prepare 2x p=1y a=1`,
		"a lesser value puts it one above": votedCommit1x + `
			b,c: prepare 3w p=3w
			> prepare 3x p=3w a=2`,
		"aCounter conveys accepted aborts": balloting1x + `
			b: prepare 1x p=1x
			c: prepare 3y p=3y a=2
			> prepare 1x p=1x h=1 c=1`,
	})
}

func TestPrepareHCounterAndCCounter(t *testing.T) {
	scenarios(t, map[string]string{
		"accepting is not confirming": balloting1x + `
			b,c: prepare 1x
			> prepare 1x p=1x`,
		"c stays while h rises": votedCommit1x + `
			wait 2s
			> prepare 2x p=1x h=1 c=1
			b,c: prepare 2x p=2x
			> prepare 2x p=2x h=2 c=1`,
		"c is never set below the ballot": balloting1x + `
			b: prepare 2y
			c: prepare 2z
			> prepare 2x
			b: prepare 2y p=1x
			c: prepare 2z p=1x
			> prepare 2x p=1x h=1`,
		"an aborted ballot gets no vote to commit": balloting1x + `
			b,c: prepare 1y p=1y a=1
			> prepare 1x p=1x h=1`,
		"votes to commit end at hCounter": votedCommit1x + `
			wait 2s
			> prepare 2x p=1x h=1 c=1
			b,c: prepare 2x p=2x h=1 c=1
			> commit 2x p=2 h=1 c=1`,
		"an aborted ballot is not accepted as committed": votedCommit1x + `
			b: prepare 1y p=1y
			c: prepare 1y p=1y
			d: commit 1x p=1 h=1 c=1
			b: commit 1x p=1 h=1 c=1`,
		"but a lesser value at the same counter aborts nothing": balloting1x + `
			b,c: prepare 1w p=1w
			> prepare 1x p=1w
			b,c: prepare 1x p=1x a=1 h=1 c=1
			> commit 1x p=1 h=1 c=1`,
		"invalid messages are dropped": balloting1x + `
			b,c: prepare 1x p=2x
			b,c: prepare 2x a=1
			b,c: prepare 2x p=1x a=2
			b,c: prepare 2x p=2x h=3
			b,c: prepare 2x p=2x h=1 c=2
			b,c: commit 2x p=2 h=1 c=2
			b,c: externalize 0x h=1`,
		"stale messages are dropped": balloting1x + `
			b: prepare 2y
			b,c: prepare 1x`,
	})
	t.Run("c is reset when its abort is accepted", func(t *testing.T) {
		play(t, "draft", "v1", testOptions(), `
			v2,v3,v4: prepare 1x p=1x
			> prepare 1x p=1x
			> prepare 1x p=1x h=1 c=1
			v2: prepare 2y p=2y
			> prepare 2x p=1y a=1 h=1`)
	})
}

func TestCommitMessage(t *testing.T) {
	scenarios(t, map[string]string{
		"the counter goes on and the range grows": acceptedCommit1x + `
			wait 2s
			> commit 2x p=1 h=1 c=1
			b,c: prepare 2x p=2x h=2 c=1
			> commit 2x p=2 h=2 c=1`,
		"accepted commits end at hCounter, though votes go on": acceptedCommit1x + `
			wait 2s
			> commit 2x p=1 h=1 c=1
			b,c: commit 2x p=2 h=1 c=1
			> externalize 1x h=1
			> decide 1 x`,
		"the value can no longer change": acceptedCommit1x + `
			b,c: prepare 5y p=5y
			> commit 5x p=1 h=1 c=1`,
		"a blocking set brings a node to another value": balloting1x + `
			b,c: commit 3y p=3 h=3 c=2
			> externalize 2y h=3
			> decide 1 y`,
	})
	const votedCommit = `
		v2,v3,v4: prepare 1x p=1x
		> prepare 1x p=1x
		> prepare 1x p=1x h=1 c=1
	`
	t.Run("the first commit accepted is not above h", func(t *testing.T) {
		play(t, "draft", "v1", testOptions(), votedCommit+`
			v2: commit 2x p=2 h=2 c=2
			> prepare 2x p=2x h=1 c=1`)
	})
	t.Run("the range does not bridge a gap", func(t *testing.T) {
		play(t, "draft", "v1", testOptions(), votedCommit+`
			v2: commit 1x p=1 h=1 c=1
			> commit 1x p=1 h=1 c=1
			v2: commit 3x p=3 h=3 c=3
			> commit 3x p=3 h=3 c=3`)
	})
	t.Run("accepting a commit waits for prepare to be confirmed", func(t *testing.T) {
		play(t, "draft", "v1", testOptions(), `
			v2: commit 1x p=1 h=1 c=1
			> prepare 1x p=1x
			v3,v4: prepare 1x p=1x
			> commit 1x p=1 h=1 c=1`)
	})
}

func TestExternalizeMessage(t *testing.T) {
	scenarios(t, map[string]string{
		"a confirmed commit is the output, for good": acceptedCommit1x + `
			b: commit 1x p=1 h=1 c=1
			c: externalize 1x h=1
			> externalize 1x h=1
			> decide 1 x
			b,d: externalize 2y h=2`,
		"a straggler needs nothing else": `
			b,c: externalize 4y h=5
			> externalize 4y h=999
			> decide 1 y`,
	})
	t.Run("the slices of a node that has confirmed are ignored", func(t *testing.T) {
		play(t, "draft", "v1", testOptions(), `
			v2,v3,v4: prepare 1x p=1x
			> prepare 1x p=1x
			> prepare 1x p=1x h=1 c=1
			v2,v3: commit 1x p=1 h=1 c=1
			> commit 1x p=1 h=1 c=1
			v2: externalize 1x h=1
			> commit 999x p=999 h=999 c=1
			v3: externalize 1x h=1
			> externalize 1x h=1
			> decide 1 x`)
	})
}

func TestSummaryOfPhases(t *testing.T) {
	const decided = `
		b,c: externalize 1x h=1
		> externalize 1x h=1
		> decide 1 x
		slot 2
		b,c: externalize 1y h=1`
	scenarios(t, map[string]string{
		"the next slot begins five seconds after nomination ended": acceptedCommit1x + `
			wait 1s` + decided + `
			wait 3999ms
			wait 1ms
			> externalize 1y h=1
			> decide 2 y`,
		"but not before this one is externalized": `
			slot 2
			b,c: externalize 1y h=1
			wait 1s`,
	})
}
