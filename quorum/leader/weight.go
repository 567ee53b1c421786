package leader

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/quorate/quorate/quorum"
)

// weights gives each candidate's weight; one that is missing is zero.
func (c *Config) weights() (map[string]*big.Rat, error) {
	var whole map[string]uint64
	switch c.Rule {
	case Draft:
		return c.draftWeights()
	case QSet:
		// Core normalizes at start-up, and again after it takes itself out.
		set := without(c.Set.Normalize(), c.Self)
		whole = qsetWeights(set.Normalize())
		whole[c.Self] = math.MaxUint64
	case Quality:
		var err error
		if whole, err = qualityWeights(c.Validators); err != nil {
			return nil, err
		}
	default:
		return nil, fmt.Errorf("there is no leader rule %q", c.Rule)
	}
	weights, scale := make(map[string]*big.Rat, len(whole)), new(big.Int).SetUint64(math.MaxUint64)
	for id, w := range whole {
		weights[id] = new(big.Rat).SetFrac(new(big.Int).SetUint64(w), scale)
	}
	return weights, nil
}

// threshold is the k of k-of-n, kept within 0 to n so that no weight exceeds 1.
func threshold(s *quorum.Set) int { return max(0, min(s.Threshold, s.Size())) }

// without takes a node out of a set, as if its vote were already counted.
func without(s *quorum.Set, id string) quorum.Set {
	out := quorum.Set{Validators: slices.DeleteFunc(slices.Clone(s.Validators), func(v string) bool { return v == id })}
	out.Threshold = max(0, s.Threshold-(len(s.Validators)-len(out.Validators)))
	for i := range s.InnerSets {
		out.InnerSets = append(out.InnerSets, without(&s.InnerSets[i], id))
	}
	return out
}

// qsetWeights scales by k/n at each level, innermost first, rounding up.
func qsetWeights(s *quorum.Set) map[string]uint64 {
	weights := make(map[string]uint64, s.Size())
	for _, id := range s.Validators {
		weights[id] = math.MaxUint64
	}
	for i := range s.InnerSets {
		for id, w := range qsetWeights(&s.InnerSets[i]) {
			if weights[id] == 0 {
				weights[id] = w
			}
		}
	}
	for id, w := range weights {
		hi, lo := bits.Mul64(w, uint64(threshold(s)))
		quotient, remainder := bits.Div64(hi, lo, uint64(s.Size()))
		weights[id] = quotient + min(remainder, 1)
	}
	return weights
}

// qualityWeights gives the best quality the full weight and each notch below a
// tenth of what one more domain above would get. A domain's validators share.
func qualityWeights(validators []Validator) (map[string]uint64, error) {
	type rated struct {
		domain  string
		quality quorum.Quality
	}
	var domains, figure [quorum.Critical + 1]uint64
	size, seen, best := map[string]uint64{}, map[rated]bool{}, quorum.Unrated
	for _, v := range validators {
		if v.Quality < quorum.Low || v.Quality > quorum.Critical {
			return nil, fmt.Errorf("validator %q has no quality", v.ID)
		}
		size[v.Domain]++
		if r := (rated{v.Domain, v.Quality}); !seen[r] {
			seen[r] = true
			domains[v.Quality]++
		}
		best = max(best, v.Quality)
	}
	if best <= quorum.Low {
		return nil, errors.New("no validator has a quality above LOW, so nobody can lead under the quality rule")
	}
	figure[best] = math.MaxUint64
	for q := best - 1; q > quorum.Low; q-- {
		figure[q] = figure[q+1] / (10 * (domains[q+1] + 1))
	}
	weights := make(map[string]uint64, len(validators))
	for _, v := range validators {
		weights[v.ID] = figure[v.Quality] / size[v.Domain]
	}
	return weights, nil
}

// maxCounted keeps the work of counting slices under a second.
const maxCounted = 1500

func (c *Config) draftWeights() (map[string]*big.Rat, error) {
	if c.CountSlices && entries(c.Set) > maxCounted {
		return nil, fmt.Errorf("slices are counted only in sets of up to %d keys and inner sets", maxCounted)
	}
	weights, _ := fractions(c.Set, c.CountSlices)
	weights[c.Self] = big.NewRat(1, 1)
	return weights, nil
}

func entries(s *quorum.Set) int {
	n := s.Size()
	for i := range s.InnerSets {
		n += entries(&s.InnerSets[i])
	}
	return n
}

// fractions returns the fraction of the set's slices that hold each node, where
// it is first listed, and if count is set the number of slices.
func fractions(s *quorum.Set, count bool) (map[string]*big.Rat, *big.Int) {
	keys, one := len(s.Validators), big.NewInt(1)
	inner, ways := make([]map[string]*big.Rat, len(s.InnerSets)), slices.Repeat([]*big.Int{one}, s.Size())
	for i := range s.InnerSets {
		inner[i], ways[keys+i] = fractions(&s.InnerSets[i], count)
	}
	k := threshold(s)
	var choices []*big.Int
	if count {
		choices = choose(ways, k)
	}
	picked := func(ways *big.Int) *big.Rat {
		if count {
			return holding(choices, ways)
		}
		return big.NewRat(int64(k), int64(s.Size()))
	}
	// The keys of one level share one number, which nobody changes.
	weights := make(map[string]*big.Rat, s.Size())
	if keys > 0 {
		each := picked(one)
		for _, id := range s.Validators {
			weights[id] = each
		}
	}
	for i := range inner {
		share, scaled := picked(ways[keys+i]), map[*big.Rat]*big.Rat{}
		for id, w := range inner[i] {
			if scaled[w] == nil {
				scaled[w] = new(big.Rat).Mul(w, share)
			}
			if weights[id] == nil {
				weights[id] = scaled[w]
			}
		}
	}
	if !count {
		return weights, nil
	}
	return weights, choices[k]
}

// choose returns, for j up to k, the number of ways to pick j members and one
// slice of each: the coefficients of the product of all (1 + ways[i]·x).
func choose(ways []*big.Int, k int) []*big.Int {
	choices, term := make([]*big.Int, k+1), new(big.Int)
	for j := range choices {
		choices[j] = new(big.Int)
	}
	choices[0].SetInt64(1)
	for _, w := range ways {
		for j := k; j > 0; j-- {
			choices[j].Add(choices[j], term.Mul(choices[j-1], w))
		}
	}
	return choices
}

// holding is the fraction of slices that use a member with so many slices of
// its own. Dividing its factor out of the product counts those that do not.
func holding(choices []*big.Int, ways *big.Int) *big.Rat {
	lacking := new(big.Int)
	for _, c := range choices {
		lacking.Sub(c, lacking.Mul(lacking, ways))
	}
	all := choices[len(choices)-1]
	return new(big.Rat).SetFrac(lacking.Sub(all, lacking), all)
}
