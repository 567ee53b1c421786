package certificate

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/sat/rup"
)

// Header is the first line of a proof.
const Header = "c quorate-proof 2"

// What a proof may ask of its checker.
const (
	MostBytes      = 64 << 20
	MostWork       = 4_000_000_000 // steps of counting, for the whole proof
	MostVariables  = 2_000_000
	MostClauseWork = 20_000_000_000 // clauses times variables, for one claim
	mostClaims     = 64
	mostDefined    = 256 // gates in one claim
	longestLine    = 1 << 20
)

// ErrRejected is wrapped by the error of a proof that can be read, and does not hold.
var ErrRejected = errors.New("the proof does not hold")

// A Claim is a margin that was checked.
type Claim struct {
	Kind, By string
	CoreOnly bool
	AtLeast  int // or Infinite, if no failures do it
	AtMost   int // the size of the witness, or Infinite
}

// A checker reads a proof line by line. It stops at the first fault by a panic, which Verify turns into its error.
type checker struct {
	ctx   context.Context
	lines *bufio.Scanner
	bytes *io.LimitedReader
	line  int
	words []string
	work  int64
	*State
}

type fault struct{ error }

func (c *checker) unreadable(why string) { panic(fault{fmt.Errorf("line %d: %s", c.line, why)}) }

func (c *checker) require(holds bool, why string) {
	if !holds {
		panic(fault{fmt.Errorf("%w: line %d: %s", ErrRejected, c.line, why)})
	}
}

// scan moves to the next line that has words. It reports whether there is one.
func (c *checker) scan() bool {
	for c.words = nil; len(c.words) == 0; c.words = strings.Fields(c.lines.Text()) {
		more := c.lines.Scan()
		switch c.line++; {
		case c.ctx.Err() != nil:
			panic(fault{c.ctx.Err()})
		case c.bytes.N <= 0:
			c.unreadable("the proof is larger than the limit of 64 MiB")
		case c.lines.Err() != nil:
			c.unreadable(c.lines.Err().Error())
		case !more:
			return false
		}
	}
	return true
}

func (c *checker) next() {
	if !c.scan() {
		c.unreadable("the proof is cut short")
	}
}

// is reports whether the line starts with a keyword and has so many further words, or any number for -1.
func (c *checker) is(keyword string, count int) bool {
	return c.words[0] == keyword && (count < 0 || len(c.words) == count+1)
}

// numbers reads the words from some place on, each from low up to but not including high.
func (c *checker) numbers(from, low, high int) (all []int) {
	for _, word := range c.words[from:] {
		n, err := strconv.Atoi(word)
		if err != nil {
			c.unreadable("a number was expected")
		}
		c.require(low <= n && n < high, "a number is out of range")
		all = append(all, n)
	}
	return all
}

// Verify checks a whole proof. It returns its claims, and its verdict or "".
func Verify(ctx context.Context, r io.Reader, net *Network) (claims []Claim, verdict string, err error) {
	defer func() {
		if caught := recover(); caught != nil {
			f, ok := caught.(fault)
			if !ok {
				panic(caught)
			}
			claims, verdict, err = nil, "", f.error
		}
	}()
	c := &checker{ctx: ctx, bytes: &io.LimitedReader{R: r, N: MostBytes + 1}}
	c.lines = bufio.NewScanner(c.bytes)
	c.lines.Buffer(nil, longestLine)
	if c.next(); strings.Join(c.words, " ") != Header {
		c.unreadable("this is not a proof of version 2")
	}
	for c.next(); c.is("claim", 5); {
		c.require(len(claims) < mostClaims, "there are more than 64 claims")
		claims = append(claims, c.claim(net))
	}
	c.require(slices.ContainsFunc(claims, func(claim Claim) bool { return claim.CoreOnly == net.CoreOnly }),
		"it has no claim for this --scope")
	if c.is("verdict", 1) {
		verdict = c.verdict(net, claims)
		c.next()
	}
	if !c.is("end", 0) || c.scan() {
		c.unreadable("a claim, the verdict or the end was expected")
	}
	return claims, verdict, nil
}

// claim checks one claim, and moves to the line after it.
func (c *checker) claim(net *Network) Claim {
	kind, scope, digest, bound := c.words[1], c.words[2], c.words[4], c.words[5]
	by, err := url.QueryUnescape(c.words[3])
	if err != nil || !slices.Contains([]string{Blocking, Direct, Splitting}, kind) || scope != "all" && scope != "core" {
		c.unreadable("this is no kind of claim")
	}
	claim := Claim{Kind: kind, By: by, CoreOnly: scope == "core", AtLeast: Infinite, AtMost: Infinite}
	c.require(kind != Direct || net.Target >= 0 && net.Nodes[net.Target].Set != nil, "it is about one node, so give --node")
	p, err := NewProblem(net, kind, by, claim.CoreOnly)
	if err != nil {
		c.require(false, err.Error())
	}
	c.require(p.Digest == digest, "it was made for another network, other groups or other assumptions")
	if bound != "none" {
		claim.AtLeast = c.numbers(5, 0, p.Nodes+1)[0]
	}
	if c.next(); c.is("witness", -1) {
		claim.AtMost = c.witness(p)
		c.next()
	}
	if claim.AtLeast > 0 {
		c.State = NewState(p, min(claim.AtLeast-1, p.Nodes))
		c.Work = c.work
		c.bound()
		c.work = c.Work
		c.next()
	}
	return claim
}

func (c *checker) witness(p *Problem) int {
	failing := c.numbers(1, 0, p.Nodes)
	var sides [2][]int
	for side := 0; side < 2 && p.Kind == Splitting; side++ {
		if c.next(); !c.is("side", -1) {
			c.unreadable("a side of the fork was expected")
		}
		sides[side] = slices.Compact(slices.Sorted(slices.Values(c.numbers(1, 0, p.Nodes))))
	}
	size, ok := p.witnessSize(failing, sides)
	c.require(ok, "the witness does not do what is claimed")
	return size
}

// bound checks the argument that the budget is not enough.
func (c *checker) bound() {
	if c.is("clauses", 0) && c.Kind == Splitting {
		c.clauses()
		return
	}
	for ; c.is("gate", -1) && len(c.words) > 2 && c.Kind == Splitting; c.next() {
		c.require(len(c.Gates) < c.counts+mostDefined, "it defines more than 256 gates")
		need, entries := c.numbers(1, 0, c.counts)[0], c.numbers(2, 0, c.counts)
		c.require(slices.IsSorted(entries) && len(slices.Compact(slices.Clone(entries))) == len(entries), "a gate's entries must ascend")
		c.Define(Gate{need, entries})
	}
	c.cases()
}

// cases checks the step on this line, and all that it calls for.
func (c *checker) cases() {
	c.require(c.Work <= MostWork, "it takes more counting than the limit allows")
	switch {
	case c.is("count", 0):
		c.require(c.Contradicts(), "counting does not rule this case out")
	case c.is("pair", 2) && c.Kind == Splitting:
		gates := c.numbers(1, c.Nodes, len(c.Gates))
		c.require(c.Facts[0][gates[0]] == Yes && c.Facts[1][gates[1]] == Yes, "no case says that these two hold")
		c.require(c.Contradicts() || c.Cost([2]Gate{c.Gates[gates[0]], c.Gates[gates[1]]}) > c.Budget, "these two can hold together")
	case (c.is("a", 1) || c.is("b", 1)) && c.Kind == Splitting:
		fact := &c.Facts[c.words[0][0]-'a'][c.numbers(1, 0, len(c.Gates))[0]]
		c.require(*fact == Unknown, "that is settled already")
		for _, *fact = range []Answer{Yes, No} {
			c.next()
			c.cases()
		}
		*fact = Unknown
	case c.is("fails", -1) && len(c.words) > 1:
		c.groupCases(c.numbers(1, 0, c.Nodes))
	default:
		c.unreadable("this is no step of a proof")
	}
}

// groupCases checks that the first of some groups fails, and then that none does. Those are all
// the cases if the groups are twins: whichever of them fails can be swapped with the first.
func (c *checker) groupCases(groups []int) {
	for i, g := range groups {
		c.require(c.Group[g] == g && c.Open(g), "that is no open group")
		c.require(i == 0 || c.Work <= MostWork && c.Twins(groups[0], g), "these groups are not twins")
	}
	c.Fails[groups[0]] = Yes
	c.Budget--
	c.next()
	c.cases()
	c.Budget++
	for _, g := range groups {
		c.Fails[g] = No
	}
	c.next()
	c.cases()
	for _, g := range groups {
		c.Fails[g] = Unknown
	}
}

// clauses checks a refutation of the formula, which ends with the empty clause.
func (c *checker) clauses() {
	c.require(c.FormulaSize(c.Budget) <= MostVariables, "the formula has more variables than the limit")
	f := c.Formula(c.Budget)
	var steps [][]int32
	var lines []int
	for len(steps) == 0 || len(steps[len(steps)-1]) > 0 {
		c.next()
		lits := c.numbers(0, -f.Vars, f.Vars+1)
		if slices.Index(lits, 0) != len(lits)-1 {
			c.unreadable("a clause must end with its only 0")
		}
		step := make([]int32, len(lits)-1)
		for i := range step {
			step[i] = int32(lits[i])
		}
		steps, lines = append(steps, step), append(lines, c.line)
		c.require(int64(len(steps))*int64(f.Vars) <= MostClauseWork, "it has more clauses than the limit for this formula")
	}
	_, err := rup.Check(c.ctx, f.Vars, f.Clauses, steps)
	if bad, ok := errors.AsType[*rup.StepError](err); ok {
		c.line = lines[bad.Step]
		c.require(false, "this clause does not follow from those before it")
	} else if err != nil {
		panic(fault{err})
	}
}

// verdict checks the verdict against the fork margin by node, and looks for a quorum itself.
func (c *checker) verdict(net *Network, claims []Claim) string {
	i := slices.IndexFunc(claims, func(m Claim) bool { return m.Kind == Splitting && m.By == "node" && m.CoreOnly == net.CoreOnly })
	c.require(i >= 0, "a verdict needs the fork margin by node")
	p, _ := NewProblem(net, Splitting, "node", net.CoreOnly) // the claim has made the same
	hasQuorum := p.survives(make([]bool, p.Nodes))
	holds := map[string]bool{"intersects": claims[i].AtLeast > 0 && hasQuorum, "split": claims[i].AtMost == 0, "no-quorum": !hasQuorum}
	c.require(holds[c.words[1]], "the verdict does not follow")
	return c.words[1]
}
