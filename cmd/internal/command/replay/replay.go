// Package replay is the command that runs consensus on a network.
package replay

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/outfile"
	"github.com/quorate/quorate/cmd/internal/render"
)

type replayCommand struct {
	files    cli.InputFlags
	failures cli.FailureFlags
	scenario scenarioFlags
	finding  findingFlags
	runs     int
	trace    string
	asJSON   bool
}

// New returns the replay command.
func New() *cobra.Command {
	var c replayCommand
	cmd := &cobra.Command{
		Use:   "replay [FILE...]",
		Short: "Run consensus on the network and watch it agree, fork or halt",
		Long: `Replay runs the Stellar Consensus Protocol on every node of the network, in a
simulator with virtual time, and prints who did what and when. The same seed
gives the same run, and another seed draws other leaders and delays. With
--protocol it runs HotStuff or Sailfish on the core instead, or compares all
three. If every run agrees on a network that check calls split, it says so.

With --finding it works out a smallest splitting or blocking set, stages the
attack, and runs a control that must not show the fault.

Exit codes: 0 agreed, 1 forked or halted, 2 bad usage or input,
3 stopped early, a finding was not confirmed or a monitor saw a rule broken.`,
		Example: `  quorate replay --example tier1 --finding split
  quorate replay nodes.json --down lobstr.co --loss 0.2 --slots 3 --runs 20
  quorate replay --example four --partition a,b --heal 30s --trace run.jsonl
  quorate replay --example four --preimage confirm --withhold c,d
  quorate replay --example tier1 --protocol all --down Alder --slots 10`,
		RunE: c.run,
	}
	c.files.Register(cmd)
	c.failures.Register(cmd)
	c.scenario.register(cmd)
	c.finding.register(cmd)
	flags := cmd.Flags()
	flags.IntVar(&c.runs, "runs", 1, "try `N` seeds from --seed on, and show the first that fails")
	flags.StringVar(&c.trace, "trace", "", "write every event of the run shown to `FILE` as JSON Lines")
	flags.BoolVar(&c.asJSON, "json", false, "print JSON")
	return cmd
}

func (c *replayCommand) run(cmd *cobra.Command, args []string) error {
	if c.runs < 1 {
		return errors.New("--runs must be at least 1")
	}
	if err := cli.CheckSideFile(cmd, c.traceFile(nil)); err != nil {
		return err
	}
	c.files.Fields = c.finding.focus.Fields()
	in, err := c.files.Load(cmd, args)
	if err != nil {
		return err
	}
	assumed, err := c.failures.Resolve(in)
	if err != nil {
		return err
	}
	s, err := c.scenario.resolve(cmd, in, assumed)
	if err != nil {
		return err
	}
	if err := c.fitProtocol(cmd, s.Protocol); err != nil {
		return err
	}
	play, err := c.finding.player(cmd, in, &assumed)
	if err != nil {
		return err
	}
	if s.Protocol == allProtocols {
		return c.compare(cmd, in, play, s, assumed)
	}
	shown, err := c.sweep(cmd, play, s)
	if err != nil {
		return err
	}
	if err := checkAgreed(cmd.Context(), checkBudget, in.Network, s, shown); err != nil {
		return err
	}
	if c.asJSON {
		if err := render.JSON(cmd.OutOrStdout(), shown.JSONWith(in.Network, assumed)); err != nil {
			return err
		}
	} else {
		p := render.NewPrinter(cmd.OutOrStdout(), in.Network)
		p.Replay(shown)
		p.Assumptions(assumed)
	}
	return c.code(cmd, shown, "").After(nil)
}

// code is the exit code that a sweep calls for. A fault stands even if later
// seeds were not tried.
func (c *replayCommand) code(cmd *cobra.Command, shown *render.Replay, prefix string) cli.ExitCode {
	cut := c.runs > 1 && len(shown.Runs) < c.runs
	if cut {
		cli.Warn(cmd, fmt.Sprintf("%sstopped after %d of %d runs", prefix, len(shown.Runs), c.runs))
	}
	switch {
	case cli.Doubted(cmd, shown, prefix):
		return cli.ExitUndecided
	case shown.Result.Outcome != replay.Agreed:
		return cli.ExitFinding
	}
	return cli.UndecidedUnless(!cut)
}

// sweep plays every seed that there is time for, and returns the first of the
// worst runs.
func (c *replayCommand) sweep(cmd *cobra.Command, play cli.Player, s replay.Scenario) (shown *render.Replay, err error) {
	defer cli.StartProgress(cmd).Stop()
	ctx, cancel := cli.Linger(cmd.Context())
	defer cancel()
	var runs []render.SeededRun
	if c.runs > 1 || c.trace == "" {
		for i := 0; i < c.runs && (i == 0 || cmd.Context().Err() == nil); i++ {
			r, err := play(ctx, s)
			if cli.Stopped(err) && shown != nil {
				break
			} else if err != nil {
				return nil, err
			}
			if shown == nil || r.Severity() > shown.Severity() {
				shown = r
			}
			runs = append(runs, render.SeededRun{Seed: s.Seed, Outcome: r.Result.Outcome, DraftRule: r.DraftRule, Failed: r.Severity() > 0})
			s.Seed++
		}
		s.Seed = shown.Result.Seed
	}
	if c.trace != "" {
		err = cli.Outputs(cmd).Write(c.traceFile(func(w io.Writer) (err error) {
			s.Trace = w
			shown, err = play(ctx, s)
			return err
		}))
	}
	if err == nil && c.runs > 1 {
		shown.Runs = runs
	}
	return shown, err
}

func (c *replayCommand) traceFile(write func(io.Writer) error) outfile.File {
	return outfile.File{Flag: "--trace", Path: c.trace, Kind: outfile.Report, Write: write}
}
