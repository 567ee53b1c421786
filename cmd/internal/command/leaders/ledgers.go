package leaders

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum/leader/forecast"
)

func (r *leadersRun) compareLedgers() error {
	const steps = 2
	scorer := r.Scorer(cmp.Or(r.steps, steps), r.round)
	scorer.Warn, scorer.Done = func(message string) { cli.Warn(r.cmd, message) }, func() error { return cli.Flush(r.cmd) }
	if !r.summary {
		var line []byte
		writers := map[*forecast.View]*lines{}
		scorer.Each = func(slot *forecast.Slot, view *forecast.View) error {
			if writers[view] == nil {
				writers[view] = r.lines(view, steps)
			}
			if line = line[:0]; scorer.Score.Slots == 1 {
				line = writers[view].Header()
			}
			line = writers[view].Append(line, slot)
			_, err := r.cmd.OutOrStdout().Write(line)
			return err
		}
	}
	switch err := r.readLedgers(scorer); {
	case err != nil:
		return err
	case scorer.Score.Slots > 0:
		return r.summarize(&scorer.Score)
	case r.slots != nil:
		return fmt.Errorf("--slot %s: the ledgers hold no such slot together with the header before it", r.slot)
	}
	return errors.New("--ledgers: a prediction needs the headers of two ledgers in a row")
}

func (r *leadersRun) readLedgers(scorer *forecast.Scorer) error {
	if r.ledgers[0] != "-" {
		return scorer.ReadFiles(r.cmd.Context(), r.ledgers...)
	}
	stdin := cli.Stoppable(r.cmd.Context(), r.cmd.InOrStdin())
	defer stdin.Close()
	return scorer.Read(r.cmd.Context(), "standard input", stdin)
}

func (r *leadersRun) summarize(score *forecast.Score) error {
	isText := r.format() == asText
	out, format := r.out(), r.format()
	if isText && !r.summary {
		r.cmd.Println()
	} else if !r.summary {
		// Standard output stays one line per slot.
		if err := cli.Flush(r.cmd); err != nil {
			return err
		}
		out, format = render.NewPrinter(r.cmd.ErrOrStderr(), r.net), asText
	}
	err := printer{out}.score(score, format)
	if isText {
		printer{out}.caveats(r.notes(true))
	}
	r.sayNotes(isText)
	return err
}
