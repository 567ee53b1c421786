package audit

import (
	"context"
	"io"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/quorum"
)

// failures are the assumptions under which the network's margins hold.
func (o Options) failures() analyze.Options {
	return analyze.Options{Down: o.Down, Faulty: o.Faulty, CoreOnly: o.CoreOnly}
}

func (m Margin) questions() []analyze.Margin {
	return []analyze.Margin{
		{Kind: analyze.BlockingSets, Groups: m.By, Result: m.Blocking.Result},
		{Kind: analyze.SplittingSets, Groups: m.By, Result: m.Splitting.Result},
		{Kind: analyze.SplittingSets, Groups: m.By, CoreOnly: true, Result: m.SplittingCore.Result},
	}
}

// Prove writes a proof of the report's verdict and of all the network's margins, as [analyze.ProveMargins]
// does. The network and the options are those of [Run]. A verdict that is undecided, or that rests
// on a node's own report, is left out.
func (r *Report) Prove(ctx context.Context, w io.Writer, net *quorum.Network, opts Options) (*analyze.Proof, error) {
	var margins []analyze.Margin
	for _, m := range r.Margins {
		margins = append(margins, m.questions()...)
	}
	verdict := r.Verdict
	if verdict == analyze.Undecided || r.Reported != nil {
		verdict = ""
	}
	return analyze.ProveMargins(ctx, w, net, margins, verdict, opts.failures())
}

// Explain says why no fewer nodes halt the network, and why no fewer fork it, where the argument is short.
func (r *Report) Explain(ctx context.Context, net *quorum.Network, opts Options) (reasons []string, err error) {
	for _, m := range r.Margins[0].questions()[:2] {
		words, err := analyze.Explain(ctx, net, m, opts.failures())
		if err != nil {
			return nil, err
		} else if words != "" {
			reasons = append(reasons, words)
		}
	}
	return reasons, nil
}
