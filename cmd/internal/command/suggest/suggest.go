// Package suggest is the command that writes the quorum part of a config.
package suggest

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/suggest"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/outfile"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
)

type suggestFlags struct {
	files   cli.InputFlags
	opts    suggest.Options
	ratings []string
	output  string
	json    bool
}

// New returns the suggest command.
func New() *cobra.Command {
	var f suggestFlags
	cmd := &cobra.Command{
		Use:   "suggest [FILE...]",
		Short: "Write the quorum part of a config",
		Long: `Suggest writes [[HOME_DOMAINS]] and [[VALIDATORS]] for the top tier of a snapshot,
and for the organisation of each stellar.toml. It lints and audits the result,
and writes nothing if that finds an error.

Exit codes: 0 written, 1 the audit found an error, 3 undecided.`,
		Example: `  quorate suggest nodes.json -o quorum.cfg
  quorate suggest nodes.json --self "SDF 1" --add hazel.example --rate hazel.example=MEDIUM
  quorate suggest alder.toml birch.toml cedar.toml dogwood.toml`,
		RunE: f.run,
	}
	f.files.RegisterSources(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.opts.Self, "self", "", "write the config of the validator `NODE`, given by name or key (default: a watcher's)")
	flags.StringVar(&f.opts.HomeDomain, "home-domain", "", "the home `DOMAIN` of that validator, if the input does not give it")
	flags.StringArrayVar(&f.opts.Add, "add", nil, "also list these organisations or validators, by `NAMES` separated by commas")
	flags.StringArrayVar(&f.opts.Drop, "drop", nil, "leave out these organisations or validators, by `NAMES` separated by commas")
	flags.StringArrayVar(&f.ratings, "rate", nil, "give an organisation a quality, as `NAME=QUALITY` (repeatable)")
	flags.StringVarP(&f.output, "output", "o", "", "write the config to `FILE`")
	flags.BoolVar(&f.json, "json", false, "print JSON")
	cli.RegisterNow(cmd)
	cli.RegisterTimeout(cmd, 0)
	return cmd
}

func (f *suggestFlags) run(cmd *cobra.Command, args []string) error {
	for _, value := range f.ratings {
		rating, err := suggest.ParseRating(value)
		if err != nil {
			return fmt.Errorf("--rate: %w", err)
		}
		f.opts.Ratings = append(f.opts.Ratings, rating)
	}
	docs, err := f.files.Documents(cmd, args)
	if err != nil {
		return err
	}
	f.opts.Now = cli.Now(cmd)
	bar := cli.StartProgress(cmd)
	s, err := suggest.Config(cmd.Context(), f.opts, docs...)
	if bar.Stop(); err != nil {
		return err
	}
	cli.Warn(cmd, s.Warnings...)
	outcome, _, _ := audit.Gate{}.Judge(s.Report.Findings, s.Report.Diligence)
	if s.Config != "" && (!cli.IsStdout(f.output) || !f.json) {
		if err := cli.WriteOutput(cmd, f.output, outfile.Network, outfile.Bytes(s.Config)); err != nil {
			return err
		}
	}
	if f.json {
		return cli.OutcomeCode(outcome).After(render.JSON(cmd.OutOrStdout(), answer(s, outcome)))
	}
	err = cli.Flush(cmd)
	p := render.NewPrinter(cmd.ErrOrStderr(), s.Situation.Network)
	for _, finding := range s.Report.Findings {
		if finding.Severity != audit.Note {
			p.Finding(finding)
		}
	}
	if s.Config == "" {
		p.Diligence(s.Report.Diligence)
		p.Line("%s %s", render.Badge(outcome), text.Bold("no config was written, since it did not pass its audit."))
	}
	return cli.OutcomeCode(outcome).After(err)
}

func answer(s *suggest.Suggestion, outcome audit.Outcome) render.Object {
	var config *string
	if s.Config != "" {
		config = &s.Config
	}
	net := s.Situation.Network
	o := render.Object{
		render.Field("outcome", outcome), render.Field("config", config), render.Field("hash", s.Hash),
		render.Field("snapshot_date", render.DateJSON(s.Date)),
	}
	o = append(o, render.StandingJSON(net, s.Situation.Self.First(), &s.Report.Standing)...)
	if s.Report.Outage != nil {
		o = append(o, render.Field("now", render.OutageJSON(net, s.Report.Outage)))
	}
	o = append(o, render.Field("findings", render.NewFindingsJSON(s.Report.Findings)))
	return append(o, render.DiligenceJSON(net, render.Review{Assumptions: render.Assumptions{Unknown: s.Situation.Unknown}}, s.Report.Diligence)...)
}
