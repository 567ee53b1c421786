// Package suggest is the command that writes the quorum part of a config.
package suggest

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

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
and writes nothing if that finds an error. With --self ORG -o DIR it writes the
config of each validator of an organisation, all or none.

Exit codes: 0 written, 1 the audit found an error, 3 undecided.`,
		Example: `  quorate suggest nodes.json -o quorum.cfg
  quorate suggest nodes.json --self "SDF 1" --add hazel.example --rate hazel.example=MEDIUM
  quorate suggest nodes.json stellar.toml --self hazel.example -o configs
  quorate suggest alder.toml birch.toml cedar.toml dogwood.toml`,
		RunE: f.run,
	}
	f.files.RegisterSources(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.opts.Self, "self", "", "write the config of the validator `NODE`, or of each in an organisation (default: a watcher's)")
	flags.StringVar(&f.opts.HomeDomain, "home-domain", "", "the home `DOMAIN` of that validator, if the input does not give it")
	flags.StringArrayVar(&f.opts.Add, "add", nil, "also list these organisations or validators, by `NAMES` separated by commas")
	flags.StringArrayVar(&f.opts.Drop, "drop", nil, "leave out these organisations or validators, by `NAMES` separated by commas")
	flags.StringArrayVar(&f.ratings, "rate", nil, "give an organisation a quality, as `NAME=QUALITY` (repeatable)")
	flags.StringVarP(&f.output, "output", "o", "", "write the config to `FILE`, or an organisation's configs into that folder")
	flags.BoolVar(&f.opts.NoReplay, "no-replay", false, "do not confirm forks and halts by running SCP")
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
	paths, err := f.write(cmd, s)
	if err != nil {
		return err
	}
	if s.EndsHalt && s.Config != "" {
		cli.Warn(cmd, "the network is halted now, and has a quorum again if the top tier adopts this config; "+
			"'quorate plan SNAPSHOT CONFIG --self top-tier' says how to get there safely")
	}
	if f.json {
		return cli.OutcomeCode(outcome).After(render.JSON(cmd.OutOrStdout(), answer(s, outcome, paths)))
	}
	err = cli.Flush(cmd)
	p := render.NewPrinter(cmd.ErrOrStderr(), s.Situation.Network)
	for _, finding := range s.Report.Findings {
		if finding.Severity != audit.Note {
			p.Finding(finding)
		}
	}
	if paths != nil {
		p.Line("Wrote %s, with the quorum set hash %s.", text.Safe(strings.Join(slices.Sorted(maps.Values(paths)), ", ")), s.Hash)
	}
	if s.Config == "" {
		p.Diligence(s.Report.Diligence)
		p.Line("%s %s", render.Badge(outcome), text.Bold("no config was written, since it did not pass its audit."))
	}
	return cli.OutcomeCode(outcome).After(err)
}

// write writes what passed. It returns the file of each key, if they went into a folder.
func (f *suggestFlags) write(cmd *cobra.Command, s *suggest.Suggestion) (map[string]string, error) {
	info, err := os.Stat(f.output)
	isFolder := err == nil && info.IsDir()
	isFile := !isFolder && (err == nil || filepath.Ext(f.output) == ".cfg")
	switch {
	case s.Organization && (cli.IsStdout(f.output) || isFile):
		return nil, fmt.Errorf("--self %s is an organisation, with a config for each validator; give -o a folder, or name one validator",
			f.opts.Self)
	case s.Config == "", cli.IsStdout(f.output) && f.json:
		return nil, nil
	case !s.Organization && (!isFolder || s.Configs == nil):
		return nil, cli.WriteOutput(cmd, f.output, outfile.Network, outfile.Bytes(s.Config))
	}
	net, paths := s.Situation.Network, map[string]string{}
	nodes := net.Indexes(maps.Keys(s.Configs))
	names := outfile.NodeNames(net, nodes)
	var files []outfile.File
	for v := range nodes.All() {
		key := net.Node(v).ID
		paths[key] = filepath.Join(f.output, names[v]+".cfg")
		files = append(files, outfile.File{Flag: "-o", Path: paths[key], Kind: outfile.Network, Write: outfile.Bytes(s.Configs[key])})
	}
	return paths, cli.Outputs(cmd).WriteInto(f.output, files...)
}

func answer(s *suggest.Suggestion, outcome audit.Outcome, paths map[string]string) render.Object {
	var config *string
	if s.Config != "" && !s.Organization {
		config = &s.Config
	}
	net := s.Situation.Network
	o := render.Object{
		render.Field("outcome", outcome), render.Field("config", config), render.Field("hash", s.Hash),
		render.Field("snapshot_date", render.DateJSON(s.Date)), render.Field("configs", paths), render.Field("ends_halt", s.EndsHalt),
	}
	o = append(o, render.StandingJSON(net, s.Situation.Self.First(), &s.Report.Standing)...)
	if s.Report.Outage != nil {
		o = append(o, render.Field("now", render.OutageJSON(net, s.Report.Outage)))
	}
	o = append(o, render.Field("findings", render.NewFindingsJSON(s.Report.Findings)))
	return append(o, render.DiligenceJSON(net, render.Review{Assumptions: render.Assumptions{Unknown: s.Situation.Unknown}}, s.Report.Diligence)...)
}
