package measure

import (
	"context"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
)

func inquiryIntoFour(ctx context.Context, t *testing.T) *Inquiry {
	t.Helper()
	net, err := fixtures.Example("four")
	if err != nil {
		t.Fatal(err)
	}
	q, err := NewInquiry(ctx, net, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return q
}

func TestAReplayThatDisagreesLeavesNothingSettled(t *testing.T) {
	q := inquiryIntoFour(t.Context(), t)
	q.Blocking(nil, false)
	if d, err := q.Close(); err != nil || !d.Settled() || d.Halts != 1 {
		t.Fatalf("a true halt gives %+v, %v", d, err)
	}
	// One node of four halts nothing.
	q.ReplayHalt(q.Question(false), analyze.Result{Found: true, Size: 1, Nodes: quorum.NewNodeSet(0)})
	if d, err := q.Close(); err != nil || d.Settled() || d.Unconfirmed != 1 || d.Unfinished != nil {
		t.Errorf("a false halt gives %+v, %v", d, err)
	}
}

func TestAReplayThatIsCutShortLeavesNothingSettled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	q := inquiryIntoFour(ctx, t)
	_, halt := q.Smallest(analyze.BlockingSets, nil, false, false)
	cancel()
	q.ReplayHalt(q.Question(false), halt)
	if d, err := q.Close(); err != nil || d.Settled() {
		t.Errorf("it gives %+v, %v", d, err)
	}
}
