package analyze_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

func marginOf(t *testing.T, net *quorum.Network, kind analyze.Kind, opts analyze.Options) analyze.Margin {
	t.Helper()
	r, err := analyze.Smallest(t.Context(), net, kind, opts)
	if err != nil {
		t.Fatal(err)
	}
	return analyze.Margin{Kind: kind, Groups: opts.Groups, CoreOnly: opts.CoreOnly, Result: r}
}

// proves checks that the engine's margin has a proof, and that a margin one higher has none. The
// second is what an engine would report if a pruning rule cut off its smallest sets.
func proves(t *testing.T, name string, net *quorum.Network, kind analyze.Kind, opts analyze.Options, tryHigher bool) {
	t.Helper()
	m, want := marginOf(t, net, kind, opts), analyze.Unbounded
	if m.Found {
		want = m.Size
	}
	var text bytes.Buffer
	if _, err := analyze.ProveMargins(t.Context(), &text, net, []analyze.Margin{m}, "", opts); err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	proof, err := analyze.VerifyProof(t.Context(), &text, net, opts)
	if err != nil || !proof.Exact() || proof.Claims[0].AtLeast != want {
		t.Fatalf("%s: got %+v and %v, want %d", name, proof, err, want)
	}
	if m.AtLeast++; m.Found && tryHigher {
		if _, err := analyze.ProveMargins(t.Context(), &text, net, []analyze.Margin{m}, "", opts); err == nil || text.Len() > 0 {
			t.Fatalf("%s: a margin of %d was certified", name, m.AtLeast)
		}
	}
}

func TestTheEnginesMarginsHaveProofs(t *testing.T) {
	for seed := range testkit.Seeds(600) {
		rng := rand.New(rand.NewPCG(seed, 5))
		net := []func(uint64, int) *quorum.Network{testkit.Random, testkit.Regular}[seed%2](seed, 10)
		if rng.IntN(6) == 0 {
			net = net.AssumeAgreeable()
		}
		opts, kind := analyze.Options{CoreOnly: rng.IntN(2) == 0}, []analyze.Kind{analyze.BlockingSets, analyze.SplittingSets}[rng.IntN(2)]
		for v := range net.Len() {
			switch rng.IntN(16) {
			case 0:
				opts.Down.Add(v)
			case 1:
				opts.Faulty.Add(v)
			case 2:
				if net.Node(v).HasSet() {
					opts.Node, opts.Direct = net.Node(v).ID, kind == analyze.BlockingSets && rng.IntN(3) == 0
				}
			}
		}
		if rng.IntN(2) == 0 {
			opts.Groups = net.Organizations()
		}
		proves(t, fmt.Sprint("seed ", seed), net, kind, opts, true)
	}
}

func TestRealMarginsHaveProofs(t *testing.T) {
	for _, name := range []string{
		"snapshots/radar-2025-11-13.json", "snapshots/stellarbeat-2019-09-17.json", "frontier/grown-7x5-midway.json.gz",
		"benchmark/orgs-12-drop-03.json",
	} {
		net := load(t, name)
		for _, groups := range []*quorum.Grouping{nil, net.Organizations()} {
			proves(t, name, net, analyze.BlockingSets, analyze.Options{Groups: groups}, false)
			proves(t, name, net, analyze.SplittingSets, analyze.Options{Groups: groups}, false)
		}
	}
}

func TestWithoutTimeAProofHasABound(t *testing.T) {
	// Only clauses show that no liars can fork nodes which all need each other.
	set := &quorum.Set{Threshold: 3, Validators: []string{"a", "b", "c"}}
	net, _ := quorum.New([]quorum.Node{{ID: "a", QuorumSet: set}, {ID: "b", QuorumSet: set}, {ID: "c", QuorumSet: set}})
	margins := []analyze.Margin{marginOf(t, net, analyze.SplittingSets, analyze.Options{})}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	proof, err := analyze.ProveMargins(ctx, io.Discard, net, margins, analyze.Intersects, analyze.Options{})
	if err != nil || proof.Exact() || proof.Claims[0].AtLeast != 3 {
		t.Errorf("got %+v, %v", proof, err)
	}
}

// The file pins how version 2 numbers nodes and gates.
func TestAStoredProofOfMarginsVerifies(t *testing.T) {
	text, err := os.ReadFile("testdata/tier1-margins.proof")
	if err != nil {
		t.Fatal(err)
	}
	net, _ := fixtures.Example("tier1")
	proof, err := analyze.VerifyProof(t.Context(), bytes.NewReader(text), net, analyze.Options{})
	if err != nil || !proof.Exact() || proof.Verdict != analyze.Intersects {
		t.Errorf("got %+v, %v", proof, err)
	}
	_, err = analyze.VerifyProof(t.Context(), bytes.NewReader(text), net, analyze.Options{Down: quorum.NewNodeSet(0)})
	if !errors.Is(err, analyze.ErrRejected) || !strings.Contains(err.Error(), "other assumptions") {
		t.Errorf("under other assumptions: %v", err)
	}
}
