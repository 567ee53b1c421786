// Package leaders is the command that says who leads nomination.
package leaders

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/quorum/leader/forecast"
)

// leadersFlags are the flags of the leaders command, as typed.
type leadersFlags struct {
	files                      cli.InputFlags
	failures                   cli.FailureFlags
	slot, node, rule, previous string
	ledgers                    []string
	round                      uint32
	steps                      int
	first, increment           time.Duration
	allViews, share, summary   bool
	countSlices, json, csv     bool
}

// New returns the leaders command.
func New() *cobra.Command {
	var f leadersFlags
	cmd := &cobra.Command{
		Use:   "leaders [FILE...]",
		Short: "Compute who leads nomination in a slot",
		Long: `Leaders computes the neighbors, priorities and leaders of a slot, or the leaders
of a range of slots, under one of three rules:

  draft    the Internet-Draft's, which does not predict the live network
  qset     stellar-core's, with weights from the quorum set
  quality  stellar-core's from protocol 22, with weights from qualities

The live rules hash the previous ledger's value, so live leaders cannot be known
beyond the next slot. With --rule auto, the draft's rule is taken when there is
no previous value; else quality, for a set generated from qualities, unless the
previous ledger's protocol is below 22; else qset.

Without --node the view is an onlooker's, who uses the most common quorum set
and favours nobody. With --down or --live, it also says how long dead leaders
hold nomination up.`,
		Example: `  quorate leaders stellar-core.cfg --previous ledger.json --all-views
  quorate leaders nodes.json --share --rule quality --live
  quorate leaders --example tier1 --slot 1-1000000 --csv > leaders.csv
  quorate leaders stellar-core.cfg --ledgers archive/ledger --summary
  quorate leaders stellar-core.cfg --share --rule quality`,
		RunE: f.run,
	}
	f.files.Register(cmd)
	f.failures.RegisterDown(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.slot, "slot", "", "the slot `N`, or a range A-B (default: the one after a --previous header)")
	flags.StringVar(&f.node, "node", "", "take the view of `NODE` instead of an onlooker's")
	cli.ChoiceVar(cmd, &f.rule, "rule", "auto", "choose leaders by `RULE`", "auto", "draft", "qset", "quality")
	flags.StringVar(&f.previous, "previous", "", "the previous slot's `VALUE` or ledger header: hex, base64, Horizon's or Stellar RPC's JSON, or a file of one (- for standard input)")
	flags.Uint32Var(&f.round, "round", 0, "show round `N` (default: the round of the first step)")
	flags.IntVar(&f.steps, "steps", 0, "show `N` steps of the schedule (default 5 for a slot, 1 for a range, 2 with --ledgers)")
	flags.BoolVar(&f.allViews, "all-views", false, "show where validators disagree on the first leader")
	flags.StringArrayVar(&f.ledgers, "ledgers", nil, "compare with the signers in a history archive's ledger file or folder at `PATH` (repeatable)")
	flags.BoolVar(&f.summary, "summary", false, "with --ledgers, print only the summary")
	flags.BoolVar(&f.share, "share", false, "chart each node's and organisation's share of first leaderships")
	flags.BoolVar(&f.countSlices, "count-slices", false, "under the draft's rule, weigh nodes by counting slices instead of multiplying k/n")
	flags.DurationVar(&f.first, "first-timeout", time.Second, "the `TIME` that round 1 lasts on the live network")
	flags.DurationVar(&f.increment, "timeout-increment", time.Second, "the `TIME` that each later round adds to --first-timeout")
	flags.BoolVar(&f.json, "json", false, "print JSON, one line per slot")
	flags.BoolVar(&f.csv, "csv", false, "print CSV, one row per slot")
	cli.RegisterTimeout(cmd, 0)
	return cli.AsListing(cmd)
}

// check refuses flags that are out of range or would be ignored.
func (f *leadersFlags) check(cmd *cobra.Command, files []string) error {
	given := cmd.Flags().Changed
	for _, pair := range [][2]string{
		{"json", "csv"}, {"ledgers", "previous"}, {"ledgers", "share"}, {"share", "all-views"},
		{"share", "round"}, {"share", "steps"}, {"summary", "all-views"}, {"summary", "round"},
	} {
		if given(pair[0]) && given(pair[1]) {
			return fmt.Errorf("--%s and --%s cannot be used together", pair[0], pair[1])
		}
	}
	networkOnStdin := slices.Contains(files, "-") || len(files) == 0 && f.files.Example == ""
	switch {
	case given("round") && f.round == 0:
		return errors.New("--round 0: rounds count from 1")
	case given("steps") && (f.steps < 1 || f.steps > forecast.MaxSteps):
		return fmt.Errorf("--steps %d: choose from 1 to %d", f.steps, forecast.MaxSteps)
	case f.first < time.Millisecond || f.increment < time.Millisecond:
		return errors.New("--first-timeout and --timeout-increment must be at least 1ms")
	case slices.ContainsFunc(f.ledgers, cli.IsURL):
		return errors.New("--ledgers takes files and folders, not a URL; download the ledger files first")
	case f.summary && len(f.ledgers) == 0:
		return errors.New("--summary needs --ledgers")
	case slices.Contains(f.ledgers, "-") && len(f.ledgers) > 1:
		return errors.New("--ledgers -: standard input cannot be mixed with other ledger files")
	case networkOnStdin && (f.previous == "-" || slices.Contains(f.ledgers, "-")):
		return errors.New("standard input cannot hold both the network and ledgers; give the network as a FILE")
	}
	return nil
}

func (f *leadersFlags) format() outputFormat {
	switch {
	case f.json:
		return asJSON
	case f.csv:
		return asCSV
	}
	return asText
}
