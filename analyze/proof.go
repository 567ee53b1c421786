package analyze

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"

	"github.com/quorate/quorate/analyze/internal/certificate"
	"github.com/quorate/quorate/analyze/internal/proof"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/sat"
	"github.com/quorate/quorate/sat/rup"
)

// ErrRejected is wrapped by the error of a proof that is readable but does not
// hold for the network.
var ErrRejected = certificate.ErrRejected

func (q *question) claim() proof.Claim {
	return proof.Claim{Net: q.net, Honest: q.honest(), Faulty: q.Faulty, Target: q.target}
}

// hasQuorum keeps a network without quorums, of which the claim is vacuously
// true, from passing as safe.
func (q *question) hasQuorum() bool { return !q.survivors(quorum.NodeSet{}).Empty() }

// Prove writes a proof that [Check] gives Intersects, which [Verify] accepts. It
// always uses the built-in solver, and keeps only the steps that are used.
func Prove(ctx context.Context, w io.Writer, net *quorum.Network, opts Options) error {
	q, err := newQuestion(net, SplittingSets, opts)
	if err != nil {
		return err
	}
	cnf, digest := q.claim().Formula()
	var steps [][]int32
	model, err := sat.Embedded{Learned: func(clause string) error {
		step, err := proof.ParseStep(clause)
		steps = append(steps, step)
		return err
	}}.Solve(ctx, cnf)
	if err != nil {
		return err
	}
	if model != nil || !q.hasQuorum() {
		return ErrNotIntersecting
	}
	// The solver says nothing when unit propagation alone is enough.
	used, err := rup.Check(ctx, cnf.Vars(), clauses(cnf), append(steps, nil))
	if err != nil {
		return fmt.Errorf("the solver's proof does not check: %w", err)
	}
	return (&proof.File{Digest: hex.EncodeToString(digest), Steps: used}).Write(w)
}

// Verify checks a proof against a formula rebuilt from the network, and returns
// its number of steps. The options must make the same assumptions as the proof's.
// It takes only what [Prove] writes; [VerifyProof] takes proofs of margins too.
func Verify(ctx context.Context, r io.Reader, net *quorum.Network, opts Options) (steps int, err error) {
	q, err := newQuestion(net, SplittingSets, opts)
	if err != nil {
		return 0, err
	}
	file, err := proof.Read(r)
	if err != nil {
		return 0, err
	}
	cnf, digest := q.claim().Formula()
	switch {
	case file.Digest != hex.EncodeToString(digest):
		return 0, fmt.Errorf("%w: it was made for another network, or under other assumptions", ErrRejected)
	case !q.hasQuorum():
		return 0, fmt.Errorf("%w: the network has no quorum", ErrRejected)
	}
	_, err = rup.Check(ctx, cnf.Vars(), clauses(cnf), file.Steps)
	if bad, ok := errors.AsType[*rup.StepError](err); ok {
		err = fmt.Errorf("%w: line %d does not follow from those before it", ErrRejected, file.Lines[bad.Step])
	} else if errors.Is(err, rup.ErrIncomplete) {
		err = fmt.Errorf("%w: it ends before it reaches a contradiction", ErrRejected)
	}
	return len(file.Steps), err
}

func clauses(cnf *sat.CNF) [][]int32 {
	out := make([][]int32, 0, cnf.Len())
	for clause := range cnf.Clauses() {
		lits := make([]int32, len(clause))
		for i, lit := range clause {
			lits[i] = int32(lit)
		}
		out = append(out, lits)
	}
	return out
}
