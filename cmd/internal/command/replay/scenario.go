package replay

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/leader"
)

// scenarioFlags say what a replay runs and what goes wrong in it.
type scenarioFlags struct {
	replay.Scenario // the fields that need no translation

	partition, crash, withhold []string
	partitionAt, heal          time.Duration
}

func (f *scenarioFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	cli.ChoiceVar(cmd, (*string)(&f.Protocol), "protocol", string(replay.SCP), "run the protocol `NAME`, or compare them", cli.WordsOf(append(replay.Protocols(), allProtocols))...)
	cli.ChoiceVar(cmd, (*string)(&f.Commit), "commit", string(replay.OnQuorum), "commit a Sailfish leader on the votes of a `SET`", "quorum", "blocking")
	flags.IntVar(&f.Slots, "slots", 1, "decide `N` consecutive slots")
	flags.Uint64Var(&f.Seed, "seed", cli.DefaultSeed, "draw leaders, delays and losses from the seed `N`")
	flags.StringArrayVar(&f.partition, "partition", nil, "cut `NODES` off from the rest; repeat it, or write a,b/c,d, for more sides")
	flags.DurationVar(&f.partitionAt, "partition-at", 0, "begin the partition at the virtual `TIME`")
	flags.DurationVar(&f.heal, "heal", 0, "end the partition at the virtual `TIME` (default never)")
	flags.StringArrayVar(&f.crash, "crash", nil, "stop nodes in mid-run, given as `NODES@TIME` such as a,b@300ms")
	flags.DurationVar(&f.Delay, "delay", 100*time.Millisecond, "the mean `TIME` that a message takes")
	flags.Float64Var(&f.Loss, "loss", 0, "lose each attempt to send with the chance `P`, from 0 to 1")
	flags.Float64Var(&f.Duplicate, "duplicate", 0, "deliver a message twice with the chance `P`")
	flags.Float64Var(&f.Reorder, "reorder", 0, "let later messages overtake one with the chance `P`")
	flags.DurationVar(&f.Patience, "patience", 30*time.Minute, "give up after this virtual `TIME` without a decision")
	cli.ChoiceVar(cmd, (*string)(&f.Rule), "rule", string(leader.Draft), "choose nomination leaders by `RULE`", "draft", "qset", "quality")
	cli.ChoiceVar(cmd, (*string)(&f.Preimage), "preimage", "", "nominate hashes, and need the value before `STEP`", "vote", "accept", "confirm")
	flags.DurationVar(&f.PreimageDelay, "preimage-delay", 0, "the `TIME` that fetching a pre-image takes")
	flags.StringArrayVar(&f.withhold, "withhold", nil, "keep the pre-images of first-round proposals from `NODES`")
}

func (f *scenarioFlags) resolve(cmd *cobra.Command, in *cli.Input, assumed render.Assumptions) (s replay.Scenario, err error) {
	s = f.Scenario
	s.Down, s.Faulty = assumed.Down, assumed.Faulty
	given := cmd.Flags().Changed
	switch {
	case s.Slots < 1:
		return s, errors.New("--slots must be at least 1")
	case s.Delay < time.Millisecond || s.Patience < time.Millisecond:
		return s, errors.New("--delay and --patience must be at least 1ms")
	case given("heal") && f.heal <= f.partitionAt:
		return s, errors.New("--heal must be later than the partition begins")
	case len(f.partition) == 0 && (given("heal") || given("partition-at")):
		return s, errors.New("--heal and --partition-at need --partition")
	case s.Preimage == "" && (given("withhold") || given("preimage-delay")):
		return s, errors.New("--withhold and --preimage-delay need --preimage")
	}
	if s.Withhold, err = in.NodesOf("--withhold", f.withhold); err != nil {
		return s, err
	}
	if len(f.partition) > 0 {
		sides, err := partitionSides(in, f.partition)
		if err != nil {
			return s, err
		}
		s.Partitions = []replay.Partition{{Sides: sides, From: f.partitionAt, Until: f.heal}}
	}
	for _, value := range f.crash {
		crash, err := parseCrash(in, value)
		if err != nil {
			return s, err
		}
		s.Crashes = append(s.Crashes, crash)
	}
	return s, nil
}

func partitionSides(in *cli.Input, values []string) (sides []quorum.NodeSet, err error) {
	for _, value := range values {
		parts := []string{value}
		if _, err := in.NodesOf("", parts); err != nil { // else any slash is part of a name
			parts = strings.Split(strings.ReplaceAll(value, "|", "/"), "/")
		}
		for _, part := range parts {
			side, err := in.NodesOf("--partition", []string{part})
			if err != nil {
				return nil, err
			}
			if side.Empty() {
				return nil, fmt.Errorf("--partition %q: a side is empty", value)
			}
			sides = append(sides, side)
		}
	}
	return sides, nil
}

func parseCrash(in *cli.Input, value string) (c replay.Crash, err error) {
	i := strings.LastIndexByte(value, '@')
	if c.At, err = time.ParseDuration(value[i+1:]); i <= 0 || err != nil {
		return c, fmt.Errorf("--crash %q: write NODES@TIME, such as a,b@300ms", value)
	}
	c.Nodes, err = in.NodesOf("--crash", []string{value[:i]})
	return c, err
}
