package analyze

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/quorate/quorate/analyze/internal/certificate"
	"github.com/quorate/quorate/analyze/internal/prover"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A Margin is a smallest blocking or splitting set to be proved, and the question that it answers.
type Margin struct {
	Kind     Kind
	Groups   *quorum.Grouping // nil counts nodes
	CoreOnly bool
	Result
}

// A Claim is what a proof shows of one margin.
type Claim struct {
	Kind     Kind
	Direct   bool
	By       string
	CoreOnly bool
	// No fewer than AtLeast do it, and a witness of AtMost does. Both are [Unbounded] if no
	// failures do it, and AtMost is if there is no witness.
	AtLeast, AtMost int
}

// Exact reports whether the two bounds meet.
func (c Claim) Exact() bool { return c.AtLeast == c.AtMost }

// A Proof is what a proof file shows.
type Proof struct {
	Claims []Claim
	// Verdict is that of [Check], or "" if the proof has none.
	Verdict Verdict
	Steps   int // of a proof of version 1, which has only the verdict Intersects
}

// Exact reports whether every margin is proved exactly.
func (p *Proof) Exact() bool {
	return !slices.ContainsFunc(p.Claims, func(c Claim) bool { return !c.Exact() })
}

// statement hands the checker a network as it was read, with the assumptions of opts.
func statement(net *quorum.Network, opts Options) (*certificate.Network, error) {
	s := &certificate.Network{Target: -1, CoreOnly: opts.CoreOnly}
	if v, ok := net.Index(opts.Node); ok {
		s.Target = v
	} else if opts.Node != "" {
		return nil, fmt.Errorf("the network has no node %q", opts.Node)
	}
	var copySet func(from *quorum.Set) certificate.Set
	copySet = func(from *quorum.Set) certificate.Set {
		set := certificate.Set{Threshold: from.Threshold}
		for _, id := range from.Validators {
			v, _ := net.Index(id)
			set.Nodes = append(set.Nodes, v)
		}
		for i := range from.InnerSets {
			set.Inner = append(set.Inner, copySet(&from.InnerSets[i]))
		}
		return set
	}
	sets := map[*quorum.Set]*certificate.Set{nil: nil}
	for v, n := range net.Nodes() {
		if _, ok := sets[n.QuorumSet]; !ok {
			sets[n.QuorumSet] = new(copySet(n.QuorumSet))
		}
		s.Nodes = append(s.Nodes, certificate.Node{
			ID: n.ID, Set: sets[n.QuorumSet], Agreeable: n.Assumed == quorum.Agreeable, Watcher: n.Role == quorum.Watcher,
			Down: opts.Down.Has(v), Faulty: opts.Faulty.Has(v),
		})
	}
	s.Groups = func(by string) ([]int, error) {
		grouping, err := net.GroupBy(by)
		if err != nil {
			return nil, fmt.Errorf("it counts by %q; give that with --by: %w", by, err)
		}
		groups := make([]int, net.Len())
		for v := range groups {
			groups[v] = grouping.Of(v)
		}
		return groups, nil
	}
	return s, nil
}

func (m Margin) pose(s *certificate.Network, direct bool) (p *certificate.Problem, by string, bound int, err error) {
	kind := certificate.Splitting
	switch {
	case m.Kind == Quorums:
		return nil, "", 0, errors.New("only blocking and splitting sets have proofs")
	case direct:
		kind = certificate.Direct
	case m.Kind == BlockingSets:
		kind = certificate.Blocking
	}
	if by, bound = "node", m.AtLeast; m.Groups != nil {
		by = m.Groups.By()
	}
	if m.Optimal && !m.Found {
		bound = certificate.Infinite
	}
	p, err = certificate.NewProblem(s, kind, by, m.CoreOnly)
	return p, by, bound, err
}

// ProveMargins writes a proof of some margins and, unless it is "", of a verdict. Of opts, the
// failures, Node, Direct and CoreOnly count. Each argument is the cheapest that is found. Where the
// context's deadline leaves no time for one, the claim has the best bound that a short argument gives.
// The proof is checked before it is written, so a wrong margin is an error.
func ProveMargins(ctx context.Context, w io.Writer, net *quorum.Network, margins []Margin, verdict Verdict, opts Options) (*Proof, error) {
	s, err := statement(net, opts)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	fmt.Fprintln(&text, certificate.Header)
	arguments, work := map[string]*prover.Argument{}, int64(0)
	for i, m := range margins {
		p, by, bound, err := m.pose(s, opts.Direct)
		if err != nil {
			return nil, err
		}
		// Two margins can be one question, as when each organisation is one node.
		key := fmt.Sprint(p.Digest, bound)
		a, tried := arguments[key]
		if !tried && bound > 0 {
			if a, err = argue(ctx, p, bound, len(margins)-i); errors.Is(err, prover.ErrFalse) {
				return nil, errors.Join(errors.New("fewer failures are enough than the search found, so there is no proof"), errBug)
			}
			arguments[key] = a
		}
		if bound > 0 && (a == nil || work+a.Work > certificate.MostWork || text.Len()+length(a) > certificate.MostBytes*9/10) {
			bound, a = bestQuickBound(ctx, p, bound)
		}
		writeClaim(&text, m, p, by, bound)
		if a != nil {
			work += a.Work
			text.WriteString(strings.Join(a.Lines, "\n") + "\n")
		}
		if verdict == Intersects && bound == 0 && m.Kind == SplittingSets && by == "node" && m.CoreOnly == opts.CoreOnly {
			verdict = "" // time ran out before even that was shown
		}
	}
	if verdict != "" {
		fmt.Fprintln(&text, "verdict", verdict)
	}
	fmt.Fprintln(&text, "end")
	proof, err := verifyMargins(context.WithoutCancel(ctx), bytes.NewReader(text.Bytes()), s)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("the proof fails its own check: %w", err), errBug)
	}
	_, err = w.Write(text.Bytes())
	return proof, err
}

func length(a *prover.Argument) (n int) {
	for _, line := range a.Lines {
		n += len(line) + 1
	}
	return n
}

// argue leaves part of the time for the claims that follow, and for checking.
func argue(ctx context.Context, p *certificate.Problem, bound, claimsLeft int) (*prover.Argument, error) {
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)/time.Duration(min(claimsLeft+1, 3)))
		defer cancel()
	}
	return prover.Prove(ctx, p, min(bound-1, p.Nodes))
}

// bestQuickBound finds, by halving, a bound that a short argument gives. It may overrun the deadline by a second.
func bestQuickBound(ctx context.Context, p *certificate.Problem, most int) (bound int, best *prover.Argument) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	for most = min(most, p.Nodes); bound < most; {
		try := (bound + most + 1) / 2
		if a := prover.Quick(ctx, p, try-1); a != nil {
			bound, best = try, a
		} else {
			most = try - 1
		}
	}
	return bound, best
}

func writeClaim(text *bytes.Buffer, m Margin, p *certificate.Problem, by string, bound int) {
	scope, atLeast := "all", fmt.Sprint(bound)
	if m.CoreOnly {
		scope = "core"
	}
	if bound == certificate.Infinite {
		atLeast = "none"
	}
	fmt.Fprintln(text, "claim", p.Kind, scope, url.QueryEscape(by), p.Digest, atLeast)
	list := func(keyword string, nodes quorum.NodeSet) {
		fmt.Fprintln(text, strings.TrimSpace(keyword+" "+strings.Trim(fmt.Sprint(slices.Collect(nodes.All())), "[]")))
	}
	if m.Found {
		list("witness", m.Nodes)
	}
	if m.Found && m.Kind == SplittingSets {
		list("side", m.Sides[0])
		list("side", m.Sides[1])
	}
}

// VerifyProof checks a proof of any version, from [Prove] or [ProveMargins], and says what it
// shows. The options must have the failures, Node and CoreOnly that it was made with. If they
// have Groups, it must have a claim by those.
func VerifyProof(ctx context.Context, r io.Reader, net *quorum.Network, opts Options) (*Proof, error) {
	buffered := bufio.NewReader(r)
	if start, _ := buffered.Peek(len(certificate.Header)); string(start) != certificate.Header {
		steps, err := Verify(ctx, buffered, net, opts)
		return &Proof{Verdict: Intersects, Steps: steps}, err
	}
	s, err := statement(net, opts)
	if err != nil {
		return &Proof{}, err
	}
	proof, err := verifyMargins(ctx, buffered, s)
	if err == nil && opts.Groups != nil && !slices.ContainsFunc(proof.Claims, func(c Claim) bool { return c.By == opts.Groups.By() }) {
		return &Proof{}, fmt.Errorf("%w: it has no claim by %s", ErrRejected, opts.Groups.By())
	}
	return proof, err
}

func verifyMargins(ctx context.Context, r io.Reader, s *certificate.Network) (*Proof, error) {
	claims, verdict, err := certificate.Verify(ctx, r, s)
	proof := &Proof{Verdict: Verdict(verdict)}
	size := func(n int) int {
		if n == certificate.Infinite {
			return Unbounded
		}
		return n
	}
	for _, c := range claims {
		kind := BlockingSets
		if c.Kind == certificate.Splitting {
			kind = SplittingSets
		}
		proof.Claims = append(proof.Claims, Claim{kind, c.Kind == certificate.Direct, c.By, c.CoreOnly, size(c.AtLeast), size(c.AtMost)})
	}
	return proof, err
}

// Explain says in words why no smaller set does it, or returns "" if there is no short argument.
// The words are made from the argument that [ProveMargins] would write.
func Explain(ctx context.Context, net *quorum.Network, m Margin, opts Options) (string, error) {
	s, err := statement(net, opts)
	if err != nil {
		return "", err
	}
	p, _, bound, err := m.pose(s, opts.Direct)
	if err != nil || bound == 0 || !m.Optimal || opts.Direct {
		return "", err
	}
	words, orgs := prover.Words{Unit: prose.Noun(m.Groups)}, net.Organizations()
	a := prover.Quick(ctx, p, min(bound-1, p.Nodes))
	words.IsOrganization = func(nodes []int) bool { return len(orgs.Touched(quorum.NewNodeSet(nodes...))) == 1 }
	return prover.Explain(p, bound, a, words), nil
}
