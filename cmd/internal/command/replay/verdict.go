package replay

import (
	"context"
	"time"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

// checkBudget bounds a question that the user did not ask.
const checkBudget = 2 * time.Second

// checkAgreed gives check's verdict to each sweep whose runs all agreed, since
// those are easily taken for proof of safety. The runs are over by then.
func checkAgreed(ctx context.Context, budget time.Duration, net *quorum.Network, s replay.Scenario, sweeps ...*render.Replay) error {
	ctx, release := cli.Linger(ctx)
	defer release()
	ctx, cancel := context.WithTimeout(ctx, budget)
	defer cancel()
	var verdict *analyze.Intersection
	for _, worst := range sweeps {
		if worst.Staging != nil || worst.Severity() > 0 {
			continue
		}
		if verdict == nil {
			r, err := analyze.Check(ctx, net, analyze.Options{Down: s.Down, Faulty: s.Faulty})
			if cli.Stopped(err) {
				r = analyze.Intersection{Verdict: analyze.Undecided}
			} else if err != nil {
				return err
			}
			verdict = &r
		}
		worst.Check = verdict
	}
	return nil
}
