package analyze_test

import (
	"context"
	"reflect"
	"testing"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/memo"
	"github.com/quorate/quorate/internal/testkit"
)

// Small networks often differ in just one part of the problem, which a key must not leave out.
func TestSharedAnswersAreThoseFoundAlone(t *testing.T) {
	t.Parallel()
	shared := memo.With(t.Context())
	stopped, cancel := context.WithCancel(shared)
	cancel()
	for seed := range testkit.Seeds(3000) {
		net, opts := randomCase(seed, 5)
		for _, kind := range kinds {
			_, _ = analyze.Smallest(stopped, net, kind, opts) // what is cut short is not shared
			want, _ := analyze.Smallest(t.Context(), net, kind, opts)
			if got, err := analyze.Smallest(shared, net, kind, opts); err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d, kind %d: %+v, %v, want %+v", seed, kind, got, err, want)
			}
		}
		want, _ := analyze.Check(t.Context(), net, opts)
		if got, err := analyze.Check(shared, net, opts); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: %+v, %v, want %+v", seed, got, err, want)
		}
	}
}
