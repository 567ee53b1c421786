package analyze_test

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/proof"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/sat"
)

// A faultySolver is right until a formula has no model. It then makes one up, once,
// in which every variable has the same value.
type faultySolver struct {
	value  bool
	madeUp bool
}

func (s *faultySolver) Solve(ctx context.Context, f *sat.CNF) (sat.Model, error) {
	if s.madeUp {
		return nil, nil
	}
	model, err := sat.Embedded{}.Solve(ctx, f)
	if model != nil || err != nil {
		return model, err
	}
	s.madeUp = true
	return slices.Repeat(sat.Model{s.value}, f.Vars()+1), nil
}

func threeOfFour(t *testing.T) *quorum.Network {
	t.Helper()
	net, err := fixtures.Example("four")
	if err != nil {
		t.Fatal(err)
	}
	return net
}

func requireError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("the error is %v, want %q", err, text)
	}
}

func TestAWrongWitnessIsAnError(t *testing.T) {
	const wrong = "witness that is wrong"
	kinds := map[string]analyze.Kind{"quorum": analyze.Quorums, "blocking": analyze.BlockingSets, "splitting": analyze.SplittingSets}
	for name, kind := range kinds {
		t.Run(name, func(t *testing.T) {
			// The empty set is none of the three.
			_, err := analyze.Smallest(t.Context(), threeOfFour(t), kind, analyze.Options{Solver: &faultySolver{value: false}})
			requireError(t, err, wrong)
		})
	}
	t.Run("verdict", func(t *testing.T) {
		// Both sides are quorums, but they are the same one.
		_, err := analyze.Check(t.Context(), threeOfFour(t), analyze.Options{Solver: &faultySolver{value: true}})
		requireError(t, err, wrong)
	})
}

// All four nodes do block, so only the smaller set that was seen before shows the margin to be false.
func TestAnAnswerAboveAnEarlierWitnessIsAnError(t *testing.T) {
	_, err := analyze.SmallestBlocking(t.Context(), threeOfFour(t), analyze.Options{Solver: &faultySolver{value: true}})
	requireError(t, err, "disagree")
}

// Without a quorum no two are disjoint, so the steps of this proof do follow.
func TestAProofDoesNotHoldWithoutAQuorum(t *testing.T) {
	net := threeOfFour(t)
	up := quorum.NewNodeSet(0, 1)
	_, digest := proof.Claim{Net: net, Honest: up, Target: -1}.Formula()
	file := proof.File{Digest: hex.EncodeToString(digest), Steps: [][]int32{nil}}
	var text bytes.Buffer
	if err := file.Write(&text); err != nil {
		t.Fatal(err)
	}
	_, err := analyze.Verify(t.Context(), &text, net, analyze.Options{Down: net.All().Minus(up)})
	requireError(t, err, "no quorum")
	if !errors.Is(err, analyze.ErrRejected) {
		t.Errorf("%v is no rejection", err)
	}
}
