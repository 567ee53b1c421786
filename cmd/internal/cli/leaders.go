package cli

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

// leadersFlags are the flags of the leaders command, as typed.
type leadersFlags struct {
	files                      inputFlags
	slot, node, rule, previous string
	ledgers                    []string
	round                      uint32
	steps                      int
	first, increment           time.Duration
	allViews, share, summary   bool
	countSlices, json, csv     bool
}

const maxLeaderSteps = 1000

func newLeaders() *cobra.Command {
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
and favours nobody.`,
		Example: `  quorate leaders --example tier1 --slot 7
  quorate leaders stellar-core.cfg --previous ledger.json --all-views
  quorate leaders --example tier1 --slot 1-1000000 --csv > leaders.csv
  quorate leaders stellar-core.cfg --ledgers archive/ledger --summary
  quorate leaders stellar-core.cfg --share --rule quality`,
		RunE: f.run,
	}
	f.files.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.slot, "slot", "", "the slot `N`, or a range A-B (default: the one after a --previous header)")
	flags.StringVar(&f.node, "node", "", "take the view of `NODE` instead of an onlooker's")
	choiceVar(cmd, &f.rule, "rule", "auto", "choose leaders by `RULE`", "auto", "draft", "qset", "quality")
	flags.StringVar(&f.previous, "previous", "", "the previous slot's `VALUE` or ledger header: hex, base64, Horizon's JSON, or a file of one (- for standard input)")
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
	registerTimeout(cmd, 0)
	return cmd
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
	networkOnStdin := slices.Contains(files, "-") || len(files) == 0 && f.files.example == ""
	switch {
	case given("round") && f.round == 0:
		return errors.New("--round 0: rounds count from 1")
	case given("steps") && (f.steps < 1 || f.steps > maxLeaderSteps):
		return fmt.Errorf("--steps %d: choose from 1 to %d", f.steps, maxLeaderSteps)
	case f.first < time.Millisecond || f.increment < time.Millisecond:
		return errors.New("--first-timeout and --timeout-increment must be at least 1ms")
	case slices.ContainsFunc(f.ledgers, isURL):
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

func (f *leadersFlags) format() render.LeaderFormat {
	switch {
	case f.json:
		return render.LeadersJSON
	case f.csv:
		return render.LeadersCSV
	}
	return render.LeadersText
}

func (f *leadersFlags) run(cmd *cobra.Command, files []string) error {
	if err := f.check(cmd, files); err != nil {
		return err
	}
	query, err := f.query(cmd)
	if err != nil {
		return err
	}
	in, err := f.files.load(cmd, files)
	if err != nil {
		return err
	}
	r := &leadersRun{leadersFlags: f, leadersQuery: query, cmd: cmd, in: in}
	if r.subject, err = in.leaderSubject(f.node); err != nil {
		return err
	}
	if len(f.ledgers) > 0 {
		return cutShort(r.compareLedgers())
	}
	view, err := r.view(query.protocolHasQualities())
	switch {
	case err != nil:
		return err
	case f.share:
		return r.shares(view)
	case query.isRange:
		return cutShort(r.stream(view))
	}
	return r.oneSlot(view)
}

func cutShort(err error) error {
	if stopped(err) {
		return stoppedError("stopped early; the list is not complete")
	}
	return err
}

// A leadersRun is one run of the command, with its input read.
type leadersRun struct {
	*leadersFlags
	leadersQuery
	cmd     *cobra.Command
	in      *input
	subject int // the node whose quorum set is used
	notes   []leaderNote
	unrated *quorum.Network // the network without qualities, once needed
}

// A leaderNote says what an answer rests on. Where the output has no place for
// notes, those that are caveats go to standard error.
type leaderNote struct {
	text   string
	caveat bool
}

func (r *leadersRun) note(text string, caveat bool) {
	if note := (leaderNote{text, caveat}); !slices.Contains(r.notes, note) {
		r.notes = append(r.notes, note)
	}
}

// sayNotes prints the notes below a report, or else the caveats as warnings.
func (r *leadersRun) sayNotes(belowReport bool) {
	var texts []string
	for _, note := range r.notes {
		if belowReport {
			texts = append(texts, note.text)
		} else if note.caveat {
			warn(r.cmd, note.text)
		}
	}
	r.printer().LeaderNotes(texts)
}

func (r *leadersRun) printer() *render.Printer {
	return render.NewPrinter(r.cmd.OutOrStdout(), r.in.Network)
}

// layout describes the lines of a view, with so many steps unless --steps is given.
func (r *leadersRun) layout(view *leaderView, steps int) render.LeaderLayout {
	if r.steps > 0 {
		steps = r.steps
	}
	return render.LeaderLayout{
		Format: r.format(), Steps: steps, Round: r.round > 0, Views: r.allViews,
		Signers: len(r.ledgers) > 0, Node: view.node, Assumed: view.ratings.Assumed,
	}
}

func (r *leadersRun) oneSlot(view *leaderView) error {
	lines := render.NewLeaderLines(r.in.Network, r.layout(view, 5))
	slot, err := newSlotter(view, lines.Steps, r.round).compute(r.cmd.Context(), r.from, r.value)
	if err != nil {
		return err
	}
	if slot.Draws == nil {
		slot.Round = slot.Steps[0].Round
		slot.Draws = view.election.Round(r.from, r.value, slot.Round)
	}
	switch r.format() {
	case render.LeadersJSON:
		_, err = r.cmd.OutOrStdout().Write(lines.AppendDetail(nil, slot))
	case render.LeadersCSV:
		_, err = r.cmd.OutOrStdout().Write(lines.Append(lines.Header(), slot))
	default:
		r.printer().Leaders(slot, view.node)
	}
	r.sayNotes(r.format() == render.LeadersText)
	return err
}
