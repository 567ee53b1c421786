package scp

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	xdr "github.com/stellar/go-xdr/xdr3"

	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// A recounter is a node that counts again after every message, and objects if that finds a step to take.
type recounter struct {
	*node
	t       *testing.T
	skipped *int
}

func (r recounter) Receive(m *sim.Message) {
	r.node.Receive(m)
	s := r.slots[r.current]
	if s == nil || !s.running {
		return
	}
	b := s.balloting
	lacking, armed := b.tally.lacking, b.armed
	stepped := b.step()
	b.armTimer()
	if stepped || b.armed != armed {
		r.t.Fatalf("%s did not take a step that its messages allow", r.id)
	}
	if b.tally.lacking > lacking {
		*r.skipped++
	}
	b.tally.lacking = lacking
}

// tangled draws a network of n nodes whose sets differ. With repeats, a key may be listed twice.
func tangled(r *rand.Rand, n int, repeats bool) *quorum.Network {
	nodes := make([]quorum.Node, n)
	for v := range nodes {
		set := &quorum.Set{}
		for u := 0; u < n; {
			var level quorum.Set
			for size := 1 + r.IntN(4); size > 0 && u < n; size-- {
				level.Validators = append(level.Validators, fmt.Sprint(u))
				if !repeats || r.IntN(3) > 0 {
					u++
				}
			}
			level.Threshold = level.Size()/2 + 1
			set.InnerSets = append(set.InnerSets, level)
		}
		set.Threshold = set.Size()/2 + 1 + r.IntN(2)
		nodes[v] = quorum.Node{ID: fmt.Sprint(v), QuorumSet: set}
	}
	return must(quorum.New(nodes))
}

func TestNoSkippedCountWouldFindAStep(t *testing.T) {
	skipped := 0
	for seed := range testkit.Seeds(100) {
		r := rand.New(rand.NewPCG(seed, 3))
		net := tangled(r, 6+r.IntN(12), seed%4 == 1)
		if seed%4 == 0 {
			net = testkit.Random(seed, 10)
		}
		c := sim.Config{
			Net: net, Members: net.All(), Faulty: quorum.NewNodeSet(r.IntN(net.Len())), Tags: true,
			Links: sim.Links{Delay: time.Duration(1+r.IntN(20)) * 100 * time.Millisecond, Loss: 0.1, Reorder: 0.2},
			Slots: 2, Seed: seed, Patience: time.Minute,
		}
		must(sim.Run(t.Context(), c, func(w *sim.World) func(*sim.Env) (sim.Machine, error) {
			build := Protocol(Options{Rule: testOptions().Rule})(w)
			return func(e *sim.Env) (sim.Machine, error) { return recounter{must(build(e)).(*node), t, &skipped}, nil }
		}))
	}
	if skipped == 0 {
		t.Error("no count was skipped")
	}
}

func TestThresholdsFollowTheirDefinitions(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 4))
	net := tangled(r, 150, true)
	roster := newRoster(net, net.All(), anySignature)
	for v := range net.Len() {
		in, share := newPlaces(net.Len()), 0.3+0.4*r.Float64()
		for p := range net.Len() {
			if r.Float64() < share {
				in.add(p)
			}
		}
		has := func(id string) bool { return in.has(roster.byID[id]) }
		set := net.Node(v).QuorumSet
		s := roster.publish(set)
		if s.shortOfSlice(in) <= 0 != set.SatisfiedBy(has) || s.shortOfBlocked(in) <= 0 != set.BlockedBy(has) {
			t.Fatalf("%v is miscounted on %x", set, in)
		}
	}
}

func TestStatementsEncodeAsTheLibraryDoes(t *testing.T) {
	for _, text := range []string{
		"prepare 5x", "prepare 5x p=4y a=1 h=3 c=2", "commit 5x p=4 h=3 c=2", "externalize 2x h=3", "nominate voted=x,yy accepted=zzz,zzzz",
	} {
		s := &wireStatement{nodeID{Ed25519: [32]byte{1}}, 7, [32]byte{2}, parse(text)}
		var want bytes.Buffer
		must(xdr.Marshal(&want, s))
		if got := s.appendTo(nil); !bytes.Equal(got, want.Bytes()) {
			t.Errorf("%s:\n got %x\nwant %x", text, got, want.Bytes())
		}
	}
}
