package analyze_test

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/sat"
)

func TestOnlyIntersectionHasAProof(t *testing.T) {
	t.Parallel()
	for seed := range testkit.Seeds(600) {
		net, opts := randomCase(seed, 9)
		var proof bytes.Buffer
		err := analyze.Prove(t.Context(), &proof, net, opts)
		if newBrute(net, opts).verdict() != analyze.Intersects {
			if !errors.Is(err, analyze.ErrNotIntersecting) {
				t.Fatalf("seed %d: error %v%s", seed, err, describe(net))
			}
		} else if _, verifyErr := analyze.Verify(t.Context(), &proof, net, opts); err != nil || verifyErr != nil {
			t.Fatalf("seed %d: %v, %v%s", seed, err, verifyErr, describe(net))
		}
	}
}

// The stored proof is of version 1, which every later release must accept.
func storedProof(t *testing.T) (*quorum.Network, []string) {
	t.Helper()
	text, err := os.ReadFile("testdata/tier1-v1.proof")
	if err != nil {
		t.Fatal(err)
	}
	net, _ := fixtures.Example("tier1")
	return net, strings.Split(strings.TrimSpace(string(text)), "\n")
}

func verify(t *testing.T, net *quorum.Network, lines []string, opts analyze.Options) error {
	t.Helper()
	_, err := analyze.Verify(t.Context(), strings.NewReader(strings.Join(lines, "\r\n")), net, opts)
	return err
}

func TestAStoredProofHoldsHoweverTheSetsAreOrdered(t *testing.T) {
	net, lines := storedProof(t)
	nodes := append(net.Nodes(), quorum.Node{ID: "A watcher"})
	for v := range net.Len() {
		nodes[v].QuorumSet = nodes[v].QuorumSet.Normalize()
	}
	reordered, _ := quorum.New(nodes)
	if err := errors.Join(verify(t, net, lines, analyze.Options{}), verify(t, reordered, lines, analyze.Options{})); err != nil {
		t.Error(err)
	}
}

func TestADamagedProofIsRejected(t *testing.T) {
	net, lines := storedProof(t)
	// Dropping what can be dropped leaves a proof whose every step is needed.
	needed := 0
	for i := len(lines) - 1; i >= 2; i-- {
		shorter := slices.Delete(slices.Clone(lines), i, i+1)
		if err := verify(t, net, shorter, analyze.Options{}); errors.Is(err, analyze.ErrRejected) {
			needed++
		} else {
			lines = shorter
		}
	}
	if needed < 10 || verify(t, net, lines, analyze.Options{}) != nil {
		t.Errorf("%d steps were needed", needed)
	}
	other, _ := fixtures.Example("four")
	for what, err := range map[string]error{
		"another network":    verify(t, other, lines, analyze.Options{}),
		"other assumptions":  verify(t, net, lines, analyze.Options{Faulty: quorum.NewNodeSet(0)}),
		"an unknown literal": verify(t, net, slices.Insert(slices.Clone(lines), 2, "99999999 0"), analyze.Options{}),
	} {
		if !errors.Is(err, analyze.ErrRejected) {
			t.Errorf("%s: %v", what, err)
		}
	}
}

// The digest is a courtesy. With a forged one the steps still have to follow.
func TestAForgedDigestDoesNotSaveAProof(t *testing.T) {
	net, lines := storedProof(t)
	opts := analyze.Options{Faulty: quorum.NewNodeSet(0, 1)}
	var own bytes.Buffer
	if err := analyze.Prove(t.Context(), &own, net, opts); err != nil {
		t.Fatal(err)
	}
	lines[1] = strings.Split(own.String(), "\n")[1]
	if err := verify(t, net, lines, opts); !errors.Is(err, analyze.ErrRejected) || !strings.Contains(err.Error(), "does not follow") {
		t.Errorf("error %v", err)
	}
}

func FuzzVerify(f *testing.F) {
	net, _ := fixtures.Example("four")
	var proof bytes.Buffer
	if err := analyze.Prove(f.Context(), &proof, net, analyze.Options{}); err != nil {
		f.Fatal(err)
	}
	f.Add(proof.String())
	split := analyze.Options{Faulty: quorum.NewNodeSet(0, 1)}
	f.Fuzz(func(t *testing.T, text string) {
		if steps, err := analyze.Verify(t.Context(), strings.NewReader(text), net, analyze.Options{}); err == nil && steps == 0 {
			t.Error("a proof without steps holds")
		}
		if _, err := analyze.Verify(t.Context(), strings.NewReader(text), net, split); err == nil {
			t.Error("a split network has a proof")
		}
	})
}

func satisfiable(t *testing.T, dimacs string) bool {
	t.Helper()
	var f sat.CNF
	for line := range strings.Lines(dimacs) {
		words := strings.Fields(line)
		var lits []sat.Lit
		for _, word := range words {
			n, _ := strconv.Atoi(word)
			lits = append(lits, sat.Lit(n))
		}
		switch words[0] {
		case "c":
		case "p":
			for range lits[2] {
				f.Var()
			}
		default:
			f.Add(lits[:len(lits)-1]...)
		}
	}
	model, err := sat.Embedded{}.Solve(t.Context(), &f)
	if err != nil {
		t.Fatal(err)
	}
	return model != nil
}

func TestExportedQuestionsHaveTheSameAnswers(t *testing.T) {
	for seed := range testkit.Seeds(150) {
		net, opts := randomCase(seed, 8)
		b, limit := newBrute(net, opts), int(seed%4)
		var text strings.Builder
		if err := analyze.WriteCheckDIMACS(&text, net, opts); err != nil || satisfiable(t, text.String()) != (b.verdict() == analyze.Split) {
			t.Fatalf("seed %d: check: %v", seed, err)
		}
		for _, kind := range kinds {
			text.Reset()
			size := b.smallest(kind)
			if err := analyze.WriteDIMACS(t.Context(), &text, net, kind, limit, opts); err != nil || satisfiable(t, text.String()) != (size >= 0 && size <= limit) {
				t.Fatalf("seed %d: kind %d: %v", seed, kind, err)
			}
		}
	}
}
