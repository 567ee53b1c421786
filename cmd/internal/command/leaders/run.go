package leaders

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader/forecast"
)

// A leadersRun is one run of the command, with its input read.
type leadersRun struct {
	*leadersFlags
	*forecast.Forecast
	slots *forecast.Slots
	cmd   *cobra.Command
	net   *quorum.Network
}

func (f *leadersFlags) run(cmd *cobra.Command, files []string) error {
	if err := f.check(cmd, files); err != nil {
		return err
	}
	opts, err := f.query(cmd)
	if err != nil {
		return err
	}
	in, err := f.files.Load(cmd, files)
	if err != nil {
		return err
	}
	if f.node != "" {
		v, err := in.NodeOf(f.node)
		if err != nil {
			return err
		}
		opts.Node = in.Network.Node(v).ID
	}
	if f.failures.AnyDown() {
		assumed, err := f.failures.Resolve(in)
		if err != nil {
			return err
		}
		opts.Down = &assumed.Down
	}
	r := &leadersRun{leadersFlags: f, slots: opts.Slots, cmd: cmd, net: in.Network}
	if r.Forecast, err = forecast.New(in.Situation, opts); err != nil {
		return err
	}
	if opts.Ledgers {
		return cutShort(r.compareLedgers())
	}
	view, err := r.View(cmd.Context())
	switch {
	case err != nil:
		return err
	case f.share:
		return r.shares(view)
	case strings.Contains(f.slot, "-"):
		return cutShort(r.stream(view))
	}
	return r.oneSlot(view)
}

func cutShort(err error) error {
	if cli.Stopped(err) {
		return cli.StoppedError("stopped early; the list is not complete")
	}
	return err
}

// notes returns those that could make the answer wrong, or else the others.
func (r *leadersRun) notes(caveats bool) (texts []string) {
	for _, note := range r.Notes() {
		if note.Caveat == caveats {
			texts = append(texts, note.Text)
		}
	}
	return texts
}

// sayNotes prints the notes below a report, whose first lines have had the caveats. Where
// the output has no place for them, the caveats go to standard error.
func (r *leadersRun) sayNotes(belowReport bool) {
	if belowReport {
		printer{r.out()}.notes(r.notes(false))
	} else {
		cli.Warn(r.cmd, r.notes(true)...)
	}
}

func (r *leadersRun) out() *render.Printer { return render.NewPrinter(r.cmd.OutOrStdout(), r.net) }

// lines writes the slots of a view, with so many steps unless --steps is given.
func (r *leadersRun) lines(view *forecast.View, steps int) *lines {
	return newLines(r.net, layout{
		Format: r.format(), Steps: cmp.Or(r.steps, steps), Round: r.round > 0, Views: r.allViews,
		Signers: len(r.ledgers) > 0, Node: view.Node, Assumed: view.Ratings.Assumed,
		Starts: r.failures.AnyDown(), IsDead: view.IsDead,
	})
}

func (r *leadersRun) oneSlot(view *forecast.View) error {
	lines := r.lines(view, 5)
	slot, err := view.Slotter(lines.Steps, r.round).Detailed(r.cmd.Context(), r.slots.First)
	if err != nil {
		return err
	}
	switch r.format() {
	case asJSON:
		_, err = r.cmd.OutOrStdout().Write(lines.AppendDetail(nil, slot))
	case asCSV:
		_, err = r.cmd.OutOrStdout().Write(lines.Append(lines.Header(), slot))
	default:
		printer{r.out()}.oneSlot(slot, view, r.notes(true))
	}
	r.sayNotes(r.format() == asText)
	return err
}

// stream prints a line for each slot of a range.
func (r *leadersRun) stream(view *forecast.View) error {
	r.sayNotes(false)
	layout, out := r.lines(view, 1), r.cmd.OutOrStdout()
	if _, err := out.Write(layout.Header()); err != nil {
		return err
	}
	newWorker := func() func(context.Context, *[]byte, uint64) error {
		slots, lines := view.Slotter(layout.Steps, r.round), r.lines(view, 1)
		return func(ctx context.Context, batch *[]byte, n uint64) error {
			slot, err := slots.Slot(ctx, n)
			if err == nil {
				*batch = lines.Append(*batch, slot)
			}
			return err
		}
	}
	return forecast.InOrder(r.cmd.Context(), view, *r.slots, layout.Steps, newWorker, func(batch *[]byte) error {
		_, err := out.Write(*batch)
		*batch = (*batch)[:0]
		return cmp.Or(err, cli.Flush(r.cmd))
	})
}

// shares prints the expected shares, or those counted over the given slots.
func (r *leadersRun) shares(view *forecast.View) error {
	bar := cli.StartProgress(r.cmd)
	nodes, err := r.Shares(r.cmd.Context(), view)
	var cost *forecast.Cost
	if err == nil && r.failures.AnyDown() {
		cost = new(forecast.Cost)
		*cost, err = r.Cost(r.cmd.Context(), view)
	}
	if bar.Stop(); err != nil {
		return err
	}
	shares := &shares{Rule: view.Election.Rule(), Node: view.Node, Nodes: nodes, Ratings: view.Ratings, Cost: cost, IsDead: view.IsDead, Caveats: r.notes(true)}
	if r.slots != nil {
		shares.Slots = r.slots.Last - r.slots.First + 1
	}
	if err = (printer{r.out()}).writeShares(shares, r.format()); r.format() == asCSV {
		printer{render.NewPrinter(r.cmd.ErrOrStderr(), r.net)}.cost(cost) // the rows have no place for it
	}
	r.sayNotes(r.format() == asText)
	return err
}
