package leader

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

func must(t *testing.T, c Config) *Election {
	t.Helper()
	e, err := New(c)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func of(threshold int, ids string, inner ...quorum.Set) quorum.Set {
	return quorum.Set{Threshold: threshold, Validators: strings.Fields(ids), InnerSets: inner}
}

// naiveWinners follows the definition, with big integers and every hash.
func naiveWinners(e *Election, slot uint64, previous []byte, round uint32) (winners []string) {
	hash := func(tag uint32, id string) *big.Int {
		b := binary.BigEndian.AppendUint64(nil, slot)
		if e.Rule() != Draft {
			b = append(binary.BigEndian.AppendUint32(b, uint32(len(previous))), previous...)
			for len(b)%4 != 0 {
				b = append(b, 0)
			}
		}
		b = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(b, tag), round)
		key := quorum.Key(id)
		sum := sha256.Sum256(append(append(b, 0, 0, 0, 0), key[:]...))
		if e.Rule() != Draft {
			return new(big.Int).SetBytes(sum[:8])
		}
		return new(big.Int).SetBytes(sum[:])
	}
	best := new(big.Int)
	for _, c := range e.Candidates() {
		neighbor := new(big.Rat).SetFrac(hash(1, c.ID), new(big.Int).Lsh(big.NewInt(1), 256)).Cmp(c.Weight) < 0
		if e.Rule() != Draft {
			neighbor = c.Weight.Sign() > 0 && new(big.Rat).SetFrac(hash(1, c.ID), new(big.Int).SetUint64(math.MaxUint64)).Cmp(c.Weight) <= 0
		}
		if priority := hash(2, c.ID); neighbor && priority.Cmp(best) > 0 {
			best, winners = priority, []string{c.ID}
		}
	}
	return winners
}

func TestSchedulesFollowTheDefinition(t *testing.T) {
	checked := 0
	for seed := range uint64(150) {
		net := testkit.Random(seed, 12)
		previous := []byte(strings.Repeat("v", int(seed%9)))
		for _, rule := range []Rule{Draft, QSet, Quality} {
			e, err := ForNode(net, int(seed)%net.Len(), rule)
			if seed%3 == 0 {
				e, err = ForOnlooker(net, net.Node(0).QuorumSet, rule)
			}
			if err != nil {
				continue // an unknown set, or no weight
			}
			s := e.Start(seed+1, []byte("something else"))
			_, _ = s.Next()
			s.Reset(seed, previous)
			var leaders []string
			for round := uint32(1); round < 12 && !s.Complete(); round++ {
				winners := naiveWinners(e, seed, previous, round)
				added := slices.DeleteFunc(slices.Clone(winners), func(id string) bool { return slices.Contains(leaders, id) })
				if len(added) == 0 && rule != Draft {
					continue
				}
				leaders = append(leaders, added...)
				step, err := s.Next()
				if err != nil || step.Round != round || !slices.Equal(step.Added, added) || !slices.Equal(s.Leaders(), leaders) || !slices.Equal(s.Winners(), winners) {
					t.Fatalf("seed %d, %s: step %+v, %v; want round %d to add %v", seed, rule, step, err, round, added)
				}
				checked++
			}
		}
	}
	if checked < 1000 {
		t.Errorf("only %d steps were checked", checked)
	}
}

func TestNeighborLimitIsExact(t *testing.T) {
	for _, c := range []struct {
		rule   Rule
		weight *big.Rat
		want   string
	}{
		{Draft, big.NewRat(1, 1), strings.Repeat("ff", 32)},
		{Draft, big.NewRat(1, 2), "7f" + strings.Repeat("ff", 31)},
		{Draft, big.NewRat(1, 3), strings.Repeat("55", 32)},
		{QSet, big.NewRat(1, 3), strings.Repeat("55", 8) + strings.Repeat("00", 24)},
	} {
		if got := fmt.Sprintf("%x", neighborLimit(c.rule, c.weight)); got != c.want {
			t.Errorf("%s, weight %v: limit %s, want %s", c.rule, c.weight, got, c.want)
		}
	}
}

// allSlices lists the ways to pick exactly k entries at every level.
func allSlices(s quorum.Set) [][]string {
	if s.Threshold == 0 {
		return [][]string{nil}
	}
	if s.Size() == 0 {
		return nil
	}
	var heads [][]string
	if len(s.Validators) > 0 {
		heads, s.Validators = [][]string{s.Validators[:1]}, s.Validators[1:]
	} else {
		heads, s.InnerSets = allSlices(s.InnerSets[0]), s.InnerSets[1:]
	}
	all := allSlices(s)
	s.Threshold--
	for _, tail := range allSlices(s) {
		for _, head := range heads {
			all = append(all, slices.Concat(head, tail))
		}
	}
	return all
}

func TestCountedWeightsMatchEnumeration(t *testing.T) {
	random, next := rand.New(rand.NewPCG(1, 2)), 0
	var build func(levels int) quorum.Set
	build = func(levels int) (s quorum.Set) {
		for range 1 + random.IntN(3) {
			if next++; levels > 0 && random.IntN(2) == 0 {
				s.InnerSets = append(s.InnerSets, build(levels-1))
			} else {
				s.Validators = append(s.Validators, fmt.Sprint(next))
			}
		}
		s.Threshold = 1 + random.IntN(s.Size())
		return s
	}
	for range 200 {
		set := build(2)
		all := allSlices(set)
		for _, c := range must(t, Config{Rule: Draft, Set: &set, CountSlices: true}).Candidates() {
			holding := slices.DeleteFunc(slices.Clone(all), func(slice []string) bool { return !slices.Contains(slice, c.ID) })
			if want := big.NewRat(int64(len(holding)), int64(len(all))); c.Weight.Cmp(want) != 0 {
				t.Fatalf("%v: %s weighs %v, want %v", &set, c.ID, c.Weight, want)
			}
		}
	}
}

func TestOddSets(t *testing.T) {
	for _, c := range []struct {
		rule Rule
		set  quorum.Set
		want string // the weights of a, b, c and so on, as a sees them
	}{
		{QSet, of(9, "a b c"), "1.00 1.00 1.00"},
		{Draft, of(9, "a b c"), "1.00 1.00 1.00"},
		{QSet, of(0, "a b"), "1.00 0.00"},
		{QSet, of(1, "b", of(0, "")), "1.00 0.50"},
		{QSet, of(2, "b c", of(1, "a")), "1.00 0.50 0.50"}, // folded before a is taken out
		{QSet, of(1, "b", of(1, "b c")), "1.00 0.50 0.25"},
		{Draft, of(1, "b", of(1, "b c")), "1.00 0.50 0.25"},
	} {
		var got []string
		for _, cand := range must(t, Config{Rule: c.rule, Set: &c.set, Self: "a"}).Candidates() {
			got = append(got, cand.Weight.FloatString(2))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s, %v: weights %v, want %s", c.rule, &c.set, got, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	set, none := of(1, "a"), of(0, "a")
	for want, c := range map[string]Config{
		"is unknown":     {Rule: Draft},
		"no leader rule": {Set: &set},
		"above zero":     {Rule: QSet, Set: &none},
		"above LOW":      {Rule: Quality, Set: &set, Validators: []Validator{{"a", "x", quorum.Low}}},
		"has no quality": {Rule: Quality, Set: &set, Validators: []Validator{{ID: "a"}}},
		"negative":       {Rule: QSet, Set: &set, FirstTimeout: -1},
		"counted only":   {Rule: Draft, Set: new(of(1, strings.Repeat("a ", maxCounted+1))), CountSlices: true},
	} {
		if _, err := New(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestTimeouts(t *testing.T) {
	e := must(t, Config{Rule: QSet, Set: new(of(1, "a")), FirstTimeout: 2500 * time.Millisecond, TimeoutIncrement: 750 * time.Millisecond})
	for round, want := range map[uint32]time.Duration{1: 2500, 3: 4000, 2397: 1799500, 2398: 1800000, math.MaxUint32: 1800000} {
		if got := e.Timeout(round); got != want*time.Millisecond {
			t.Errorf("round %d lasts %v, want %d ms", round, got, want)
		}
	}
}

func TestGivesUpAfter1000Rounds(t *testing.T) {
	set := of(1, "b c")
	for range 30 { // each level halves the weights
		set = of(1, "", set, of(0, ""))
	}
	s := must(t, Config{Rule: QSet, Set: &set, Self: "a"}).Start(1, nil)
	if step, err := s.Next(); err != nil || !slices.Equal(step.Added, []string{"a"}) {
		t.Fatalf("first step %+v, %v", step, err)
	}
	if step, err := s.Next(); !errors.Is(err, ErrNoNewLeader) || step.Round != 1001 || len(step.Added) > 0 {
		t.Errorf("second step %+v, %v", step, err)
	}
}

func TestWithoutKeepsTheOthersWeights(t *testing.T) {
	e := must(t, Config{Rule: Draft, Set: new(of(2, "a b c"))})
	if got := fmt.Sprint(e.Without("b").Candidates(), e.Candidates()); got != "[{a 2/3} {c 2/3}] [{a 2/3} {b 2/3} {c 2/3}]" {
		t.Error(got)
	}
}

func TestSharesInClosedForm(t *testing.T) {
	// b is a neighbor in half the rounds and then beats a in half of those.
	shares := must(t, Config{Rule: Draft, Set: new(of(1, "a b")), Self: "a"}).Shares()
	if math.Abs(shares[0].Fraction-0.75) > 1e-9 || math.Abs(shares[1].Fraction-0.25) > 1e-9 {
		t.Errorf("shares %v, want 3/4 and 1/4", shares)
	}
	// Among n others of weight w, a wins (1 - (1-w)^(n+1)) / ((n+1)·w) of the time.
	crowd := quorum.Set{Threshold: 300}
	for i := range 600 {
		crowd.Validators = append(crowd.Validators, fmt.Sprint("n", i))
	}
	if got := must(t, Config{Rule: Draft, Set: &crowd, Self: "a"}).Shares()[0].Fraction; math.Abs(got*601/2-1) > 1e-8 {
		t.Errorf("share %v, want 2/601", got)
	}
}

func TestSharesMatchElections(t *testing.T) {
	const slots = 40_000
	validators := []Validator{
		{"a", "x", quorum.High}, {"b", "x", quorum.High}, {"c", "x", quorum.High},
		{"d", "y", quorum.Medium}, {"e", "z", quorum.Low},
	}
	for _, rule := range []Rule{Draft, QSet, Quality} {
		e := must(t, Config{Rule: rule, Set: new(of(2, "d e", of(2, "a b c"))), Self: "a", Validators: validators})
		s, wins := e.Start(0, nil), map[string]float64{}
		for slot := range uint64(slots) {
			s.Reset(slot, nil)
			step, _ := s.Next()
			wins[step.Added[0]]++
		}
		for _, share := range e.Shares() {
			if want := share.Fraction * slots; math.Abs(wins[share.ID]-want) > 4*math.Sqrt(want) {
				t.Errorf("%s: %s led %v slots, expected %.0f", rule, share.ID, wins[share.ID], want)
			}
		}
	}
}

func TestRate(t *testing.T) {
	x, y, z := of(2, "x1 x2 x3"), of(2, "y1 y2 y3"), of(2, "z1 z2 z3")
	for _, c := range []struct {
		set     quorum.Set
		domains bool // whether the network knows them
		want    string
		fits    bool
	}{
		{x, true, "x HIGH", true},
		{x, false, "group 1 HIGH", false},
		{of(3, "", x, y, z), true, "x HIGH, y HIGH, z HIGH", true},
		{of(2, "", x, y, z), true, "x HIGH, y HIGH, z HIGH", false},
		{of(3, "w1 x1 y1 z1"), true, "w HIGH, x HIGH, y HIGH, z HIGH", true},
		{of(2, "", x, of(2, "", y, z)), true, "x CRITICAL, y HIGH, z HIGH", true},
		{of(3, "v1 w1", x, of(2, "", y, z)), true, "v HIGH, w HIGH, x HIGH, y MEDIUM, z MEDIUM", true},
	} {
		var nodes []quorum.Node
		for id := range c.set.Members() {
			if nodes = append(nodes, quorum.Node{ID: id}); c.domains {
				nodes[len(nodes)-1].HomeDomain = id[:1]
			}
		}
		net, _ := quorum.New(nodes)
		r := Rate(net, &c.set)
		var got []string
		for _, v := range r.Validators {
			got = append(got, v.Domain+" "+v.Quality.String())
		}
		if got := strings.Join(slices.Compact(got), ", "); got != c.want || r.Fits != c.fits || !r.Assumed {
			t.Errorf("%v: rated %s, fits %v, assumed %v; want %s, fits %v", &c.set, got, r.Fits, r.Assumed, c.want, c.fits)
		}
	}
}

func TestKnownQualitiesAndGroupShares(t *testing.T) {
	set := of(2, "m", of(2, "a b c"))
	nodes := []quorum.Node{{ID: "m", HomeDomain: "small", Quality: quorum.Medium}}
	for _, id := range set.InnerSets[0].Validators {
		nodes = append(nodes, quorum.Node{ID: id, HomeDomain: "big", Quality: quorum.High})
	}
	net, _ := quorum.New(nodes)
	if r := Rate(net, &set); r.Assumed || !r.Fits || r.Validators[3].Quality != quorum.Medium {
		t.Errorf("rated %+v", r)
	}
	e, err := ForOnlooker(net, &set, Quality)
	if err != nil {
		t.Fatal(err)
	}
	// m wins (1/20)·(1 - (2/3)^4)·(3/4) of all rounds, and 1 - (19/20)·(2/3)^3 have a winner.
	if got := fmt.Sprintf("%.5v", GroupShares(net, net.Organizations(), e.Shares())); got != "[{big 0.95812} {small 0.041881}]" {
		t.Error(got)
	}
}

func TestAValidatorWeighsItselfThoughItsSetOmitsIt(t *testing.T) {
	set := of(2, "", of(2, "a1 a2 a3"), of(2, "b1 b2 b3"))
	for domain, want := range map[string]string{"A": "0.25 0.25 0.25 0.33 0.33 0.33 0.25", "c": "0.33 0.33 0.33 0.33 0.33 0.33 1.00"} {
		nodes := []quorum.Node{{ID: "me", HomeDomain: domain, QuorumSet: &set}}
		for id := range set.Members() {
			nodes = append(nodes, quorum.Node{ID: id, HomeDomain: id[:1]})
		}
		net, _ := quorum.New(nodes)
		me, _ := net.Index("me")
		e, err := ForNode(net, me, Quality)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, c := range e.Candidates() {
			got = append(got, c.Weight.FloatString(2))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("in domain %s the weights are %v, want %s", domain, got, want)
		}
	}
}
