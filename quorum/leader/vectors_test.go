package leader

import (
	"encoding/hex"
	"encoding/json"
	"math"
	"math/big"
	"os"
	"slices"
	"testing"

	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

type vector struct {
	Name  string
	Input struct {
		Rule       Rule
		Slot       uint64 `json:",string"`
		Node       string
		Round      uint32
		Set        *quorum.Set `json:"quorum_set"`
		Reading    string      `json:"weight_reading"`
		Previous   string      `json:"previous_value"`
		Validators []struct {
			Key, Quality string
			Domain       string `json:"home_domain"`
		}
	}
	Expected struct {
		Timeout    int64       `json:"timeout_ms"`
		Preimage   string      `json:"first_node_neighbor_preimage"`
		Normalized *quorum.Set `json:"normalized_without_self"`
		Generated  *quorum.Set `json:"generated_quorum_set"`
		Leaders    []string    `json:"round_leaders"`
		Nodes      []struct {
			Node, Weight string
			Hash         string `json:"neighbor_hash"`
			Neighbor     bool   `json:"is_neighbor"`
			Priority     string `json:"priority_hash"`
		}
		Schedule []struct {
			Round          uint32
			Skipped        []uint32 `json:"skipped_rounds"`
			Added, Leaders []string
			Timeout        int64 `json:"timeout_ms"`
		}
	}
}

func TestVectors(t *testing.T) {
	ran := 0
	for _, rule := range []string{"draft", "qset", "quality"} {
		data, err := os.ReadFile(testkit.Shared(t, "leader-vectors/"+rule+".json"))
		if err != nil {
			t.Fatal(err)
		}
		var file struct{ Vectors []vector }
		if err := json.Unmarshal(data, &file); err != nil {
			t.Fatal(err)
		}
		for _, v := range file.Vectors {
			t.Run(rule+"/"+v.Name, v.check)
			ran++
		}
	}
	if ran != 82 {
		t.Errorf("ran %d vectors, want 82", ran)
	}
}

func (v *vector) config(t *testing.T) Config {
	in, want := &v.Input, &v.Expected
	c := Config{Rule: in.Rule, Set: in.Set, Self: in.Node, CountSlices: in.Reading == "count"}
	for _, rated := range in.Validators {
		q := slices.Index([]string{"", "LOW", "MEDIUM", "HIGH", "CRITICAL"}, rated.Quality)
		c.Validators = append(c.Validators, Validator{rated.Key, rated.Domain, quorum.Quality(q)})
	}
	switch in.Rule {
	case Quality:
		if c.Set = generate(c.Validators); c.Set.String() != want.Generated.String() {
			t.Errorf("generated %v, want %v", c.Set, want.Generated)
		}
	case QSet:
		if got := without(c.Set.Normalize(), c.Self); got.Normalize().String() != want.Normalized.String() {
			t.Errorf("normalized to %v, want %v", got.Normalize(), want.Normalized)
		}
	}
	return c
}

func (v *vector) check(t *testing.T) {
	in, want := &v.Input, &v.Expected
	e, err := New(v.config(t))
	if err != nil {
		t.Fatal(err)
	}
	previous, _ := hex.DecodeString(in.Previous)
	draws := e.Round(in.Slot, previous, in.Round)
	if len(draws) != len(want.Nodes) {
		t.Fatalf("%d candidates, want %d", len(draws), len(want.Nodes))
	}
	for _, node := range want.Nodes {
		d := draws[slices.IndexFunc(draws, func(d Draw) bool { return d.ID == node.Node })]
		if in.Rule != Draft {
			d.Weight.Mul(d.Weight, new(big.Rat).SetUint64(math.MaxUint64))
		}
		if d.Weight.RatString() != node.Weight || hex.EncodeToString(d.NeighborHash) != node.Hash || d.Neighbor != node.Neighbor ||
			hex.EncodeToString(d.PriorityHash) != node.Priority || d.Leader != slices.Contains(want.Leaders, d.ID) {
			t.Errorf("drew %+v, want %+v with leaders %v", d, node, want.Leaders)
		}
	}
	s := e.Start(in.Slot, previous)
	s.hasher.sum(neighborTag, in.Round, &candidate{key: quorum.Key(want.Nodes[0].Node)})
	if got := hex.EncodeToString(s.hasher.input); got != want.Preimage {
		t.Errorf("hashed %s, want %s", got, want.Preimage)
	}
	if got := e.Timeout(in.Round).Milliseconds(); in.Rule == Draft && got != want.Timeout {
		t.Errorf("timeout %d ms, want %d", got, want.Timeout)
	}
	for _, step := range want.Schedule {
		got, err := s.Next()
		if err != nil || got.Round != step.Round || got.Skipped != len(step.Skipped) || got.Timeout.Milliseconds() != step.Timeout ||
			!slices.Equal(got.Added, step.Added) || !slices.Equal(slices.Sorted(slices.Values(s.Leaders())), slices.Sorted(slices.Values(step.Leaders))) {
			t.Errorf("step %+v, %v; want %+v", got, err, step)
		}
	}
}
