package analyze

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/quorate/quorate/analyze/internal/encode"
	"github.com/quorate/quorate/analyze/internal/meter"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/sat"
)

// WriteCheckDIMACS writes a formula that is satisfiable exactly when [Check]
// gives Split. It is the formula that a proof refutes.
func WriteCheckDIMACS(w io.Writer, net *quorum.Network, opts Options) error {
	q, err := newQuestion(net, SplittingSets, opts)
	if err != nil {
		return err
	}
	cnf, _ := q.claim().Formula()
	if _, err := io.WriteString(w, "c satisfiable if and only if two quorums share no honest node\n"); err != nil {
		return err
	}
	return cnf.WriteDIMACS(w)
}

// WriteDIMACS writes a formula that is satisfiable exactly when a set of the
// kind with at most maxSize nodes or groups exists. Comments name the variables
// that say which are in it.
func WriteDIMACS(ctx context.Context, w io.Writer, net *quorum.Network, kind Kind, maxSize int, opts Options) error {
	q, err := newQuestion(net, kind, opts)
	if err != nil {
		return err
	}
	c := q.contest(q.problem())
	var f *encode.Formula
	var cnf *sat.CNF
	if err := meter.Run(func() { f = c.formula(meter.New(ctx), c.p); cnf = f.AtMost(maxSize) }); err != nil {
		return err
	}
	if !f.Whole() {
		return errors.New("the network's cascade is too long to write out as one formula")
	}
	header := fmt.Appendf(nil, "c satisfiable if and only if there is such a set of at most %d of these\n", min(maxSize, c.limit))
	ids, _ := c.p.Groups()
	for i, lit := range f.Groups() {
		var name string
		if q.Groups != nil {
			name = q.Groups.Group(int(ids[i])).ID
		} else {
			name = net.Node(int(ids[i])).ID
		}
		header = fmt.Appendf(header, "c %d %+q\n", lit, name)
	}
	if _, err := w.Write(header); err != nil {
		return err
	}
	return cnf.WriteDIMACS(w)
}
