// Package place is the command that says which validators to move.
package place

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
)

type placeFlags struct {
	files    cli.InputFlags
	failures cli.FailureFlags
	engine   cli.EngineFlags
	by       string
	only     []string
	floors   analyze.CoreMargins
	json     bool
}

// New returns the place command.
func New() *cobra.Command {
	var f placeFlags
	cmd := &cobra.Command{
		Use:   "place [FILE...]",
		Short: "Which validators should move to another ISP or country?",
		Long: `Place finds the fewest validators to move so that the core's margins by ISP,
country or another field reach --min-splitting and --min-blocking. With neither,
it raises the fork margin by one. No move lowers either margin.

Exit codes: 0 the moves are the fewest, 1 no moves reach the floors, 3 undecided.`,
		Example: `  quorate place nodes.json --by isp
  quorate place nodes.json --by country --min-splitting 2 --min-blocking 3
  quorate place nodes.json --by isp --only www.stellar.org`,
		RunE: f.run,
	}
	f.files.Register(cmd)
	f.failures.Register(cmd)
	f.engine.Register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.by, "by", "isp", "the places to move between: isp, country or a `FIELD` of the input")
	cli.Complete(cmd, "by", "isp", "country")
	flags.IntVar(&f.floors.Splitting, "min-splitting", 0, "it shall take `N` places to fork the core")
	flags.IntVar(&f.floors.Blocking, "min-blocking", 0, "it shall take `N` places to halt the network")
	flags.StringArrayVar(&f.only, "only", nil, "move only these `NODES`, by names or organisations separated by commas")
	flags.BoolVar(&f.json, "json", false, "print JSON")
	return cmd
}

func (f *placeFlags) run(cmd *cobra.Command, args []string) error {
	if f.floors.Blocking < 0 || f.floors.Splitting < 0 {
		return errors.New("--min-blocking and --min-splitting cannot be negative")
	}
	opts, err := f.engine.Options()
	if err != nil {
		return err
	}
	f.files.Fields = cli.FieldsFor(f.by)
	in, err := f.files.Load(cmd, args)
	if err != nil {
		return err
	}
	if opts.Groups, err = in.Network.GroupBy(f.by); err != nil {
		return fmt.Errorf("--by: %w", err)
	}
	a := &answer{by: opts.Groups, guessed: opts.Groups.By() == "country" && !in.Date.IsZero()}
	if a.Assumptions, err = f.failures.Resolve(in); err != nil {
		return err
	}
	opts.Down, opts.Faulty = a.Down, a.Faulty
	a.Counted = append(a.Counted, a.by)
	want := analyze.PlaceOptions{Floors: f.floors}
	if want.Only, err = in.Nodes(f.only...); err != nil {
		return fmt.Errorf("--only: %w", err)
	} else if f.only != nil && want.Only.Empty() {
		return errors.New("--only names no node")
	}
	bar := cli.StartProgress(cmd)
	a.Placement, err = analyze.Place(cmd.Context(), in.Network, want, opts)
	if bar.Stop(); err != nil {
		return err
	}
	if f.json {
		err = render.JSON(cmd.OutOrStdout(), a.json(in.Network))
	} else {
		a.text(render.NewPrinter(cmd.OutOrStdout(), in.Network))
	}
	return cli.OutcomeCode(a.outcome()).After(err)
}
