package leader

import (
	"reflect"
	"testing"

	"github.com/quorate/quorate/internal/testkit"
)

func TestAPoolElectsTheSameLeaders(t *testing.T) {
	for seed := range testkit.Seeds(60) {
		var pool Pool
		net := testkit.Random(seed, 8)
		for i := range net.Len() * net.Len() {
			c := Config{Rule: Draft, Set: net.Node(i / net.Len()).QuorumSet, Self: net.Node(i % net.Len()).ID}
			alone, err := New(c)
			pooled, pooledErr := pool.New(c)
			if (err == nil) != (pooledErr == nil) {
				t.Fatalf("seed %d: %v alone, and %v from a pool", seed, err, pooledErr)
			} else if err != nil {
				continue
			}
			for slot := range uint64(2) {
				a, b := alone.Start(slot, nil), pooled.Start(slot, nil)
				for range 8 {
					want, _ := a.Next()
					got, _ := b.Next()
					if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(a.Winners(), b.Winners()) || a.Complete() != b.Complete() {
						t.Fatalf("seed %d, %s with %v: got %+v, want %+v", seed, c.Self, c.Set, got, want)
					}
				}
			}
		}
	}
}
